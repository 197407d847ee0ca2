"""From tasks and the sheets beside them to a line."""
