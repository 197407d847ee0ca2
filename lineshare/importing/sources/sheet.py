"""A grid of cells, whatever file it came from."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from lineshare.model.limits import MAX_STATIONS

MAX_ROWS = 100_000
MAX_COLUMNS = MAX_STATIONS + 100
MAX_CELLS = 3_000_000
SIZE_LIMITS = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells"

# A formula's error, as spreadsheets in any language show and save it: #REF!, #N/A, #NAME?, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][^\s!?]{1,14}[!?]|#N/?[ADVB]|#Н/Д|#{3,}|Err:\d{3}")


class TimeCell(NamedTuple):
    """A cell that the workbook stores as a time of day or a duration."""

    seconds: float


class DateCell(NamedTuple):
    """A cell that the workbook stores as a date."""

    text: str


class Measure(float):
    """A number whose format shows a time unit, as in 1.50 min."""

    unit: str


UNWORKED = "#UNCALCULATED!"
"""Stands for a formula that has no result in the file."""

Cell = str | float | TimeCell | DateCell


class MovedRow(int):
    """The number of a row that was moved below others. It sorts as moved, and prints as the sheet has it."""

    STRIDE = 10**7

    def __str__(self) -> str:
        return str(shown(self))

    def __format__(self, specification: str) -> str:
        return format(shown(self), specification)


def shown(number: int) -> int:
    """A row's number in its sheet."""
    return number % MovedRow.STRIDE


class Row(NamedTuple):
    """One row of cells, with its place in the sheet."""

    number: int
    """From 1, as a spreadsheet shows it."""
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        """The cell in a column; blank beyond the row's end."""
        try:
            return self.cells[index]
        except IndexError:
            return ""

    @property
    def filled(self) -> list[str]:
        """The cells that hold something, as text."""
        return [as_text(cell) for cell in self.cells if cell != ""]


@dataclass
class Sheet:
    """The rows of one worksheet or text file."""

    rows: list[Row]
    """Those that hold something."""
    name: str | None = None
    separator: str | None = None
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)
    """By row number and column index: the value of the merged cell that reaches down to there."""
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    """Likewise, for a figure that is merged across to there: the column that it stands in."""
    hidden: set[int] = field(default_factory=set)
    """Rows that are hidden or filtered out; not those of a folded group."""
    struck: set[tuple[int, int]] = field(default_factory=set)
    """Cells that are struck out, by row number and column index."""
    percents: set[tuple[int, int]] = field(default_factory=set)
    """Likewise, those that show 0.8 as 80%."""
    indents: dict[int, int] = field(default_factory=dict)
    """By row number: how far its text is set in."""


def is_error(cell: Cell) -> bool:
    """Whether the cell shows a formula's error."""
    return isinstance(cell, str) and cell[:1] in ("#", "E") and _ERROR.fullmatch(cell) is not None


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
    if text.isascii() and text[:1].isalnum() and text[-1].isalnum():
        return text
    text = unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b\u200e\u200f\x00\x1a").strip()
    return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text


def column_letter(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
