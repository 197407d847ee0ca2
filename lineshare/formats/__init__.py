"""Reading and writing: JSON, its schemas, and the files that lines come in."""
