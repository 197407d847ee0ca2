"""Cutting a table out of its sheet, and turning it so that its records run down."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, takewhile
from math import inf

from lineshare.importing.options import Ambiguous, Options, quoted
from lineshare.importing.sources.sheet import MAX_COLUMNS, Cell, Row, Sheet
from lineshare.importing.tables.values import is_figure

_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{0,7}):([A-Z]{1,3})([0-9]{0,7})")


def framed(sheet: Sheet, options: Options) -> Sheet:
    """As the options range and transpose have it."""
    sheet = _cut(sheet, options["range"]) if "range" in options else sheet
    return _turned(sheet) if options.get("transpose") == "yes" else sheet


def is_range(text: str) -> bool:
    """Such as D:F or B3:F40."""
    return _RANGE.fullmatch(text) is not None


def rows_cut_off(sheet: Sheet, text: str) -> list[Row]:
    """Those that go on below a range with no gap or new headers, as when its table has grown."""
    below = framed(sheet, {"range": re.sub(r"[0-9]+\s*$", "", text)}).rows
    count = len(framed(sheet, {"range": text}).rows)
    pairs = takewhile(lambda pair: pair[0].number + 1 == pair[1].number, pairwise(below[count - 1 :]))
    rows = [row for _, row in pairs]
    return rows if rows and any(map(is_figure, rows[0].cells)) else []


def _index(letters: str) -> int:
    return 26 * (_index(letters[:-1]) + 1) + ord(letters[-1]) - ord("A") if letters else -1


def _cut(sheet: Sheet, text: str) -> Sheet:
    """Each cell keeps its place."""
    if found := _RANGE.fullmatch(text.upper().replace("$", "").strip()):
        left, end = _index(found[1]), _index(found[3]) + 1
        within = (row for row in sheet.rows if int(found[2] or 0) <= row.number <= float(found[4] or inf))
        rows = [Row(row.number, [*[""] * left, *row.cells[left:end]]) for row in within]
        if rows := [row for row in rows if row.filled]:
            return replace(sheet, rows=rows, separator=sheet.separator and "\t")
    raise Ambiguous(f"{quoted(text)} is no range that holds cells, as D:F or B3:F40 might be.", "range", ())


def _turned(sheet: Sheet) -> Sheet:
    height = sheet.rows[-1].number
    if height > MAX_COLUMNS:
        raise Ambiguous(f"A table that runs across has at most {MAX_COLUMNS:,} rows.", "transpose", ["no"])
    columns: dict[int, list[Cell]] = defaultdict(lambda: [""] * height)
    for row in (row for row in sheet.rows if row.number not in sheet.hidden):
        for index in range(len(row.cells)):
            if (cell := row.cells[sheet.spans.get((row.number, index), index)]) != "":
                columns[index + 1][row.number - 1] = cell
    turned = Sheet([Row(*each) for each in sorted(columns.items())], sheet.name, sheet.separator and "\t")
    turned.struck = {(index + 1, number - 1) for number, index in sheet.struck}
    turned.percents = {(index + 1, number - 1) for number, index in sheet.percents}
    return turned
