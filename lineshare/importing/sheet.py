"""A grid of cells, whatever file it came from."""

import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from lineshare.model.limits import MAX_STATIONS

MAX_ROWS = 100_000
MAX_COLUMNS = MAX_STATIONS + 100
MAX_CELLS = 3_000_000
SIZE_LIMITS = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"


class TimeCell(NamedTuple):
    """A cell that the workbook stores as a time of day or a duration."""

    seconds: float


class DateCell(NamedTuple):
    """A cell that the workbook stores as a date."""

    text: str


Cell = str | float | TimeCell | DateCell


class Row(NamedTuple):
    """One row of cells, with its place in the sheet."""

    number: int
    """From 1, as a spreadsheet shows it."""
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        """The cell in a column; blank beyond the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Sheet:
    """The rows of one worksheet or text file."""

    rows: list[Row]
    """Those that hold something."""
    name: str | None = None
    separator: str | None = None
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)
    """By row number and column index: the value of the merged cell that reaches down to there."""


def as_text(cell: Cell) -> str:
    """A cell as a person would type it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, TimeCell):
        minutes, seconds = divmod(cell.seconds, 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    return cell.text if isinstance(cell, DateCell) else f"{cell:.15g}"


def trim(text: str) -> str:
    """Without the spaces and invisible marks around it, and the ="..." that guards leading zeros."""
    text = unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b\u200e\u200f\x00\x1a").strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def column_letter(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
