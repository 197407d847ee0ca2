"""The steps from a table and the sheets beside it to a line's JSON form."""

import re
from collections import Counter
from typing import Any, NamedTuple

from lineshare.importing.lines import efficiency, machines, staffing, takt
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.other_sheets import listed_demands, read_other_sheets, unit_on
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tasks import models, selection, stations, time_study, totals
from lineshare.importing.tasks.figures import Figures
from lineshare.importing.tasks.identity import Labels, choose_labels, task_ids
from lineshare.importing.tasks.links import Links, fold_list_rows, link_columns
from lineshare.importing.tasks.matrix import find_matrix
from lineshare.importing.tasks.outline import Outline
from lineshare.importing.tasks.roles import correct_roles
from lineshare.importing.tasks.steps import drop_steps
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.tasks.times import Times, choose_times, settle_clock, warn_of_unit
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_TASKS
from lineshare.model.line import SECONDS_PER_UNIT


class _Roles(NamedTuple):
    times: Times
    mix: dict[str, float]
    labels: Labels
    lists: dict[Column, str]
    matrix: tuple[Column, list[Column]] | None


class _Rows(NamedTuple):
    """What the rows that are no tasks still say about those that are."""

    with_dropped: list[Row]
    headings: dict[int, str]
    steps: dict[int, list[Row]]


def line_document(
    table: Table, sides: list[Table], topics: dict[str, str]
) -> tuple[dict[str, Any], list[Row]]:
    """The line's JSON form, and the row of each of its tasks. `topics` are the sheets' stated roles."""
    table.unit_elsewhere = next(filter(None, (unit_on(side.sheet) for side in sides)), None)
    roles = _give_roles(
        table, [side for side in sides if topics.get(side.sheet.name or "", "models") == "models"]
    )
    draft, rows = _draft(table, roles, _keep_tasks(table, roles))
    takt.find_own_takt(table, draft)
    read_other_sheets(sides, draft, table.reading, topics)
    if "matrix" in table.options and not draft.links.has_matrix:
        raise InvalidInput(
            [Fault("/matrix", "The option matrix is for a precedence matrix; none was found.")]
        )
    for task_id, before in draft.links.predecessors().items():
        draft.tasks[task_id] |= {"predecessors": before} if before else {}
    order = _station_order(table, roles.times, draft)
    efficiency.find_efficiency(table, sides, draft)
    machines.complete_kinds(table, draft)
    staffing.warn_of_head_count(table, draft, order)
    # The line keeps the table's unit where it can.
    unit = table.reading.time_unit if table.reading.time_unit in SECONDS_PER_UNIT else "s"
    takt.report_takt(table, draft, unit)
    return draft.document(order, unit), rows


def _give_roles(table: Table, sides: list[Table]) -> _Roles:
    selection.drop_stray_rows(table)
    matrix = None if "predecessors_column" in table.options else find_matrix(table)
    correct_roles(table)
    selection.choose_product(table)
    _check_count(table, most=4 * MAX_TASKS)
    listed = next(((side, demands) for side in sides if len(demands := listed_demands(side)) > 1), None)
    models.claim_listed_models(table, listed[1] if listed else {})
    times = choose_times(table)
    mix, is_listed = models.read_mix(table, times, listed[1] if listed else {})
    if listed and is_listed:
        table.reading.other_sheets[listed[0].sheet.name or ""] = "models"
    lists = link_columns(table)
    fold_list_rows(table, list(lists))
    time_study.fold_repeated_timings(table, times)
    return _Roles(times, mix, choose_labels(table, list(lists)), lists, matrix)


def _keep_tasks(table: Table, roles: _Roles) -> _Rows:
    times, labels = roles.times, roles.labels
    outline = Outline(table, times, labels)
    settle_clock(table, times)
    with_dropped = table.rows
    steps = drop_steps(table, times, labels)
    totals.check_totals(table, times, outline.totals, labels)
    selection.drop_unseen_rows(table, times, labels.name or labels.id)
    selection.drop_non_cycle_rows(table, times, labels.name)
    _check_count(table, most=MAX_TASKS)
    time_study.warn_of_running_clock(table, times)
    return _Rows(with_dropped, outline.headings, steps)


def _draft(table: Table, roles: _Roles, around: _Rows) -> tuple[Draft, list[Row]]:
    times, labels = roles.times, roles.labels
    kept = {row.number for row in table.rows}
    homes, sources = _place(table, roles, around)
    ids = _distinct(task_ids(table, labels.id, homes, around.with_dropped, bool(roles.lists)), homes, table)
    links = Links(table, ids, labels, [row for row in around.with_dropped if row.number not in kept])
    figures = Figures(table, times, list(roles.mix))
    links.read_columns(roles.lists)
    if roles.matrix:
        links.read_matrix(table, *roles.matrix)
    links.pass_on(around.steps)
    tasks = []
    for task_id, row, home, source in zip(ids, table.rows, homes, sources, strict=True):
        labelled = {"id": task_id, "name": table.text(row, labels.name), "station": home}
        tasks.append({name: value for name, value in labelled.items() if value} | figures.read(row, source))
    order = _working_order(table, labels, homes)
    table.reading.time_unit = ", ".join(sorted(figures.units))
    unit = table.reading.time_unit if table.reading.time_unit in UNIT_SECONDS else "s"
    draft = Draft({ids[at]: tasks[at] for at in order}, links, unit)
    draft.line["models"] = [{"id": name, "demand": demand} for name, demand in roles.mix.items()]
    staffing.read_operators(table, draft, homes)
    staffing.read_worker_columns(table, draft, ids)
    machines.read_stock_column(table, draft, ids)
    table.fault_errors()
    table.refuse_faults()
    if len(draft.tasks) < len(ids):
        repeated = [task_id for task_id, count in Counter(ids).items() if count > 1]
        raise InvalidInput(f"More than one task has the id {quoted(repeated)}.")
    warn_of_unit(table, times)
    return draft, [table.rows[at] for at in order]


def _place(table: Table, roles: _Roles, around: _Rows) -> tuple[list[str | None], list[TimeColumn]]:
    """Each task's station and column of times. A row with times at several stations now comes as often."""
    times = roles.times
    if not times.by_station:
        by_row = stations.stations_by_row(
            table, roles.labels.station, around.headings, around.with_dropped, around.steps
        )
        return [by_row.get(row.number) for row in table.rows], [times.sources[0]] * len(table.rows)
    placed = stations.spread_over_station_columns(table, times)
    table.rows = [row for row, _ in placed]
    _check_count(table, most=MAX_TASKS)
    return [stations.station_name(source) for _, source in placed], [times.single or s for _, s in placed]


def _station_order(table: Table, times: Times, draft: Draft) -> list[str]:
    tasks = list(draft.tasks.values())
    if not times.by_station:
        return stations.order_stations(table, tasks, draft.listed_stations)
    names, manned = list(map(stations.station_name, times.by_station)), {task["station"] for task in tasks}
    if empty := [name for name in names if name not in manned]:
        table.warn(f"Stations with no task were left out: {quoted(empty)}.")
    return [name for name in names if name in manned]


def _check_count(table: Table, most: int) -> None:
    if not table.rows:
        table.refuse_faults()
        raise InvalidInput(f"The table has no tasks under its headers in row {table.header.row.number}.")
    if len(table.rows) > most:
        raise InvalidInput(f"The table has {len(table.rows):,} rows; the limit is {MAX_TASKS:,} tasks.")


def _distinct(ids: list[str], homes: list[str | None], table: Table) -> list[str]:
    """A row with times at several stations gives several tasks."""
    per_row = Counter(row.number for row in table.rows)
    return [
        f"{task_id} at {home}" if per_row[row.number] > 1 else task_id
        for task_id, home, row in zip(ids, homes, table.rows, strict=True)
    ]


def _working_order(table: Table, labels: Labels, homes: list[str | None]) -> list[int]:
    """Positions of the rows, by their sequence numbers if they all have one."""
    order = list(range(len(table.rows)))
    columns = table.candidates("sequence", "sequence", "stage")
    if not table.is_named("sequence") and table.system == "SAP" and labels.id:
        columns = [labels.id]
    texts = [table.text(row, columns[0]) for row in table.rows] if columns else []
    if columns and columns[0].meaning.role == "stage" and "0" in texts and set(texts) != {"0"}:
        # 0 is ERPNext's blank.
        texts = []
    if not texts or not all(re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text) for text in texts):
        if table.is_named("sequence") and columns:
            raise Ambiguous(f"{quoted(headers(columns))} does not number every row.", "sequence_column", ())
        return order
    table.use("sequence", columns[0])
    numbers = list(map(float, texts))
    ordered = sorted(order, key=numbers.__getitem__)
    if len(set(numbers)) < len(numbers) and not table.system:
        # The numbers start again at each station, so they say nothing about the order of stations.
        first = {home: at for at, home in reversed(list(enumerate(homes)))}
        ordered.sort(key=lambda at: first[homes[at]])
    if ordered != order:
        table.warn(f"The rows were put in the order of {quoted([columns[0].header])}.")
    return ordered
