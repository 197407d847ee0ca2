"""Single figures with a label, such as a takt time in a title block or on a sheet of its own."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lineshare.importing.options import UNIT_SECONDS
from lineshare.importing.sources.sheet import Cell, Measure, Row, as_text
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import WORDS, key, meaning, quantity_in, unit_named

_IN_ONE_CELL = re.compile(r"([^\d:=]{2,60}?)\s*[:=：]?\s*(\d.{0,20})")
_MOST_ROWS, _MOST_TITLE_CELLS = 200, 20


class Fact(NamedTuple):
    """A label and its value."""

    role: str
    label: str
    value: Cell
    unit: str | None
    row: int


def facts_in(rows: list[Row], roles: Collection[str]) -> Iterator[Fact]:
    """A figure stands in its label's cell, beside it, or alone below it."""
    rows = rows[:_MOST_ROWS]
    for at, row in enumerate(rows):
        filled = [(index, cell) for index, cell in enumerate(row.cells) if cell != ""]
        for place, (index, cell) in enumerate(filled):
            if not isinstance(cell, str) or is_figure(cell):
                continue
            joined = _IN_ONE_CELL.fullmatch(cell)
            label = joined[1] if joined else cell
            if (role := meaning(label).role) is None or role not in roles:
                continue
            beside = [other for _, other in filled[place + 1 : place + 3]]
            below = {lower.cell(index) for lower in rows[at + 1 :]} - {""}
            # A title block may have a row of labels, a row of their values, and then other labels.
            under = [lower.cell(index) for lower in rows[at + 1 : at + 3]]
            below = set(under[:1]) if list(map(is_figure, under)) == [True, False] else below
            values = [joined[2]] if joined else [*filter(is_figure, beside[:1])]
            if not values and beside[1:] and unit_named(as_text(beside[0])) and is_figure(beside[1]):
                values = [beside[1]]
            if values := values or [*filter(is_figure, below if len(below) == 1 else ())]:
                unit = meaning(label).unit or next(filter(None, map(unit_named, map(as_text, beside))), None)
                unit = values[0].unit if isinstance(values[0], Measure) else unit
                yield Fact(role, label.strip(" :"), values[0], unit, row.number)


@lru_cache(maxsize=256)
def unit_in_cell(text: str) -> tuple[str | None, int]:
    """The unit in `min` or `min/dozen`, and the number of units that it is for."""
    said = meaning(text)
    if key(text) in WORDS["days"]:
        return "d", 1
    if (unit := unit_named(text)) or not said.quantity:
        return unit, 1
    return said.unit if said.unit in UNIT_SECONDS else None, said.quantity


def titles_in(rows: list[Row]) -> Iterator[str]:
    """Each label, with the cell beside it if that is its value and no other label."""
    for row in rows:
        cells = [text for text in row.filled if text != ":"][:_MOST_TITLE_CELLS]
        for label, beside in pairwise([*cells, ""]):
            is_value = is_figure(beside) or unit_in_cell(beside)[0] or quantity_in(beside)[1]
            yield f"{label} {beside}" if is_value else label


def unit_on(rows: list[Row]) -> str | None:
    """The unit of all times, where a short sheet of settings states it."""
    for row in rows if len(rows) < HEADER_SEARCH_ROWS else ():
        label, value, *more = [*row.filled, ""]
        if not any(more) and meaning(label).role == "unit" and unit_named(value):
            return unit_named(value)
    return None
