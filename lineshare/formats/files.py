"""From a user's file to a JSON document: a line, or a whole request."""

from typing import Any

from lineshare.formats.json_text import parse_json


def read_document(data: bytes, filename: str) -> Any:
    """The file's content, not yet checked against a schema."""
    return parse_json(data)
