"""From a slot for each task to the shares and the least cycle time that those slots allow."""
