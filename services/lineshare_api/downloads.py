"""Names for the files that the API hands out."""

import re


def file_name(line_name: str | None, ending: str) -> str:
    """The first words of the line's name before `ending`, in letters that are safe in any header."""
    stem, dot, suffix = "-".join([*re.findall("[A-Za-z0-9]+", line_name or "")[:8], ending]).rpartition(".")
    return stem.lower()[-80:] + dot + suffix
