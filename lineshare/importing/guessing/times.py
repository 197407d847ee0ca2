"""Which columns hold the times."""

from itertools import takewhile

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.time_rivals import (
    MOST_RIVALS,
    agree,
    best_of,
    holds_work,
    is_part_of_a_time,
    is_result_of_a_study,
    no_times,
)
from lineshare.importing.lines.stations import working_stations
from lineshare.importing.lines.times import Times
from lineshare.importing.mappings.mapping import SERIES, option_of
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_TASKS

_MOST_UNNUMBERED_STATIONS = 100


def propose_times(table: Proposal) -> Times:
    """The one column of times, or the column of each station, model, observation or worker."""
    models, observations = _series(table, "model"), _series(table, "observation")
    if models and observations:
        cause = "The table has columns for models and for observations, and only one kind can be read."
        raise Ambiguous(cause, "observation_columns", ["none"])
    table.give("worker", table.all_of_kind("one_worker"))
    if models or observations:
        _time_beside_series(table, is_of_models=bool(models))
    else:
        _single_or_by_station(table)
    table.give("model", models)
    table.give("observation", observations)
    table.times = times = Times(table)
    table.give("station_time", [source.column for source in times.by_station])
    sources = [each for source in times.sources for each in (source, *source.added)]
    table.give("unit", list(dict.fromkeys(source.unit_column for source in sources if source.unit_column)))
    if times.single and not times.single.start and "time" not in table.stated:
        _warn_of_other_times(table, times.single)
    _warn_of_unit(table, times.sources[0])
    if observations:
        table.warn(
            f"{quoted(*observations)} were read as repeated timings, "
            f"which give {'cv' if times.single else 'the mean time and cv'}. If they are not, set the option "
            "observation_columns to none, or name them in the option model_columns or in "
            "the option worker_columns."
        )
    return times


def _series(table: Proposal, role: str) -> list[Column]:
    """The columns of the models or of the observations. Naming one column of times switches them off."""
    if role in table.stated:
        if table.stated[role] and "station_time" in table.stated:
            raise InvalidInput(f"The option {option_of(role)} does not go with the option station_columns.")
        return [column for column in table.columns if column in table.stated[role]]
    columns = table.all_of_kind(SERIES[role])
    # A model's column may be blank throughout, where all its times are the usual ones.
    if not (role == "model" and table.of_kind("time") and all(column.meaning.unit for column in columns)):
        columns = table.of_kind(SERIES[role])
    return columns if len(columns) > 1 and table.stated.keys().isdisjoint(("time", "station_time")) else []


def _time_beside_series(table: Proposal, *, is_of_models: bool) -> None:
    """A column such as Total or Max time only sums the series up."""
    summaries = [
        column
        for column in table.of_kind("time", "other_time")
        if vocabulary.total_label(column.header) is not None
        or (is_of_models and vocabulary.hints_at("average", column.header))
        or (table.kinds[column] == "other_time" and not is_result_of_a_study(column))
    ]
    table.recast(summaries, "summary")
    columns = _time_columns(table, may_be_empty=False)
    table.give("time", [column for column in columns if not is_of_models or table.kinds[column] == "time"])


def _single_or_by_station(table: Proposal) -> None:
    stations = _station_columns(table)
    is_by_station = "station_time" in table.stated and "time" not in table.stated
    columns = [] if is_by_station else _time_columns(table, may_be_empty=True)
    if columns and table.kinds[columns[0]] == "other_time":
        # Beside the stations' own times, a column such as Total time only adds them up.
        cells = (source.peek(row) for source in _sources(table, stations) for row in table.rows)
        columns = [] if any(time and time.value != 1 for time in cells) else columns
    table.give("time", columns)
    if table.give("station_time", stations) or columns:
        return
    if (start := table.candidates("start")[:1]) and (finish := table.candidates("finish")[:1]):
        table.roles |= {"start": start, "finish": finish}
        table.warn(f"Each time is {quoted(*finish)} less {quoted(*start)}.")
    elif not table.of_kind("one_worker") and not table.give("station_time", _unnumbered_stations(table)):
        raise no_times(table)


def _sources(table: Proposal, columns: list[Column]) -> list[TimeColumn]:
    return [TimeColumn(table, column) for column in columns]


def _time_columns(table: Proposal, *, may_be_empty: bool) -> list[Column]:
    """Several only if the user adds them up."""
    if "time" in table.stated or "finish" in table.stated:
        return list(table.stated.get("time", ()))
    sure = table.of_kind("time")
    others = [column for column in table.of_kind("other_time") if holds_work(table, column)]
    if any(vocabulary.key(column.header) == "max" for column in table.columns):
        sure = [column for column in sure if vocabulary.key(column.header) != "min"]
    working = [column for column in sure if holds_work(table, column)]
    working = [column for column in working if (column.meaning.quantity or 1) == 1] or working
    if finished := _most_finished(table, [*working, *others]):
        working, others = finished, []
    if rivals := working or others or (sure if may_be_empty else []):
        return [best_of(table, rivals, others)]
    # An empty column of times is still that column, and its blanks are faults of their rows.
    return table.all_of_kind("time")[:1] if may_be_empty and not table.of_kind("one_station") else []


def _most_finished(table: Proposal, columns: list[Column]) -> list[Column]:
    """A time study's standard time outranks its normal time, and that its observed one."""
    stages = {column: vocabulary.stage_of_time(column.header) for column in columns}
    is_unfinished = not {"observed", "normal"}.isdisjoint(stages.values())
    is_study = is_unfinished or table.of_kind("rating", "allowance", "observation")
    for stage in ("standard", "normal") if is_study else ():
        if finished := [column for column in columns if stages[column] == stage]:
            table.recast([column for column in columns if column not in finished], "summary")
            return finished
    return []


def _station_columns(table: Proposal) -> list[Column]:
    columns = table.all_of_kind("one_station")
    if "station_time" in table.stated:
        columns = list(table.stated["station_time"])
    elif (
        len(columns) < 2
        or not table.of_kind("one_station")
        or "station" in table.stated
        or table.of_kind("station")
    ):
        return []
    entries = (row.cell(column.index) for row in table.rows for column in columns)
    if sum(entry not in ("", "-", "0", 0) for entry in entries) > 2 * MAX_TASKS:
        raise InvalidInput(f"The stations' columns hold more than the limit of {MAX_TASKS:,} tasks.")
    return columns


def _unnumbered_stations(table: Proposal) -> list[Column]:
    """Columns of any name that share out the rows' times among them, one time to a row."""
    unknown = [c for c in table.all_of_kind(None) if c.meaning.term not in ("", *vocabulary.WORDS["total"])]
    if len(unknown) > _MOST_UNNUMBERED_STATIONS or table.candidates("station"):
        return []
    sources = [s for s in _sources(table, unknown) if s.has_readable_unit() and holds_work(table, s.column)]
    columns = [source.column for source in sources]
    if len(columns) < 2 or any(column.meaning.term in vocabulary.WORDS["kind_of_work"] for column in columns):
        return []
    rows = takewhile(lambda row: "" not in map(vocabulary.total_label, row.filled), table.rows)
    counts = [sum(bool((time := source.peek(row)) and time.value) for source in sources) for row in rows]
    if counts.count(1) < max(len(counts) - counts.count(0) - 1, len(columns)):
        return []
    table.warn(f"The columns {quoted(*columns)} were taken for stations, each with its tasks' times.")
    return columns


def ask_about_shared_rows(table: Proposal, times: Times) -> None:
    """A row with times at several stations gives several tasks only if the user names those columns."""
    columns = [source.column for source in times.by_station]
    for row in table.rows if columns and "station_time" not in table.stated else ():
        if len(working := working_stations(times, row)) > 1:
            cause = (
                f"Row {row.number} has entries under {quoted(*(source.column for source in working))}. "
                "If each is a task of its own at that station, name the stations' columns."
            )
            if all(vocabulary.is_numbered_worker(column.header) for column in columns):
                cause += " (If each is a worker's own time, name them in the option worker_columns.)"
            raise Ambiguous(cause, "station_columns", [table.letters(columns)])


def _warn_of_other_times(table: Proposal, chosen: TimeColumn) -> None:
    others = [c for c in table.columns if table.kinds[c] == "other_time" or is_part_of_a_time(table, c)]
    sources = _sources(table, [column for column in others[:MOST_RIVALS] if column != chosen.column])
    unused = [
        s.column
        for s in sources
        if s.has_readable_unit() and holds_work(table, s.column) and not agree(chosen, s)
    ]
    if unused or table.kinds[chosen.column] == "other_time":
        rivals = f", and not from {quoted(*unused)}" if unused else ""
        table.warn(
            f"Times come from {quoted(chosen.column)}{rivals}. "
            "The option time_column picks another column, or adds several up."
        )


def _warn_of_unit(table: Proposal, source: TimeColumn) -> None:
    """If the file's unit was overruled, or taken from outside the column."""
    column, given = source.column, table.options.get("time_unit")
    in_header, in_file = column.meaning.unit, table.scale(column).unit
    if own := table.layout.units.get(column):
        if own != in_file and in_file in UNIT_SECONDS:
            table.warn(f"The file has {quoted(column)} in {in_file}, but the mapping made it {own}.")
    elif given and in_header and given != in_header:
        table.warn(f"The header {quoted(column)} says {in_header}, but the option time_unit made it {given}.")
    elif source.unit and not (given or in_header or source.unit_column):
        in_minutes = column.meaning.term in table.headers_in_minutes
        origin = f"{table.system} keeps them" if in_minutes else "the text above the table says"
        origin = "another sheet says" if source.unit == table.unit_elsewhere else origin
        table.warn(f"Times were read in {source.unit}, as {origin}. The option time_unit sets another unit.")
