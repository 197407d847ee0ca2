"""Finding a table on its sheet, and reading its cells. Nothing here makes tasks."""
