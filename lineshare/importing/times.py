"""Which columns hold the times, and what is worth a warning about them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sheet import Row, as_text
from lineshare.importing.table import Column, Table, headers
from lineshare.importing.time_column import TimeColumn
from lineshare.importing.values import is_blank
from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_TASKS

_MOST_UNNUMBERED_STATIONS = 100
_MOST_RIVALS = 12


@dataclass
class Times:
    """One column of times, or one for each station, or both."""

    single: TimeColumn | None
    by_station: list[TimeColumn]

    @property
    def sources(self) -> list[TimeColumn]:
        """The columns that times are read from."""
        return [self.single] if self.single else self.by_station

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in any column of times."""
        return all(source.is_blank(row) for source in self.sources)

    def peek(self, row: Row) -> float | None:
        """The row's seconds over all columns of times, without recording a fault."""
        found = [time.value for source in self.sources if (time := source.peek(row))]
        return sum(found) if found else None


def choose_times(table: Table) -> Times:
    """Find the one column of times, or the column of each station."""
    columns = _station_columns(table)
    entries = (row.cell(column.index) for row in table.rows for column in columns)
    if sum(entry not in ("", "-", "0", 0) for entry in entries) > 2 * MAX_TASKS:
        raise InvalidInput(f"The stations' columns hold more than the limit of {MAX_TASKS:,} tasks.")
    by_station = [TimeColumn(table, column) for column in columns]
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
        parts = headers(column for column in table.columns if _is_part_of_a_time(column))
        choices = [*(["+".join(parts)] if len(parts) > 1 else []), *headers(table.columns)]
        raise Ambiguous("No column of task times was found.", "time_column", choices)
    if single:
        table.use("time", single.column)
        table.used.update(other.column for other in single.added)
        table.reading.columns["time"] = "+".join(source.column.header for source in (single, *single.added))
        _warn_of_other_times(table, single)
        if single.unit_column:
            table.use("unit", single.unit_column)
    if by_station:
        table.used.update(source.column for source in by_station)
        table.reading.columns["stations"] = ", ".join(source.column.header for source in by_station)
    return Times(single, by_station)


def _station_columns(table: Table) -> list[Column]:
    if listed := table.options.get("station_columns"):
        if re.fullmatch("[A-Za-z]+:[A-Za-z]+", listed):
            first, last = sorted(
                table.column_called(name, "station_columns").index for name in listed.split(":")
            )
            return [column for column in table.columns if first <= column.index <= last]
        return list(dict.fromkeys(table.column_called(name, "station_columns") for name in listed.split(",")))
    columns = [column for column in table.columns if column.meaning.role == "one_station"]
    columns.sort(key=lambda column: int("0" + "".join(re.findall("[0-9]", column.header))[:9]))
    has_station_column = table.is_named("station") or table.with_role("station")
    return columns if len(columns) > 1 and table.with_role("one_station") and not has_station_column else []


def _unnumbered_station_columns(table: Table) -> list[Column]:
    """Columns of any name that share out the rows' times among them, one time to a row."""
    unknown = [TimeColumn(table, c) for c in table.columns if c.meaning.role is None and c.meaning.term]
    unknown = [s for s in unknown if s.column.meaning.term not in vocabulary.WORDS["total"]]
    if len(unknown) > _MOST_UNNUMBERED_STATIONS:
        return []
    numeric = [source for source in unknown if _is_numeric(source) and _holds_work(source)]
    if table.candidates("station") or any(
        s.column.meaning.term in vocabulary.WORDS["kind_of_work"] for s in numeric
    ):
        return []
    counts = [sum(bool((time := s.peek(row)) and time.value) for s in numeric) for row in table.rows]
    is_one_each = counts.count(1) >= max(2, len(counts) - 2, len(numeric))
    if len(numeric) < 2 or not is_one_each:
        return []
    columns = [source.column for source in numeric]
    table.warn(f"The columns {quoted(headers(columns))} were taken for stations, each with its tasks' times.")
    return columns


def _is_part_of_a_time(column: Column) -> bool:
    role, unit, term = column.meaning[:3]
    is_total = vocabulary.total_label(column.header) is not None
    is_rate = re.search(r"(/|\bper )\s*(h|hr|hour|day|min)\b", column.header, re.IGNORECASE)
    return (
        role is None
        and not is_total
        and not is_rate
        and (unit is not None or term in vocabulary.WORDS["kind_of_work"])
    )


def _warn_of_other_times(table: Table, chosen: TimeColumn) -> None:
    if table.is_named("time"):
        return
    others = [c for c in table.columns if c.meaning.role == "other_time" or _is_part_of_a_time(c)][
        :_MOST_RIVALS
    ]
    sources = [TimeColumn(table, column) for column in others if column != chosen.column]
    unused = [s.column for s in sources if _is_numeric(s) and _holds_work(s) and not _agree(chosen, s)]
    if unused or chosen.column.meaning.role == "other_time":
        rivals = f", and not from {quoted(headers(unused))}" if unused else ""
        table.warn(
            f"Times come from {quoted([chosen.column.header])}{rivals}. "
            "The option time_column picks another column, or adds several up."
        )


def _is_numeric(source: TimeColumn) -> bool:
    cells = [as_text(row.cell(source.column.index)) for row in source.table.rows]
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(cell.lstrip("'+.,")[:1].isdecimal() for cell in filled) > len(filled)


def _time_column(table: Table) -> TimeColumn | None:
    sure = [TimeColumn(table, column) for column in table.candidates("time")]
    if table.is_named("time"):
        sure[0].added = sure[1:]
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
    if len(rivals) + len(others) > _MOST_RIVALS:
        raise table.rivals("time", [source.column for source in dict.fromkeys([*rivals, *others])])
    best = min(rivals, key=lambda source: (source.unit is None, source.unit != "s", _rounding(source)))
    if not all(_agree(best, rival) for rival in rivals if rival is not best):
        raise table.rivals("time", [source.column for source in dict.fromkeys([*rivals, *others])])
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
    """Warn if the time unit was assumed, overruled, or taken from outside the column."""
    source, given = times.sources[0], table.options.get("time_unit")
    stated, header = source.column.meaning.unit, quoted([source.column.header])
    if any(each.assumed_a_unit for source in times.sources for each in (source, *source.added)):
        table.warn(
            "The table states no time unit, so seconds were assumed. The option time_unit sets another."
        )
    elif given and stated and given != stated:
        table.warn(f"The header {header} says {stated}, but the option time_unit made it {given}.")
    elif source.unit and not (given or stated or source.unit_column):
        in_minutes = source.column.meaning.term in table.headers_in_minutes
        origin = f"{table.system} keeps them" if in_minutes else "the text above the table says"
        table.warn(f"Times were read in {source.unit}, as {origin}. The option time_unit sets another unit.")
