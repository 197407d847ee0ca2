"""Applying a layout to give a line. Nothing here chooses the role of a sheet, a column or a row."""
