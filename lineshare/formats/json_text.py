"""JSON as programs and editors save it."""

import json
from collections import Counter
from typing import Any

from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_JSON_DEPTH

_TOO_DEEP = f"The JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels."
# Windows tools leave these after the last line.
_TRAILING_JUNK = "\x1a\x00 \t\r\n"


class BrokenJson(InvalidInput):
    """The bytes are not JSON at all."""


def parse_json(data: bytes) -> Any:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    NaN and Infinity pass here, so that the schema can refuse them with their place.
    """
    text = _decode(data).rstrip(_TRAILING_JUNK)
    if not text:
        raise BrokenJson("The input is empty; JSON was expected.")
    try:
        document = json.loads(text, object_pairs_hook=_object_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise BrokenJson(f"Broken JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except RecursionError:
        raise InvalidInput(_TOO_DEEP) from None
    _check_depth(document)
    return document


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise BrokenJson(
            f"Line {line} is not valid {error.encoding.upper()} (byte 0x{error.object[error.start]:02X}). "
            "Save the JSON as UTF-8."
        ) from None


def _integer(digits: str) -> int | float:
    # Python refuses to read very long integers; as floats they reach the schema's range check.
    return int(digits) if len(digits) < 300 else float(digits)


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" with id {members['id']!r:.60}" if isinstance(members.get("id"), str | int) else ""
        raise InvalidInput(f"The field {repeated!r:.60} is given twice in one object{owner}.")
    return members


def _check_depth(document: Any) -> None:
    level = [document]
    for _ in range(MAX_JSON_DEPTH):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
        if not level:
            return
    raise InvalidInput(_TOO_DEEP)
