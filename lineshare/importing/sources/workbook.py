"""XLSX, XLS and ODS, read by calamine in a process of its own."""

import json
import math
import subprocess
import sys
from bisect import bisect_right
from pathlib import Path
from typing import Any

from lineshare.importing.options import Ambiguous, Options, Reading, quoted
from lineshare.importing.saved.layout import IN_A_REPORT
from lineshare.importing.sources import sheet as grid
from lineshare.importing.tables.facts import unit_in_cell
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.limits import MAX_UNPACKED_BYTES

_MEMORY_BYTES = 512 * 2**20
_CPU_SECONDS = 15
_REFUSALS = {
    "unpacked": f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB.",
    "size": f"The workbook is damaged or larger than the limit of {grid.SIZE_LIMITS}, empty cells included. "
    "Clear any cell far from the table, or name one sheet with the option sheet.",
    "password": "The workbook is protected by a password. Save a copy without one.",
    "damaged": "The file is damaged, or is not an XLSX, XLS or ODS workbook.",
}


def read_workbook_sheets(data: bytes, options: Options, reading: Reading) -> list[grid.Sheet]:
    """All sheets that are visible, and the one that the options name, whose name goes into `reading`."""
    wanted = options.get("sheet")
    try:
        book = _parse(data, wanted, alone=False)
    except InvalidInput:
        if wanted is None:
            raise
        book = _parse(data, wanted, alone=True)
        others = [name for name in book["names"] if name not in book["named"]]
        reading.warnings.append(
            f"Other sheets are too large or damaged, and were not read: {quoted(*others)}."
        )
    reading.sheets, reading.sheet = book["names"], next(iter(book["named"]), None)
    if not book["sheets" if wanted is None else "named"]:
        cause = "shows no sheet" if wanted is None else f"has no sheet {quoted(wanted)}"
        raise Ambiguous(f"The workbook {cause}.", "sheet", book["names"])
    if hidden := [name for name in book["names"] if name not in (*book["visible"], *book["named"])]:
        reading.hidden_sheets = hidden
        reading.warnings.append(f"Hidden sheets were not read: {quoted(*hidden)}.")
    if book["marks"] is None:
        reading.warnings.append(
            "The workbook's formats could not be read, so hidden and struck-out rows count as tasks, "
            "and cells with errors as blank."
        )
    for name, marks in (book["marks"] or {}).items():
        if cells := [f"{grid.column_letter(index)}{row}" for row, index, _ in marks.get("corrected", ())]:
            where = f"{name_some(cells)} of the sheet {quoted(name)}"
            reading.warnings.append(f"What is struck out in {where} was left out.")
    return [_sheet(**sheet, marks=(book["marks"] or {}).get(sheet["name"], {})) for sheet in book["sheets"]]


def _parse(data: bytes, sheet: str | None, *, alone: bool) -> dict[str, Any]:
    task = {
        "sheet": sheet,
        "alone": alone,
        # A report hides the sheets of its line, which keeps them off paper.
        "with_hidden": {
            "if": [IN_A_REPORT["Tasks"], IN_A_REPORT["Line"]],
            "then": list(IN_A_REPORT.values()),
        },
        "rows": grid.MAX_ROWS,
        "columns": grid.MAX_COLUMNS,
        "cells": grid.MAX_CELLS,
        "unpacked": MAX_UNPACKED_BYTES,
        "memory": _MEMORY_BYTES,
        "seconds": _CPU_SECONDS,
    }
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), json.dumps(task)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=4 * _CPU_SECONDS)
    except subprocess.TimeoutExpired:
        raise InvalidInput(_REFUSALS["size"]) from None
    if done.returncode > 0:
        raise RuntimeError(f"The workbook reader did not run: {done.stderr.decode(errors='replace')[-500:]}")
    # A signal ends the process when it passes a limit.
    book: dict[str, Any] = {"refusal": "size"} if done.returncode else json.loads(done.stdout)
    if "refusal" in book:
        raise InvalidInput(_REFUSALS[book["refusal"]])
    return book


def _cell(value: Any) -> grid.Cell:
    if isinstance(value, str):
        return grid.trim(value)
    if isinstance(value, dict):
        return grid.TimeCell(value["seconds"]) if "seconds" in value else grid.DateCell(value["date"])
    return float(value) if math.isfinite(value) else str(value)


def _with_marks(rows: list[Any], marks: dict[str, Any]) -> list[Any]:
    """calamine gives an error as an empty cell, and a cell's text with what is struck out in it."""
    by_number = dict(rows)
    errors: list[Any] = [
        (n, at, text if grid.is_error(text) else "#VALUE!") for n, at, text in marks.get("errors", ())
    ]
    unworked = [(number, index, grid.UNWORKED) for number, index in marks.get("unworked", ())]
    for number, index, text in (*marks.get("corrected", ()), *errors, *unworked):
        if index < grid.MAX_COLUMNS and number in by_number:
            cells = by_number[number]
            cells += [""] * (index + 1 - len(cells))
            cells[index] = text
    return rows


def _sheet(name: str, rows: list[Any], merged: list[Any], marks: dict[str, Any]) -> grid.Sheet:
    trimmed = {number: list(map(_cell, cells)) for number, cells in _with_marks(rows, marks)}
    for number, index, shown in marks.get("labelled", ()):
        cells, unit = trimmed.get(number, []), unit_in_cell(shown)[0] if unit_in_cell(shown)[1] == 1 else None
        if unit and index < len(cells) and isinstance(value := cells[index], float):
            cells[index] = measure = grid.Measure(value)
            measure.unit = unit
    sheet = grid.Sheet([grid.Row(*row) for row in trimmed.items() if row[1].count("") < len(row[1])], name)
    sheet.hidden, sheet.struck = set(marks.get("hidden", ())), set(map(tuple, marks.get("struck", ())))
    sheet.indents, sheet.percents = dict(marks.get("indents", ())), set(map(tuple, marks.get("percents", ())))
    for number, cells in rows:
        # Only a row that was trimmed can have been set in by spaces.
        indented = (
            [c for c in cells if isinstance(c, str) and c[:1].isspace()] if cells != trimmed[number] else []
        )
        if spaces := [len(text) - len(text.lstrip()) for text in indented]:
            sheet.indents.setdefault(number, max(spaces))
    numbers = [row.number for row in sheet.rows]
    covered = 0
    for (top, left), (bottom, right) in merged:
        below = bisect_right(numbers, top + 1)
        if below and numbers[below - 1] == top + 1:
            value, reached = (
                sheet.rows[below - 1].cell(left),
                numbers[below : bisect_right(numbers, bottom + 1)],
            )
            across = range(left + 1, min(right + 1, grid.MAX_COLUMNS) if is_figure(value) else 0)
            if (covered := covered + len(reached) + len(across)) > grid.MAX_CELLS:
                raise InvalidInput(_REFUSALS["size"])
            sheet.merged.update({(number, left): value for number in reached})
            sheet.spans.update({(top + 1, index): left for index in across})
    return sheet
