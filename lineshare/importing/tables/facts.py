"""Single figures with a label, such as a takt time in a title block or on a sheet of its own."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lineshare.importing.sources.sheet import Cell, Measure, Row, as_text
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import meaning, unit_named

_IN_ONE_CELL = re.compile(r"([^\d:=]{2,60}?)\s*[:=：]?\s*(\d.{0,20})")
_MOST_ROWS = 200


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
