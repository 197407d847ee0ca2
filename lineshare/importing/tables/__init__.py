"""A table of any kind on its sheet: its headers, the roles of its parts, and its cells."""
