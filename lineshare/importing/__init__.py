"""Reading a line from JSON, a benchmark file or a routing table. `files.read_file` is the way in."""
