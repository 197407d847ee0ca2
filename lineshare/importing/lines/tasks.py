"""From the table of tasks to a draft of the line."""

import re
from collections import Counter

from lineshare.importing.lines import machines, selection, staffing, stations, times
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.figures import Figures
from lineshare.importing.lines.ids import task_ids
from lineshare.importing.lines.links import Links
from lineshare.importing.lines.models import read_mix
from lineshare.importing.lines.times import Times
from lineshare.importing.lines.watch import settle_watch
from lineshare.importing.options import NO_COLUMN, Ambiguous, quoted
from lineshare.importing.tables.table import WORK, Layout, Notes, Table
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.model.errors import InvalidInput

_ASSUMED = "The table states no time unit, so seconds were assumed. The option time_unit sets another."
_REASONS = {
    NO_COLUMN: "named in skip_rows",
    "note": "a heading or a note",
    "total": "a total",
    "heading": "a station's heading",
    "demand": "the models' demands",
    "step": "a step, which its sub-steps add up to; the option keep_rows reads it as a task",
    "inactive": "no work of the cycle",
}


def read_tasks(layout: Layout, notes: Notes, listed_models: dict[str, float]) -> Draft:
    """Apply the layout. `listed_models` has the demands that another sheet gives."""
    note_left_out(layout, notes)
    whole = Table(layout, notes)
    product, others = selection.other_products(whole)
    whole = whole.without(others)
    _fault_stray_parts(whole)
    mix, own_times = read_mix(whole, listed_models), Times(whole)
    table, homes, sources = _placed(_tasks_alone(whole, own_times), whole, own_times)
    work, kept = whole.rows_as(*WORK), {row.number for row in table.rows}
    ids, names = task_ids(table, homes, work), table.texts(table.one("name"))
    links = Links(table, ids, [row for row in work if row.number not in kept])
    figures = Figures(table, own_times, list(mix))
    links.read_own()
    tasks = {}
    for at in (order := _working_order(table, whole, homes)):
        labels = {"id": ids[at], "name": names[at], "station": homes[at]}
        fields = figures.read(table.rows[at], sources[at])
        tasks[ids[at]] = {field: text for field, text in labels.items() if text} | fields
    units = ", ".join(sorted(figures.units))
    draft = Draft(table.with_rows(table.rows[at] for at in order), tasks, links, units, product)
    draft.station_columns = list(map(stations.station_name, own_times.by_station))
    draft.line["models"] = [{"id": name, "demand": demand} for name, demand in mix.items()]
    staffing.read_operators(table, draft, homes)
    staffing.read_worker_columns(table, draft, ids)
    machines.read_stock_column(table, draft, ids)
    table.fault_errors()
    table.refuse_faults()
    if repeated := [task_id for task_id, count in Counter(ids).items() if count > 1]:
        raise InvalidInput(f"More than one task has the id {quoted(*repeated)}.")
    if any(each.assumed_a_unit for source in own_times.sources for each in (source, *source.added)):
        table.warn(_ASSUMED)
    return draft


def note_left_out(layout: Layout, notes: Notes) -> None:
    """Give each row that the layout leaves out its reason, unless the notes have a closer one."""
    below = {n: each.role for n, each in layout.rows.items() if n > layout.header.row.number}
    by_role = {number: _REASONS[role] for number, role in below.items() if role in _REASONS}
    above = {row.number: "above the headers" for row in layout.header.above}
    notes.left_out = by_role | notes.left_out | above


def _fault_stray_parts(table: Table) -> None:
    """A row that the user calls a part of another that is no task would be lost without a word."""
    firsts = {row.number for row in table.rows_as(*WORK)}
    for row in table.rows_as("part"):
        (first,) = table.row_roles[row.number].refers_to
        if first not in firsts:
            table.fault(row, None, f"it is a part of row {first}, which is no task.")


def _tasks_alone(whole: Table, own_times: Times) -> Table:
    times.settle_clock(whole.only(*WORK), own_times)
    settle_watch(whole, own_times)
    times.warn_of_merged_times(whole.only("task", "part", "note", "inactive"), own_times)
    # A spreadsheet's total takes in the rows that it hides.
    times.check_totals(whole.only("task", "inactive"), own_times, whole.rows_as("total"))
    table = whole.only("task")
    table = table.without(selection.marked_rows(table, own_times.sources[0].column))
    selection.check_count(table)
    selection.warn_of_struck_cells(table)
    return table


def _placed(table: Table, whole: Table, own_times: Times) -> tuple[Table, list[str | None], list[TimeColumn]]:
    """With each task's station and column of times. A row with times at several stations comes as often."""
    if not own_times.by_station:
        by_row = stations.stations_by_row(table, whole)
        return table, [by_row.get(row.number) for row in table.rows], own_times.sources[:1] * len(table.rows)
    placed = []
    for row in table.rows:
        if not (working := stations.working_stations(own_times, row)):
            table.fault(row, None, "the time is blank: no station's column has an entry.")
        placed += [(row, source) for source in working]
    table = table.with_rows(row for row, _ in placed)
    selection.check_count(table)
    return table, [stations.station_name(s) for _, s in placed], [own_times.single or s for _, s in placed]


def numbers_every_row(texts: list[str]) -> bool:
    """Whether a column with these cells can put the rows in order."""
    return all(re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text) for text in texts)


def _working_order(table: Table, whole: Table, homes: list[str | None]) -> list[int]:
    """Positions of the rows, by their sequence numbers."""
    order = list(range(len(table.rows)))
    if not (column := table.one("sequence")):
        return stations.order_before_plan(table, whole.rows) if table.of("home_station") else order
    if not numbers_every_row(table.texts(column)):
        raise Ambiguous(f"{quoted(column)} does not number every row.", "sequence_column", ())
    numbers = list(map(float, table.texts(column)))
    ordered = sorted(order, key=numbers.__getitem__)
    starts = list({homes[at]: numbers[at] for at in reversed(ordered)}.values())
    if len(set(numbers)) < len(numbers) and 2 * starts.count(min(starts)) > len(starts) and not table.system:
        # The numbers start again at each station, so they say nothing about the order of stations.
        first = {home: at for at, home in reversed(list(enumerate(homes)))}
        ordered.sort(key=lambda at: first[homes[at]])
    if ordered != order:
        table.warn(f"The rows were put in the order of {quoted(column)}.")
    return ordered
