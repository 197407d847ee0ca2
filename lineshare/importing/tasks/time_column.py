"""Reading one column of times in seconds."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import DateCell, Measure, Row, as_text
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Time, Unreadable, is_blank, is_figure

_HEADINGS = ("time", "other_time", "cycle")
_MOST_TITLE_CELLS = 20
_DAY = 86_400


class Seconds(NamedTuple):
    """A time from the table, converted to seconds."""

    value: float
    rounding: float
    """How far the true value may be from the one written."""
    unit: str
    """The unit it was written in."""


class TimeColumn:
    """Reads a column in seconds. A cell's own unit comes first, then its row's, then the column's."""

    def __init__(self, table: Table, column: Column, like: "TimeColumn | None" = None) -> None:
        self.table, self.column = table, column
        self.unit_column: Column | None = _unit_column(table, column)
        self._given_unit = table.units.get(column.index) or (None if like else table.options.get("time_unit"))
        self.unit: str | None = self._given_unit or stated_unit(table, column)
        if like is not None and not self._given_unit:
            self.unit = column.meaning.unit or like.unit
            self.unit_column = None if column.meaning.unit else like.unit_column
        self.added: list[TimeColumn] = []
        """Columns whose times count on top of this one's."""
        self.start: TimeColumn | None = None
        """The column of starts, if this one holds the finishes."""
        self.quantity: int | None = column.meaning.quantity or _quantity_in_title(table)
        """The number of units that the header or the title says the times are for."""
        self.assumed_a_unit = False
        # Each rule for rows asks for every time again.
        self._known: dict[tuple[int, bool], Seconds | None] = {}
        self._unknown_unit = vocabulary.unknown_unit(column.header)
        self.was_typed_as_minutes: bool = like.was_typed_as_minutes if like else False

    def written(self, row: Row) -> Time | None:
        """The row's time as its cell has it; `None` if the cell is blank."""
        cell = row.cell(self.column.index)
        if isinstance(cell, DateCell) and self.column.meaning.role in ("start", "finish"):
            moment = datetime.fromisoformat(cell.text).replace(tzinfo=None) - datetime.min
            return Time(moment.total_seconds(), "s", 1.0)
        return None if is_blank(cell) else self.table.numbers.time(cell)

    def has_readable_unit(self) -> bool:
        """Whether its unit is known, or may be assumed."""
        return self.unit in UNIT_SECONDS if self.unit else not self._unknown_unit

    def holds_work(self) -> bool:
        """Whether the column is one of figures, and not all of them are 0."""
        entries = self.table.entries(self.column)
        return self.table.is_numeric(self.column) and any(entry.strip("0.,:- ") for entry in entries)

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in this column, nor in those added to it."""
        return all(is_blank(row.cell(source.column.index)) for source in (self, *self.added))

    def read(self, row: Row) -> Seconds | None:
        """The row's time, with that of the added columns."""
        if (known := self._known.get(key := (row.number, self.was_typed_as_minutes))) is None:
            known = self._known[key] = self._read(row)
        return known

    def _read(self, row: Row) -> Seconds | None:
        if self.start:
            return self._since(self.start, row)
        parts = [part for source in (self, *self.added) if (part := source._own_part(row))]
        if len(parts) < 2:
            return parts[0] if parts else None
        values, roundings, units = zip(*parts, strict=True)
        return Seconds(sum(values), sum(roundings), units[0] if len(set(units)) == 1 else "s")

    def _since(self, starts: "TimeColumn", row: Row) -> Seconds | None:
        written, start, finish = self.written(row), starts._own_part(row), self._own_part(row)
        if not (written and finish):
            return None
        if start is None:
            raise Unreadable("the task has no start.")
        if written.colons == 1 and "clock" not in self.table.options:
            cause = (
                f"{quoted([self.table.text(row, self.column)])} may be a time of day, or a watch's reading."
            )
            raise Ambiguous(cause, "clock", ("h:mm", "mm:ss"))
        is_overnight = written.colons and start.value - finish.value > _DAY / 2
        if (seconds := finish.value + _DAY * is_overnight - start.value) < 0:
            raise Unreadable("the task finishes before it starts.")
        if seconds > _DAY / 2 and isinstance(row.cell(self.column.index), DateCell):
            self.table.warn(f"Row {row.number} lasts {seconds / 3600:,.1f} h, nights and breaks included.")
        return finish._replace(value=round(seconds, 6))

    def _own_part(self, row: Row) -> Seconds | None:
        time = self.written(row)
        if time is None:
            return None
        if time.value and not time.unit and self.column.meaning.is_clock and not self._given_unit:
            minutes, seconds = divmod(round(100 * time.value, 4), 100)
            if self.table.options.get("clock") == "mm:ss" and seconds < 60:
                return Seconds(60 * minutes + seconds, 0.5, "s")
            raise Unreadable(
                f"{time.value:g} is not written as 1:30. Retype it, or set the option time_unit; or the "
                "option clock to mm:ss, if the point stands for the colon."
            )
        cell = row.cell(self.column.index)
        shown = cell.unit if isinstance(cell, Measure) and not self._given_unit else None
        unit = time.unit or self._row_unit(row) or shown or self.unit
        if unit is None and (word := self._unknown_unit):
            cause = (
                f"The column {quoted([self.column.header])} is in {quoted([word])}, which is no known unit."
            )
            raise Ambiguous(cause, "time_unit", UNIT_SECONDS)
        if unit is None:
            unit, self.assumed_a_unit = "s", True
        if unit in vocabulary.WORDS["days"] and self.column.meaning.role != "rate":
            seconds = 3600 * self._hours_per_day()
            return Seconds(time.value * seconds, time.step * seconds / 2, "h")
        if unit not in UNIT_SECONDS:
            cause = f"The column {quoted([self.column.header])} is in a unit that is not read."
            raise Ambiguous(f"{cause} Convert its times.", "time_unit", UNIT_SECONDS)
        factor = UNIT_SECONDS[unit]
        if self.column.meaning.role == "rate":
            if not time.value:
                raise Unreadable("a rate of 0 gives no time.")
            return Seconds(factor / time.value, 0, "s")
        if self.unit_column:
            factor /= _unit_in_cell(self.table.text(row, self.unit_column))[1]
        clock = self.table.options.get("clock", "h:mm" if self.unit == "h" else "mm:ss")
        if time.colons == 1 and clock == "h:mm":
            factor = 60
        elif time.colons == 2 and self.was_typed_as_minutes:
            factor = 1 / 60
        return Seconds(time.value * factor, time.step * factor / 2, unit)

    def _hours_per_day(self) -> float:
        hours = self.table.options.get("hours_per_day", "").replace(",", ".")
        if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]+)?", hours) or not 0 < float(hours) <= 24:
            cause = (
                f"The column {quoted([self.column.header])} counts days or shifts. How many hours has one?"
            )
            raise Ambiguous(cause, "hours_per_day", ("8", "7.5", "16", "24"))
        return float(hours)

    def peek(self, row: Row) -> Seconds | None:
        """As `read`, with None for a cell that cannot be read."""
        try:
            return self.read(row)
        except Unreadable:
            return None

    def _row_unit(self, row: Row) -> str | None:
        text = self.table.text(row, self.unit_column)
        if not text:
            if self.unit_column and not self.unit and as_text(row.cell(self.column.index)).strip("0.,"):
                raise Unreadable("the time has no unit. Fill it in, or set the option time_unit.")
            return "s" if self.unit_column and not self.unit else None
        if (unit := _unit_in_cell(text)[0]) is None:
            raise Unreadable(f"its unit {quoted([text])} is none of {', '.join(UNIT_SECONDS)}.")
        return unit


@lru_cache(maxsize=256)
def _unit_in_cell(text: str) -> tuple[str | None, int]:
    """The unit in `min` or `min/dozen`, and the number of units that it is for."""
    said = vocabulary.meaning(text)
    if vocabulary.key(text) in vocabulary.WORDS["days"]:
        return "d", 1
    if (unit := vocabulary.unit_named(text)) or not said.quantity:
        return unit, 1
    return said.unit if said.unit in UNIT_SECONDS else None, said.quantity


def _titles(table: Table) -> Iterator[str]:
    """Each label above the headers, with the cell beside it if that is its value and no other label."""
    for row in table.header.above:
        cells = [as_text(cell) for cell in row.cells if cell not in ("", ":")][:_MOST_TITLE_CELLS]
        for label, beside in pairwise([*cells, ""]):
            is_value = is_figure(beside) or _unit_in_cell(beside)[0] or vocabulary.quantity_in(beside)[1]
            yield f"{label} {beside}" if is_value else label


def _quantity_in_title(table: Table) -> int | None:
    said = map(vocabulary.meaning, _titles(table))
    return next(
        (s.quantity for s in said if s.role in ("time", "other_time") and (s.quantity or 1) > 1), None
    )


def stated_unit(table: Table, column: Column) -> str | None:
    """What the file says of the whole column."""
    if column.meaning.unit:
        return column.meaning.unit
    if column.meaning.term in table.headers_in_minutes:
        return "min"
    if column.meaning.role in ("one_station", "one_model", "observation"):
        # A heading such as Time (min) may span the columns of a series.
        spanning = (
            vocabulary.meaning(as_text(cell))
            for row in [*table.header.above[-1:], table.header.row]
            for cell in row.cells
        )
        if unit := next((said.unit for said in spanning if said.role in _HEADINGS and said.unit), None):
            return unit
    return next(filter(None, map(vocabulary.unit_in_title, _titles(table))), table.unit_elsewhere)


def _unit_column(table: Table, times: Column) -> Column | None:
    columns = table.candidates("unit")
    if table.is_named("unit"):
        return columns[0] if columns else None
    if times.meaning.term.startswith("vgw"):
        return next((c for c in columns if c.meaning.term == times.meaning.term.replace("w", "e")), None)
    # A column called Unit may as well count pieces.
    columns = [c for c in columns if any(_unit_in_cell(table.text(row, c))[0] for row in table.rows)]
    beside = [column for column in columns if column.index == times.index + 1]
    if beside or times.meaning.unit:
        return beside[0] if beside else None
    if len(columns) > 1:
        raise table.rivals("unit", columns)
    return columns[0] if columns else None
