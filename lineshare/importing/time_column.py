"""Reading one column of times in seconds."""

from typing import NamedTuple

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sheet import Row, as_text
from lineshare.importing.table import Column, Table
from lineshare.importing.values import Time, Unreadable, is_blank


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
        self.unit: str | None = table.options.get("time_unit") or _stated_unit(table, column)
        if like is not None:
            self.unit = column.meaning.unit or like.unit
            self.unit_column = None if column.meaning.unit else like.unit_column
        self.added: list[TimeColumn] = []
        """Columns whose times count on top of this one's."""
        self.assumed_a_unit = False
        self.was_typed_as_minutes: bool = like.was_typed_as_minutes if like else False

    def written(self, row: Row) -> Time | None:
        """The row's time as its cell has it; `None` if the cell is blank."""
        cell = row.cell(self.column.index)
        return None if is_blank(cell) else self.table.numbers.time(cell)

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in this column, nor in those added to it."""
        return all(is_blank(row.cell(source.column.index)) for source in (self, *self.added))

    def read(self, row: Row) -> Seconds | None:
        """The row's time, with that of the added columns."""
        parts = [part for source in (self, *self.added) if (part := source._own_part(row))]
        if len(parts) < 2:
            return parts[0] if parts else None
        values, roundings, units = zip(*parts, strict=True)
        return Seconds(sum(values), sum(roundings), units[0] if len(set(units)) == 1 else "s")

    def _own_part(self, row: Row) -> Seconds | None:
        time = self.written(row)
        if time is None:
            return None
        if (
            time.value
            and not time.unit
            and self.column.meaning.is_clock
            and "time_unit" not in self.table.options
        ):
            raise Unreadable(
                f"{time.value:g} is not written as 1:30. Retype it, or set the option time_unit."
            )
        unit = time.unit or self._row_unit(row) or self.unit
        if unit is None:
            unit, self.assumed_a_unit = "s", True
        if unit not in UNIT_SECONDS:
            cause = f"The column {quoted([self.column.header])} is in a unit that is not read."
            raise Ambiguous(f"{cause} Convert its times.", "time_unit", UNIT_SECONDS)
        factor = UNIT_SECONDS[unit]
        clock = self.table.options.get("clock", "h:mm" if self.unit == "h" else "mm:ss")
        if time.colons == 1 and clock == "h:mm":
            factor = 60
        elif time.colons == 2 and self.was_typed_as_minutes:
            factor = 1 / 60
        return Seconds(time.value * factor, time.step * factor / 2, unit)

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
        if (unit := vocabulary.unit_named(text)) is None:
            raise Unreadable(f"its unit {quoted([text])} is none of {', '.join(UNIT_SECONDS)}.")
        return unit


def _stated_unit(table: Table, column: Column) -> str | None:
    if column.meaning.unit:
        return column.meaning.unit
    if column.meaning.term in table.headers_in_minutes:
        return "min"
    if column.meaning.role == "one_station":
        # A heading such as Time (min) may span the stations' columns.
        spanning = (
            vocabulary.meaning(as_text(cell))
            for row in [*table.header.above[-1:], table.header.row]
            for cell in row.cells
        )
        if unit := next((said.unit for said in spanning if said.role == "time" and said.unit), None):
            return unit
    titles = (" ".join(map(as_text, row.cells)) for row in table.header.above)
    return next(filter(None, map(vocabulary.unit_in_title, titles)), None)


def _unit_column(table: Table, times: Column) -> Column | None:
    columns = table.candidates("unit")
    if table.is_named("unit"):
        return columns[0] if columns else None
    if times.meaning.term.startswith("vgw"):
        return next((c for c in columns if c.meaning.term == times.meaning.term.replace("w", "e")), None)
    # A column called Unit may as well count pieces.
    columns = [c for c in columns if any(vocabulary.unit_named(table.text(row, c)) for row in table.rows)]
    beside = [column for column in columns if column.index == times.index + 1]
    if beside or times.meaning.unit:
        return beside[0] if beside else None
    if len(columns) > 1:
        raise table.rivals("unit", columns)
    return columns[0] if columns else None
