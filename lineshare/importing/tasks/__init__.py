"""From a table's columns and rows to tasks with their times, stations and links."""
