"""Reading one column of times in seconds."""

import re
from functools import cached_property
from typing import NamedTuple

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Cell, DateCell, Measure, Row, as_text
from lineshare.importing.tables.dates import DAY, moment_in
from lineshare.importing.tables.facts import unit_in_cell
from lineshare.importing.tables.table import Column, Scale, Table
from lineshare.importing.tables.values import Time, Unreadable, is_blank

_SERIAL_DAYS = range(36_526, 73_051)
"""A spreadsheet's numbers for the days of this century."""


class Seconds(NamedTuple):
    """A time from the table, converted to seconds."""

    value: float
    rounding: float
    """How far the true value may be from the one written."""
    unit: str
    """The unit it was written in."""
    colons: int = 0


class TimeColumn:
    """Reads a column in seconds. A cell's own unit comes first, then its row's, then the column's."""

    def __init__(self, table: Table, column: Column, like: "TimeColumn | None" = None) -> None:
        """A column that is `like` another takes that one's unit, unless it has its own."""
        self.table, self.column = table, column
        self._given_unit = table.layout.units.get(column) or (
            None if like else table.options.get("time_unit")
        )
        if like is None or self._given_unit:
            scale = table.scale(column)
        else:
            scale = (
                Scale(column.meaning.unit, None)
                if column.meaning.unit
                else Scale(like.unit, like.unit_column)
            )
        self.unit: str | None = self._given_unit or scale.unit
        self.unit_column: Column | None = scale.unit_column
        self.added: list[TimeColumn] = []
        """Columns whose times count on top of this one's."""
        self.start: TimeColumn | None = None
        """The column of starts, if this one holds the finishes."""
        self.laps: dict[int, Seconds] | None = None
        """By row number, if the column holds the readings of a running watch."""
        self.assumed_a_unit = False
        self.was_typed_as_minutes: bool = like.was_typed_as_minutes if like else False
        self._is_rate = column.meaning.role == "rate" and column in table.of("time")
        self._takes_dates = column in table.of("start", "finish")
        self._unknown_unit = vocabulary.unknown_unit(column.header)
        self._models = {each.index: each for each in table.of("model")}
        self._known: dict[tuple[object, ...], Seconds | None] = {}

    def has_readable_unit(self) -> bool:
        """Whether its unit is known, or may be assumed."""
        return self.unit in UNIT_SECONDS if self.unit else not self._unknown_unit

    def column_in(self, row: Row) -> Column:
        """Where the row's figure stands. One that is merged across several models holds for each."""
        if self.column.index not in self._models:
            return self.column
        return self._models.get(self.table.sheet.spans.get((row.number, self.column.index), -1), self.column)

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in this column, nor in those added to it."""
        return is_blank(row.cell(self.column_in(row).index)) and all(s.is_blank(row) for s in self.added)

    def read(self, row: Row) -> Seconds | None:
        """The row's time; `None` if it is blank, or unreadable, which is a fault."""
        try:
            return self._total(row)
        except Unreadable as problem:
            self.table.fault(row, self.column, problem)
            return None

    def peek(self, row: Row) -> Seconds | None:
        """As `read`, without recording a fault."""
        try:
            return self._total(row)
        except Unreadable:
            return None

    def _total(self, row: Row) -> Seconds | None:
        if self.laps is not None and self._own(row):
            return self.laps.get(row.number)
        if self.start:
            return self._since(self.start, row)
        if not self.added:
            return self._own(row)
        if not (parts := [part for source in (self, *self.added) if (part := source._own(row))]):
            return None
        values, roundings, units, colons = zip(*parts, strict=True)
        return Seconds(sum(values), sum(roundings), units[0] if len(set(units)) == 1 else "s", colons[0])

    def _since(self, starts: "TimeColumn", row: Row) -> Seconds | None:
        if (finish := self._own(row)) is None:
            return None
        if (start := starts.read(row)) is None:
            raise Unreadable("the task has no start that can be read.")
        if finish.colons == 1 and "clock" not in self.table.options:
            cause = f"{quoted(self.table.text(row, self.column))} may be a time of day, or a watch's reading."
            raise Ambiguous(cause, "clock", ("h:mm", "mm:ss"))
        is_overnight = finish.colons and start.value - finish.value > DAY / 2
        if (seconds := finish.value + DAY * is_overnight - start.value) < 0:
            raise Unreadable("the task finishes before it starts.")
        if self.assumed_a_unit and 0 < seconds < 0.5 and int(start.value) in _SERIAL_DAYS:
            raise Unreadable("the start and finish look like dates that have lost their format. Restore it.")
        if seconds > DAY / 2 and self._moment(row.cell(self.column.index)):
            self.table.warn(f"Row {row.number} lasts {seconds / 3600:,.1f} h, nights and breaks included.")
        return Seconds(round(seconds, 6), finish.rounding, finish.unit)

    def _own(self, row: Row) -> Seconds | None:
        cell = row.cell((self.column_in(row) if self._models else self.column).index)
        row_unit = self.table.text(row, self.unit_column) if self.unit_column else ""
        shown = cell.unit if isinstance(cell, Measure) and not self._given_unit else None
        # A long table has few different times, and each is asked for several times.
        if (key := (cell, row_unit, shown, self.was_typed_as_minutes)) not in self._known:
            self._known[key] = None if is_blank(cell) else self._convert(cell, row_unit, shown)
        return self._known[key]

    def _convert(self, cell: Cell, row_unit: str, shown: str | None) -> Seconds:
        if self._takes_dates and (moment := self._moment(cell)) is not None:
            return Seconds(moment, 0.5, "s")
        time, options = self.table.numbers.time(cell), self.table.options
        if time.value and not time.unit and self.column.meaning.is_clock and not self._given_unit:
            return self._with_point_for_colon(time)
        unit = time.unit or self._unit_of_row(cell, row_unit) or shown or self.unit or self._assumed_unit()
        if unit in vocabulary.WORDS["days"] and not self._is_rate:
            seconds = 3600 * self._hours_per_day()
            return Seconds(time.value * seconds, time.step * seconds / 2, "h")
        if unit not in UNIT_SECONDS:
            cause = f"The column {quoted(self.column)} is in a unit that is not read. Convert its times."
            raise Ambiguous(cause, "time_unit", UNIT_SECONDS)
        if self._is_rate:
            if not time.value:
                raise Unreadable("a rate of 0 gives no time.")
            return Seconds(UNIT_SECONDS[unit] / time.value, 0, "s")
        factor = UNIT_SECONDS[unit] / unit_in_cell(row_unit)[1]
        if time.colons == 1 and options.get("clock", "h:mm" if self.unit == "h" else "mm:ss") == "h:mm":
            factor = 60
        elif time.colons == 2 and self.was_typed_as_minutes:
            factor = 1 / 60
        return Seconds(time.value * factor, time.step * factor / 2, unit, time.colons)

    def _moment(self, cell: Cell) -> float | None:
        """Text needs its time of day. A schedule's dates alone do not say how long the work takes."""
        is_exact = isinstance(cell, DateCell) or ":" in as_text(cell)
        return moment_in(as_text(cell), self._date_order) if is_exact else None

    @cached_property
    def _date_order(self) -> str:
        """The one that reads most of the starts and finishes, and puts them closest together."""
        texts = {text for column in self.table.of("start", "finish") for text in self.table.texts(column)}

        def fit(order: str) -> tuple[int, float]:
            moments = [moment for text in texts if (moment := moment_in(text, order)) is not None]
            return len(moments), min(moments, default=0) - max(moments, default=0)

        return max(("day_first", "month_first"), key=fit)

    def _with_point_for_colon(self, time: Time) -> Seconds:
        minutes, seconds = divmod(round(100 * time.value, 4), 100)
        if self.table.options.get("clock") == "mm:ss" and seconds < 60:
            return Seconds(60 * minutes + seconds, 0.5, "s")
        raise Unreadable(
            f"{time.value:g} is not written as 1:30. Retype it, or set the option time_unit; or the "
            "option clock to mm:ss, if the point stands for the colon."
        )

    def _unit_of_row(self, cell: Cell, text: str) -> str | None:
        if is_blank(text):
            if self.unit_column and not self.unit and as_text(cell).strip("0.,"):
                raise Unreadable("the time has no unit. Fill it in, or set the option time_unit.")
            return "s" if self.unit_column and not self.unit else None
        if (unit := unit_in_cell(text)[0]) is None:
            raise Unreadable(f"its unit {quoted(text)} is none of {', '.join(UNIT_SECONDS)}.")
        return unit

    def _assumed_unit(self) -> str:
        if word := self._unknown_unit:
            cause = f"The column {quoted(self.column)} is in {quoted(word)}, which is no known unit."
            raise Ambiguous(cause, "time_unit", UNIT_SECONDS)
        self.assumed_a_unit = True
        return "s"

    def _hours_per_day(self) -> float:
        hours = self.table.options.get("hours_per_day", "").replace(",", ".")
        if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]+)?", hours) or not 0 < float(hours) <= 24:
            cause = f"The column {quoted(self.column)} counts days or shifts. How many hours has one?"
            raise Ambiguous(cause, "hours_per_day", ("8", "7.5", "16", "24"))
        return float(hours)
