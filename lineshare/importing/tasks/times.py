"""Which columns hold the times, and what is worth a warning about them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile
from statistics import fmean

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Measure, Row, as_text
from lineshare.importing.tables.table import Column, Table, headers, letters
from lineshare.importing.tables.values import Unreadable
from lineshare.importing.tasks.time_column import TimeColumn, stated_unit
from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_TASKS

_MOST_UNNUMBERED_STATIONS = 100
_MOST_RIVALS = 12
_ROWS_SAMPLED = 200
_MOST_APART = 3


@dataclass
class Times:
    """One column of times, or one for each station, model or observation, or both."""

    single: TimeColumn | None
    by_station: list[TimeColumn] = field(default_factory=list)
    by_model: list[TimeColumn] = field(default_factory=list)
    observations: list[TimeColumn] = field(default_factory=list)
    by_worker: list[TimeColumn] = field(default_factory=list)

    @property
    def sources(self) -> list[TimeColumn]:
        """The columns that times are read from."""
        if self.single:
            return [self.single, *self.by_model]
        return self.by_station or self.by_model or self.observations or self.by_worker

    def is_blank(self, row: Row) -> bool:
        """Whether the row has nothing in any column of times."""
        return all(source.is_blank(row) for source in self.sources)

    def peek(self, row: Row) -> float | None:
        """The row's seconds over all columns of times, without recording a fault."""
        found = [time.value for source in self.sources if (time := source.peek(row))]
        return sum(found) if found else None


def choose_times(table: Table) -> Times:
    """Find the one column of times, or the column of each station, model or observation."""
    models, observations = (_series(table, role) for role in ("one_model", "observation"))
    if models or observations:
        times = _times_in_series(table, models, observations)
    else:
        times = _single_or_by_station(table)
    if (single := times.single) and single.start:
        table.use("start", single.start.column)
        table.use("finish", single.column)
    elif single:
        table.use_all("time", [source.column for source in (single, *single.added)], "+")
        _warn_of_other_times(table, single)
    if unit_column := times.sources[0].unit_column:
        table.use("unit", unit_column)
    table.use_all("stations", [source.column for source in times.by_station])
    table.use_all("models", [source.column for source in times.by_model])
    table.use_all("observations", [source.column for source in times.observations])
    for source in (*times.sources, *times.observations):
        has_formats = any(isinstance(row.cell(source.column.index), Measure) for row in table.rows)
        unit = "d" if source.unit in vocabulary.WORDS["days"] else source.unit
        if unit and unit in (*UNIT_SECONDS, "d") and (source.column.index in table.units or not has_formats):
            table.units_read[source.column.index] = unit
    table.fill_spans([source.column for source in times.by_model])
    if times.observations:
        table.warn(
            f"{quoted(source.column.header for source in times.observations)} were read as repeated timings, "
            f"which give {'cv' if times.single else 'the mean time and cv'}. If they are not, set the option "
            "observation_columns to none, or name them in the option model_columns or in "
            "the option worker_columns."
        )
    return times


def _series(table: Table, role: str) -> list[Column]:
    """The columns of the models or of the observations. Naming one column of times switches them off."""
    option = "model_columns" if role == "one_model" else "observation_columns"
    if option in table.options:
        listed = table.listed(option)
        if listed and "station_columns" in table.options:
            raise InvalidInput(f"The option {option} does not go with the option station_columns.")
        return [column for column in table.columns if column in listed]
    # A model's column may be blank throughout, where all its times are the usual ones.
    columns = [column for column in table.columns if column.meaning.role == role and role == "one_model"]
    columns = columns if table.with_role("time") and all(c.meaning.unit for c in columns) else []
    columns = columns or table.with_role(role)
    is_overruled = table.is_named("time") or "station_columns" in table.options
    return columns if len(columns) > 1 and not is_overruled else []


def _times_in_series(table: Table, models: list[Column], observations: list[Column]) -> Times:
    if models and observations:
        cause = "The table has columns for models and for observations, and only one kind can be read."
        raise Ambiguous(cause, "observation_columns", ["none"])
    # Beside a series, a column such as Total or Max time only sums it up.
    summaries = [
        column
        for column in table.with_role("time", "other_time")
        if vocabulary.total_label(column.header) is not None
        or (models and vocabulary.hints_at("average", column.header))
        or (column.meaning.role == "other_time" and not _is_result_of_a_study(column))
    ]
    table.recast(summaries, "summary")
    single = _time_column(table, may_be_empty=False)
    if models and single and not table.is_named("time") and single.column.meaning.role == "other_time":
        single = None
    return Times(
        single,
        by_model=[TimeColumn(table, column, like=single) for column in models],
        observations=[TimeColumn(table, column) for column in observations],
    )


def _is_result_of_a_study(column: Column) -> bool:
    return bool(vocabulary.stage_of_time(column.header)) or vocabulary.hints_at("average", column.header)


def _single_or_by_station(table: Table) -> Times:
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
        single = _finish_less_start(table)
    if single is None and not by_station and (workers := table.with_role("one_worker")):
        return Times(None, by_worker=[TimeColumn(table, column) for column in workers])
    if single is None and not by_station:
        by_station = [TimeColumn(table, column) for column in _unnumbered_station_columns(table)]
    if single is None and not by_station:
        raise _no_times(table)
    return Times(single, by_station)


def _finish_less_start(table: Table) -> TimeColumn | None:
    start, finish = table.candidates("start"), table.candidates("finish")
    if not (start and finish):
        return None
    first, last = TimeColumn(table, start[0]), TimeColumn(table, finish[0])
    first.unit, last.unit, last.start = first.unit or last.unit, last.unit or first.unit, first
    table.warn(f"Each time is {quoted([finish[0].header])} less {quoted([start[0].header])}.")
    return last


def _no_times(table: Table) -> Ambiguous:
    """The likeliest columns come first."""
    parts = [column for column in table.columns if _is_part_of_a_time(column)]
    figures = [c for c in table.with_role(None, "cycle", "rate") if _holds_times(table, c)]
    are_kinds = any(column.meaning.term in vocabulary.WORDS["kind_of_work"] for column in parts)
    cause, sums = "No column of task times was found.", ["+".join(headers(parts))] * (len(parts) > 1)
    figures.sort(key=lambda column: column.meaning.unit is None)
    others = [column for column in figures if column.meaning.role is None]
    if len(others) > 1 and not are_kinds:
        if _are_alike(table, others):
            return _several_times(cause, others, sums)
        cause += " (If several columns hold the times of models, name them in the option model_columns.)"
    if rates := [column for column in figures if column.meaning.role == "rate"]:
        cause += (
            f" {quoted(headers(rates))} is a rate of output; if it is chosen, times are worked out from it."
        )
    return Ambiguous(cause, "time_column", [*sums, *headers(figures or table.columns)])


def _figures_in(table: Table, column: Column) -> list[float]:
    values = []
    for row in table.rows[:_ROWS_SAMPLED]:
        with suppress(Unreadable):
            values.append(table.numbers.time(row.cell(column.index)).value)
    return values


def _holds_times(table: Table, column: Column) -> bool:
    """A code may start with a digit too."""
    values, entries = _figures_in(table, column), table.entries(column)[:_ROWS_SAMPLED]
    return any(values) and 2 * len(values) > len(entries)


def _are_alike(table: Table, columns: list[Column]) -> bool:
    """Models take about as long as each other; a count or an id beside a time does not."""
    means = [fmean(filter(None, _figures_in(table, column))) for column in columns]
    has_one_unit = len({column.meaning.unit for column in columns}) == 1
    return has_one_unit and max(means) <= _MOST_APART * min(means)


def _several_times(cause: str, columns: list[Column], sums: list[str]) -> Ambiguous:
    """Columns of figures side by side are most often models; adding them up would be far off."""
    cause += (
        f" If {quoted(headers(columns))} are the times of several models, name them as such. (The option "
        "observation_columns takes them for repeated timings, and the option time_column picks one"
        f"{''.join(f', or adds them up as {quoted([each])}' for each in sums)}.)"
    )
    return Ambiguous(cause, "model_columns", [letters(columns)])


def _rivals(table: Table, sources: list[TimeColumn]) -> Ambiguous:
    columns = list(dict.fromkeys(source.column for source in sources))
    told_apart = [set(vocabulary.words(column.header)) for column in columns]
    own_words = {word for each in told_apart for word in each - set.intersection(*told_apart)}
    is_known = any(
        len(word) > 1 and (vocabulary.meaning(word).role or word in vocabulary.WORDS["kind_of_work"])
        for word in own_words
    )
    if all(c.meaning.role == "other_time" and not _is_result_of_a_study(c) for c in columns) and not is_known:
        return _several_times("More than one column could give the time.", columns, [])
    cause = "More than one column could give the time, and they disagree."
    hint = "(If they are the times of several models, name them in the option model_columns.)"
    return Ambiguous(f"{cause} {hint}", "time_column", headers(columns))


def _station_columns(table: Table) -> list[Column]:
    listed = table.listed("station_columns")
    columns = listed or [column for column in table.columns if column.meaning.role == "one_station"]
    is_ordered = table.options.get("station_columns", "$")[:1] != "$"
    if not is_ordered and all(vocabulary.meaning(column.header).role == "one_station" for column in columns):
        columns.sort(key=lambda column: int("0" + "".join(re.findall("[0-9]", column.header))[:9]))
    if "station_columns" in table.options:
        return listed
    has_station_column = table.is_named("station") or table.with_role("station")
    return columns if len(columns) > 1 and table.with_role("one_station") and not has_station_column else []


def _unnumbered_station_columns(table: Table) -> list[Column]:
    """Columns of any name that share out the rows' times among them, one time to a row."""
    unknown = [TimeColumn(table, c) for c in table.columns if c.meaning.role is None and c.meaning.term]
    unknown = [s for s in unknown if s.column.meaning.term not in vocabulary.WORDS["total"]]
    if len(unknown) > _MOST_UNNUMBERED_STATIONS:
        return []
    numeric = [source for source in unknown if source.has_readable_unit() and source.holds_work()]
    if table.candidates("station") or any(
        s.column.meaning.term in vocabulary.WORDS["kind_of_work"] for s in numeric
    ):
        return []
    rows = takewhile(
        lambda row: all(vocabulary.total_label(as_text(c)) != "" for c in row.cells if c), table.rows
    )
    counts = [sum(bool((time := s.peek(row)) and time.value) for s in numeric) for row in rows]
    is_one_each = counts.count(1) >= max(2, len(counts) - counts.count(0) - 1, len(numeric))
    if len(numeric) < 2 or not is_one_each:
        return []
    columns = [source.column for source in numeric]
    table.warn(f"The columns {quoted(headers(columns))} were taken for stations, each with its tasks' times.")
    return columns


def _is_part_of_a_time(column: Column) -> bool:
    role, unit, term = column.meaning[:3]
    is_total = vocabulary.total_label(column.header) is not None
    return (
        role is None and not is_total and (unit in UNIT_SECONDS or term in vocabulary.WORDS["kind_of_work"])
    )


def _warn_of_other_times(table: Table, chosen: TimeColumn) -> None:
    if table.is_named("time"):
        return
    others = [c for c in table.columns if c.meaning.role == "other_time" or _is_part_of_a_time(c)][
        :_MOST_RIVALS
    ]
    sources = [TimeColumn(table, column) for column in others if column != chosen.column]
    unused = [s.column for s in sources if s.has_readable_unit() and s.holds_work() and not _agree(chosen, s)]
    if unused or chosen.column.meaning.role == "other_time":
        rivals = f", and not from {quoted(headers(unused))}" if unused else ""
        table.warn(
            f"Times come from {quoted([chosen.column.header])}{rivals}. "
            "The option time_column picks another column, or adds several up."
        )


def _most_finished(table: Table, sources: list[TimeColumn]) -> list[TimeColumn]:
    """A time study's standard time outranks its normal time, and that its observed one."""
    stages = {source: vocabulary.stage_of_time(source.column.header) for source in sources}
    is_unfinished = not {"observed", "normal"}.isdisjoint(stages.values())
    is_study = is_unfinished or table.with_role("rating", "allowance", "observation")
    for stage in ("standard", "normal") if is_study else ():
        if finished := [source for source in sources if stages[source] == stage]:
            table.recast([source.column for source in sources if source not in finished], "summary")
            return finished
    return []


def _time_column(table: Table, *, may_be_empty: bool = True) -> TimeColumn | None:
    sure = [TimeColumn(table, column) for column in table.candidates("time")]
    if table.is_named("time"):
        sure[0].added = sure[1:]
        return sure[0]
    if table.is_named("finish"):
        return None
    others = [TimeColumn(table, column) for column in table.with_role("other_time")]
    others = [source for source in others if source.holds_work()]
    if any(vocabulary.key(column.header) == "max" for column in table.columns):
        sure = [source for source in sure if vocabulary.key(source.column.header) != "min"]
    working = [source for source in sure if source.holds_work()]
    working = [source for source in working if (source.column.meaning.quantity or 1) == 1] or working
    if finished := _most_finished(table, [*working, *others]):
        working, others = finished, []
    rivals = working or others or (sure if may_be_empty else [])
    if not rivals:
        # An empty column of times is still that column, and its blanks are faults of their rows.
        empty = [column for column in table.columns if column.meaning.role == "time"]
        return (
            TimeColumn(table, empty[0])
            if empty and may_be_empty and not table.with_role("one_station")
            else None
        )
    if len(rivals) + len(others) > _MOST_RIVALS:
        raise _rivals(table, [*rivals, *others])
    best = (
        rivals[0]
        if len(rivals) == 1
        else min(rivals, key=lambda source: (source.unit is None, source.unit != "s", _rounding(source)))
    )
    if not all(_agree(best, rival) for rival in rivals if rival is not best):
        raise _rivals(table, [*rivals, *others])
    return best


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
    groups = (_clock_readings(table, sources) for sources in (times.sources, times.observations))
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


def _clock_readings(table: Table, sources: list[TimeColumn]) -> list[float]:
    cells = ((source, row) for source in sources if not source.start for row in table.rows)
    written = (source.written(row) for source, row in cells if source.peek(row))
    return [time.value for time in written if time and time.colons == 2]


def warn_of_unit(table: Table, times: Times) -> None:
    """Warn if the time unit was assumed, overruled, or taken from outside the column."""
    source, given = times.sources[0], table.options.get("time_unit")
    stated, header = source.column.meaning.unit, quoted([source.column.header])
    if any(each.assumed_a_unit for source in times.sources for each in (source, *source.added)):
        table.warn(
            "The table states no time unit, so seconds were assumed. The option time_unit sets another."
        )
    elif (own := table.units.get(source.column.index)) and (said := stated_unit(table, source.column)):
        if own != said and said in UNIT_SECONDS:
            table.warn(f"The file has {header} in {said}, but the mapping made it {own}.")
    elif given and stated and given != stated:
        table.warn(f"The header {header} says {stated}, but the option time_unit made it {given}.")
    elif source.unit and not (given or stated or source.unit_column or source.column.index in table.units):
        in_minutes = source.column.meaning.term in table.headers_in_minutes
        origin = f"{table.system} keeps them" if in_minutes else "the text above the table says"
        origin = "another sheet says" if source.unit == table.unit_elsewhere else origin
        table.warn(f"Times were read in {source.unit}, as {origin}. The option time_unit sets another unit.")
