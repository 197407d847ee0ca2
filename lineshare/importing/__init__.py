"""Reading a line from JSON, a benchmark file or a routing table. `files.read_file` is the way in.

For a table, `sources` gives grids, `mappings` places what the user has stated on one, `guessing` proposes
what is left open, and `lines` applies the result. `importer` takes a file through those steps.
"""
