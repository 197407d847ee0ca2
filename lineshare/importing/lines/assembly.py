"""From a draft to a checked line."""

from collections.abc import Sequence
from dataclasses import replace

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.importing.captions import LINE_FIGURES
from lineshare.importing.lines import machines, staffing, targets
from lineshare.importing.lines.draft import Draft, Fields
from lineshare.importing.lines.stations import order_stations
from lineshare.importing.options import cell_fault, quoted
from lineshare.importing.sources.sheet import Row, Sheet
from lineshare.importing.tables.table import Table
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.line import SECONDS_PER_UNIT, Line


def line_document(draft: Draft, others: list[Sheet]) -> tuple[Fields, float | None]:
    """The line's JSON form and its takt, once the other sheets have added to the draft."""
    table = draft.table
    for task_id, before in draft.links.predecessors().items():
        if before:
            draft.tasks[task_id]["predecessors"] = before
    order = _station_order(draft)
    targets.read_efficiency(table, others, draft)
    machines.complete_kinds(table, draft)
    staffing.warn_of_head_count(table, draft, order)
    # The line keeps the table's unit where it can.
    unit = draft.units if draft.units in SECONDS_PER_UNIT else "s"
    return draft.document(order, unit), targets.read_takt(table, draft, unit)


def _station_order(draft: Draft) -> list[str]:
    tasks = list(draft.tasks.values())
    if not draft.station_columns:
        return order_stations(draft.table, tasks, draft.listed_stations)
    manned = {task["station"] for task in tasks}
    if empty := [name for name in draft.station_columns if name not in manned]:
        draft.table.warn(f"Stations with no task were left out: {quoted(*empty)}.")
    return [name for name in draft.station_columns if name in manned]


def checked_line(document: Fields, table: Table, rows: Sequence[Row]) -> Line:
    """A fault of a task is placed at its row among `rows`."""
    try:
        line: Line = load(LineSchema, document)
    except InvalidInput as error:
        raise InvalidInput(_at_its_place(fault, table, rows) for fault in error.faults) from None
    return line


def _at_its_place(fault: Fault, table: Table, rows: Sequence[Row]) -> Fault:
    match fault.pointer.split("/")[1:]:
        case ["tasks", index, field, *_]:
            placed = cell_fault(rows[int(index)].number, "+".join(map(str, table.of(field))), fault.detail)
            return replace(fault, pointer=placed.pointer, detail=placed.detail)
        case [_, _, field, *_] if not field.isdecimal():
            note = f" (The field is {field}.)"
        case [field] if field in LINE_FIGURES:
            note = f" (The field is {field}.)"
        case _:
            note = ""
    return replace(fault, pointer="", detail=fault.detail + note)
