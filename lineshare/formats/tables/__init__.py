"""Routing tables as plants save them, read into a line. `reader.read_table` is the way in."""
