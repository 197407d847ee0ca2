"""How a saved line spells its text in cells, so that any text comes back as it was."""

import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from lineshare.importing.sources.sheet import is_error, trim

_LONGEST_CELL = 16_000
"""A spreadsheet holds 32,767 characters in a cell, and counts some letters twice."""
_ITEM = re.compile(r'"(?:[^"\\]|\\.)*"|[^;\s][^;]*')
# XLSX's own escape, and what XlsxWriter takes for rich text.
_MARKUP = re.compile(r"_x[0-9A-Fa-f]{4}|^<r>")


def spelled(text: str, *, in_quotes: bool = False) -> str:
    """The text itself if a cell keeps it, and else as a JSON string."""
    if not in_quotes and _survives(text) and unspelled(text) == text:
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return quoted if _survives(quoted) else json.dumps(text).replace("_x", "\\u005fx")


def unspelled(cell: str) -> str:
    """The text that `spelled` gave this cell for."""
    if cell.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(cell))
    return cell


def spelled_list(items: Iterable[str]) -> list[str]:
    """With semicolons between the items, in as many cells as that takes."""
    cells: list[str] = []
    for item in items:
        text = spelled(item, in_quotes=";" in item or item.startswith('"'))
        if cells and len(cells[-1]) + len(text) < _LONGEST_CELL:
            cells[-1] += f"; {text}"
        else:
            cells.append(text)
    # In any other table, a lone name with a comma would be split at it.
    return [cell + ";" * ("," in cell and ";" not in cell) for cell in cells]


def unspelled_list(cell: str) -> list[str]:
    """The items of one cell of `spelled_list`."""
    return [unspelled(item.strip()) for item in _ITEM.findall(cell)]


def _survives(text: str) -> bool:
    has_controls = not text.isprintable() and any(
        unicodedata.category(letter) in ("Cc", "Cn") and letter != "\n" for letter in text
    )
    return bool(text) and trim(text) == text and not (has_controls or is_error(text) or _MARKUP.search(text))
