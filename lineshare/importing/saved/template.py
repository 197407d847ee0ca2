"""Writes a line as a workbook: the template to type over, or a user's line to import again."""

import io
import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import xlsxwriter

from lineshare.importing.saved.layout import LIST_NOTE, Column, Json, board_sheets, line_sheets
from lineshare.importing.sources.sheet import MAX_CELLS
from lineshare.model.errors import Fault, InvalidInput

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class _InFull(float):
    """XlsxWriter formats a number to 16 digits, and some need 17 to come back the same."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def template_workbook() -> bytes:
    """The template, filled with a small example to type over."""
    return write_workbook(json.loads((files(__package__) / "template.json").read_text(encoding="utf-8")))


def write_workbook(line: Json, target: Json | None = None, board: Json | None = None) -> bytes:
    """A line's JSON form in the template's layout.

    With a `target`, which holds a takt or nothing, it is a saved line, which is imported cell for cell.
    """
    sheets = line_sheets(line, target) | board_sheets(board or {})
    if (count := cell_count(sheets)) > MAX_CELLS:
        detail = (
            f"The line takes {count:,} cells, and a workbook is read up to {MAX_CELLS:,}. Save it as JSON."
        )
        raise InvalidInput([Fault("/line", detail)])
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        add_sheets(book, sheets)
    return stream.getvalue()


def cell_count(sheets: Mapping[str, list[Column]]) -> int:
    """As an import counts them against its limit."""
    return sum(len(columns) * (1 + max(len(c.cells) for c in columns)) for columns in sheets.values())


def add_sheets(book: Any, sheets: Mapping[str, list[Column]]) -> None:
    """Write a line's sheets into an XlsxWriter workbook."""
    bold = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
    # Or a spreadsheet makes a date of a typed 4-6.
    text = book.add_format({"num_format": "@"})
    for name, columns in sheets.items():
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for index, (header, note, cells) in enumerate(columns):
            width = min(40, max(len(cell) for cell in (header, *cells) if isinstance(cell, str)) + 3)
            sheet.set_column(index, index, max(width, 9), text if note.endswith(LIST_NOTE) else None)
            sheet.write_string(0, index, header, bold)
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str):
                    sheet.write_string(row, index, cell)
                elif cell is not None:
                    sheet.write_number(row, index, _InFull(cell))
            if note:
                sheet.write_comment(0, index, note, {"x_scale": 2})
