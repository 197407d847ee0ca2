"""A table's columns of times, and the checks on what they add up to."""

import re
from bisect import bisect
from collections import defaultdict
from typing import NamedTuple

from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.time_column import Seconds, TimeColumn
from lineshare.importing.vocabulary import key, total_label
from lineshare.model.errors import name_some


class Times:
    """One column of times, or one for each station, model, observation or worker, or both."""

    def __init__(self, table: Table) -> None:
        self.single = single = _single(table)
        stations = table.of("station_time")
        if "station_columns" not in table.options and all(c.meaning.role == "one_station" for c in stations):
            stations.sort(key=number_in_header)
        self.by_station = [TimeColumn(table, column) for column in stations]
        self.by_model = [TimeColumn(table, column, like=single) for column in table.of("model")]
        self.observations = [TimeColumn(table, column) for column in table.of("observation")]
        own = [single, *self.by_model] if single else self.by_station or self.by_model or self.observations
        self.by_worker = [] if own else [TimeColumn(table, column) for column in table.of("worker")]
        self.sources = own or self.by_worker
        """The columns that times are read from."""

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in any column of times."""
        return all(source.is_blank(row) for source in self.sources)

    def peek(self, row: Row) -> float | None:
        """The row's seconds over all columns of times, without recording a fault."""
        total = None
        for source in self.sources:
            if time := source.peek(row):
                total = (total or 0) + time.value
        return total


def number_in_header(column: Column) -> int:
    """The 3 of Station 3 or Obs 3; 0 if it has none."""
    return int("0" + "".join(re.findall("[0-9]", column.header))[:9])


def _single(table: Table) -> TimeColumn | None:
    if sources := [TimeColumn(table, column) for column in table.of("time")]:
        sources[0].added = sources[1:]
        return sources[0]
    if (start := table.one("start")) and (finish := table.one("finish")):
        first, last = TimeColumn(table, start), TimeColumn(table, finish)
        first.unit, last.unit, last.start = first.unit or last.unit, last.unit or first.unit, first
        return last
    return None


def settle_clock(table: Table, times: Times) -> None:
    """A spreadsheet takes a typed 1:30 for an hour and a half, which shows as times in whole minutes."""
    groups = (
        [
            time.value
            for source in sources
            for row in table.rows
            if (time := source.peek(row)) and time.colons == 2
        ]
        for sources in (times.sources, times.observations)
    )
    # An average of such times has seconds, and is as far off.
    values = next((own for own in groups if any(own) and not any(value % 60 for value in own)), None)
    if values is None:
        return
    cause = "The times are all whole minutes, as when a spreadsheet takes a typed 1:30 for 1 h 30 min."
    if "clock" in table.options:
        for source in (*times.sources, *times.observations):
            source.was_typed_as_minutes = table.options["clock"] == "mm:ss"
    elif max(values) >= 3600 and times.sources[0].unit != "h":
        raise Ambiguous(cause, "clock", ("mm:ss", "h:mm"))
    else:
        table.warn(f"{cause} They were read as they stand; if that is wrong, set the option clock to mm:ss.")


def warn_of_merged_times(table: Table, times: Times) -> None:
    """A time that is merged down may be each row's, or that of all together."""
    for column in (source.column for source in times.sources if table.sheet.merged):
        rows = [row for row in table.rows if row.cell(column.index) == "" != table.cell(row, column)]
        if rows:
            table.warn(
                f"Under {quoted(column)}, a time is merged down into row "
                f"{name_some([str(row.number) for row in rows])}. It counts once, for its first row. "
                "If each row is a task, unmerge the cell and give each its time."
            )


def check_totals(table: Table, times: Times, totals: list[Row]) -> None:
    """Warn of a total that is the sum neither of all tasks, nor of a station's, nor of the rows beside it."""
    rows, station = table.rows_of(*table.rows), table.one("station")
    places = [row.number for row in totals]
    for source in times.sources if totals else ():
        timed = [(row, time) for row in rows if (time := source.peek(row))]
        everything = _Sum.of([time for _, time in timed])
        if all(everything.matches(stated) for row in totals if (stated := source.peek(row))):
            continue
        groups: dict[int | str, list[Seconds]] = defaultdict(list)
        for row, time in timed:
            groups[bisect(places, row.number)].append(time)
            groups[key(table.text(row, station))].append(time)
        by_group = {group: _Sum.of(own) for group, own in groups.items()}
        for at, row in enumerate(totals):
            named = (total_label(text) or key(text) for text in row.filled)
            sums = [everything, *(by_group.get(block, _Sum.of([])) for block in (at, at + 1))]
            sums += [by_group[name] for name in named if name in by_group]
            if (stated := source.peek(row)) and not any(total.matches(stated) for total in sums):
                nearest = min((total.value for total in sums), key=lambda value: abs(value - stated.value))
                written, added = (value / UNIT_SECONDS[stated.unit] for value in (stated.value, nearest))
                table.warn(
                    f"The total in row {row.number}, column {quoted(source.column)}, is {written:.10g} "
                    f"{stated.unit}, but the tasks add up to {added:.10g} {stated.unit}. Is a row missing?"
                )


class _Sum(NamedTuple):
    value: float
    rounding: float
    is_empty: bool

    @classmethod
    def of(cls, times: list[Seconds]) -> "_Sum":
        # A whole number is taken as exact, or a wrong total of whole seconds would pass.
        rounded = [time for time in times if 2 * time.rounding < UNIT_SECONDS[time.unit]]
        rounding = sum(min(time.rounding, time.value / 100) for time in rounded)
        return cls(sum(time.value for time in times), rounding, not times)

    def matches(self, total: Seconds) -> bool:
        slack = self.rounding + min(total.rounding, total.value / 100) + 1e-9 * total.value
        return abs(self.value - total.value) <= slack and not (self.is_empty and total.value)
