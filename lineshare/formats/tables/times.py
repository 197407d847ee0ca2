"""Which column holds the times, in which unit, and what each row's time is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from lineshare.formats.tables import vocabulary
from lineshare.formats.tables.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.formats.tables.sheet import Row, as_text
from lineshare.formats.tables.table import Column, Table, headers
from lineshare.formats.tables.values import Time, Unreadable, is_blank


class Seconds(NamedTuple):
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
        self.assumed_a_unit = False
        self.was_typed_as_minutes: bool = like.was_typed_as_minutes if like else False

    def written(self, row: Row) -> Time | None:
        cell = row.cell(self.column.index)
        return None if is_blank(cell) else self.table.numbers.time(cell)

    def read(self, row: Row) -> Seconds | None:
        time = self.written(row)
        if time is None:
            return None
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


@dataclass
class Times:
    """One column of times, or one for each station, or both."""

    single: TimeColumn | None
    by_station: list[TimeColumn]

    @property
    def sources(self) -> list[TimeColumn]:
        return [self.single] if self.single else self.by_station

    def is_blank(self, row: Row) -> bool:
        return all(is_blank(row.cell(source.column.index)) for source in self.sources)

    def peek(self, row: Row) -> float | None:
        found = [time.value for source in self.sources if (time := source.peek(row))]
        return sum(found) if found else None


def choose_times(table: Table) -> Times:
    by_station = [TimeColumn(table, column) for column in _station_columns(table)]
    single = (
        None if "station_columns" in table.options and not table.is_named("time") else _time_column(table)
    )
    if single and single.column.meaning.role == "other_time" and not table.is_named("time"):
        # Beside the stations' own times, a column such as Total time only adds them up.
        has_times = any((time := s.peek(row)) and time.value != 1 for s in by_station for row in table.rows)
        single = None if has_times else single
    if single is None and not by_station:
        by_station = [TimeColumn(table, column) for column in _unnumbered_station_columns(table)]
    if single is None and not by_station:
        raise Ambiguous("No column of task times was found.", "time_column", headers(table.columns))
    if single:
        table.use("time", single.column)
        if single.unit_column:
            table.use("unit", single.unit_column)
    if by_station:
        table.used.update(source.column for source in by_station)
        table.reading.columns["stations"] = ", ".join(source.column.header for source in by_station)
    return Times(single, by_station)


def _station_columns(table: Table) -> list[Column]:
    if listed := table.options.get("station_columns"):
        return list(dict.fromkeys(table.column_called(n, "station_columns") for n in listed.split(",")))
    columns = [column for column in table.columns if column.meaning.role == "one_station"]
    columns.sort(key=lambda column: int("0" + "".join(re.findall("[0-9]", column.header))[:9]))
    has_station_column = table.is_named("station") or table.with_role("station")
    return columns if len(columns) > 1 and table.with_role("one_station") and not has_station_column else []


def _unnumbered_station_columns(table: Table) -> list[Column]:
    """Columns of any name that share out the rows' times among them, one time to a row."""
    unknown = [TimeColumn(table, c) for c in table.columns if c.meaning.role is None and c.meaning.term]
    unknown = [s for s in unknown if s.column.meaning.term not in vocabulary.WORDS["total"]]
    numeric = [source for source in unknown if _is_numeric(source)]
    counts = [sum(bool((time := s.peek(row)) and time.value) for s in numeric) for row in table.rows]
    is_one_each = counts.count(1) >= max(2, len(counts) - 2, len(numeric))
    return [source.column for source in numeric] if len(numeric) > 1 and is_one_each else []


def _is_numeric(source: TimeColumn) -> bool:
    cells = [as_text(row.cell(source.column.index)) for row in source.table.rows]
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(cell.lstrip("'+.,")[:1].isdecimal() for cell in filled) > len(filled)


def _time_column(table: Table) -> TimeColumn | None:
    sure = [TimeColumn(table, column) for column in table.candidates("time")]
    if table.is_named("time"):
        return sure[0]
    others = [TimeColumn(table, column) for column in table.with_role("other_time")]
    others = [source for source in others if _is_numeric(source) and _holds_work(source)]
    if any(vocabulary.key(column.header) == "max" for column in table.columns):
        sure = [source for source in sure if vocabulary.key(source.column.header) != "min"]
    rivals = [source for source in sure if _is_numeric(source) and _holds_work(source)] or others or sure
    if not rivals:
        # An empty column of times is still that column, and its blanks are faults of their rows.
        empty = [column for column in table.columns if column.meaning.role == "time"]
        return TimeColumn(table, empty[0]) if empty and not table.with_role("one_station") else None
    best = min(rivals, key=lambda source: (source.unit is None, source.unit != "s", _rounding(source)))
    if not all(_agree(best, rival) for rival in rivals if rival is not best):
        raise table.rivals("time", [source.column for source in dict.fromkeys([*rivals, *others])])
    if unused := [source.column for source in others if source not in rivals and not _agree(best, source)]:
        table.warn(
            f"Times come from {quoted([best.column.header])}, and not from {quoted(headers(unused))}. "
            "The option time_column picks another column."
        )
    return best


def _holds_work(source: TimeColumn) -> bool:
    return any(as_text(row.cell(source.column.index)).strip("0.,:- ") for row in source.table.rows)


def _rounding(source: TimeColumn) -> float:
    return min((time.rounding for row in source.table.rows if (time := source.peek(row))), default=0)


def _agree(best: TimeColumn, rival: TimeColumn) -> bool:
    """Whether they hold the same times but for rounding. A rival with no unit may be in any."""
    pairs = [(best.peek(row), rival.peek(row)) for row in best.table.rows]
    both = [(one, other) for one, other in pairs if one and other]
    if not both or any(other and not one for one, other in pairs):
        return False
    own, others = _rounding(best), _rounding(rival)
    factors: Iterable[float] = UNIT_SECONDS.values() if rival.unit is None else [1]
    same_digits = own == others and both[0][0].unit == both[0][1].unit
    for factor in factors:
        slack = 0 if same_digits and factor == 1 else max(own, others * factor) * 1.001
        if all(abs(one.value - other.value * factor) <= slack + 1e-9 * one.value for one, other in both):
            return True
    return False


def settle_clock(table: Table, times: Times) -> None:
    """A spreadsheet takes a typed 1:30 for an hour and a half, which shows as times in whole minutes."""
    values = []
    for source in times.sources:
        for row in table.rows:
            if source.peek(row) and (time := source.written(row)) and time.colons == 2:
                values.append(time.value)
    if not any(values) or any(value % 60 for value in values):
        return
    cause = "The times are all whole minutes, as when a spreadsheet takes a typed 1:30 for 1 h 30 min."
    if "clock" in table.options:
        for source in times.sources:
            source.was_typed_as_minutes = table.options["clock"] == "mm:ss"
    elif max(values) >= 3600 and times.sources[0].unit != "h":
        raise Ambiguous(cause, "clock", ("mm:ss", "h:mm"))
    else:
        table.warn(f"{cause} They were read as they stand; if that is wrong, set the option clock to mm:ss.")


def warn_of_unit(table: Table, times: Times) -> None:
    source, given = times.sources[0], table.options.get("time_unit")
    stated, header = source.column.meaning.unit, quoted([source.column.header])
    if any(source.assumed_a_unit for source in times.sources):
        table.warn(
            "The table states no time unit, so seconds were assumed. The option time_unit sets another."
        )
    elif given and stated and given != stated:
        table.warn(f"The header {header} says {stated}, but the option time_unit made it {given}.")
    elif source.unit and not (given or stated or source.unit_column):
        in_minutes = source.column.meaning.term in table.headers_in_minutes
        origin = f"{table.system} keeps them" if in_minutes else "the text above the table says"
        table.warn(f"Times were read in {source.unit}, as {origin}. The option time_unit sets another unit.")
