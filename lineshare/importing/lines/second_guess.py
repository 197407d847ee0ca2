"""Where many cells fail, the choice of header row, sheet or column is likelier to be wrong than the cells."""

from collections.abc import Callable, Iterator
from itertools import islice

from lineshare.importing.options import NO_COLUMN, Ambiguous, ImportOptionsSchema, quoted
from lineshare.importing.sources.sheet import Sheet
from lineshare.importing.tables.header import TASK_ROLES, known_headers, likely_header_rows
from lineshare.importing.tables.sheet_choice import may_hold_tasks
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.line import Line

_MOST_TRIES = 12
# Each try reads the table again, so a large one gets few.
_CELLS_FOR_TRIES = 300_000
_FAULTS_SHOWN = 20
_NO_TIMES = ("time_column", "model_columns")


def with_best_advice(
    error: InvalidInput, table: Table, sheets: list[Sheet], read_with: Callable[[str, str], Line]
) -> InvalidInput:
    """The refusal, led by another reading that works if there is one. `read_with` takes one more option."""
    role = _failing_role(table)
    if table.outside_links == len(table.faults) > 0 and 2 * len(table.faults) <= len(table.rows):
        way_out = "If those are tasks before or after this line, set the option outside_links to skip."
        return InvalidInput([*error.faults, Fault("/outside_links", way_out)])
    lacks_times = "time" not in table.reading.columns and getattr(error, "option", "") in _NO_TIMES
    if role is None and not lacks_times and table.rows:
        return error
    cells = sum(len(row.cells) for sheet in sheets for row in sheet.rows)
    tries = max(1, min(_MOST_TRIES, _CELLS_FOR_TRIES // cells))
    for option, value in islice(_other_readings(table, sheets, role), tries):
        try:
            line = read_with(option, value)
        except InvalidInput:
            continue
        stations = f" at {len(line.stations):,} stations" if len(line.stations) > 1 else ""
        cause = (
            f"{'Many cells fail' if role else 'No tasks with times were found'}, so the "
            f"{_subject(option)} may be the wrong one. "
            f"Another reading gives {len(line.tasks):,} tasks{stations}, with "
            f"{line.total_time:,.6g} {line.time_unit} of work."
        )
        return Ambiguous(cause, option, [value], error.faults[:_FAULTS_SHOWN])
    if "sheet" not in table.options and (hidden := table.reading.hidden_sheets):
        return Ambiguous(
            f"The sheet has no tasks, but {quoted(hidden)} is hidden.", "sheet", hidden, error.faults
        )
    if role == "time" and not isinstance(error, Ambiguous):
        way_out = "If the file is no table with a row for each task, copy its figures into the template."
        return InvalidInput([*error.faults, Fault("", way_out)])
    return error


def _subject(option: str) -> str:
    return {"header_row": "row of headers", "sheet": "sheet"}.get(option, "column")


def _failing_role(table: Table) -> str | None:
    """The role of a column in which most rows fail; blank if the faults are in no one column."""
    if len(table.faults) < 2 or 2 * len({f.pointer for f in table.faults}) < min(len(table.rows), 500):
        return None
    counts = {role: table.faults_by_header[header] for role, header in table.reading.columns.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ""


def _other_readings(table: Table, sheets: list[Sheet], role: str | None) -> Iterator[tuple[str, str]]:
    options = table.options
    if "header_row" not in options:
        # A row among the tasks would read well too, by losing those above it.
        first_figure = next((r.number for r in table.rows if any(map(is_figure, r.cells[1:]))), 0)
        rows = [
            row for row in likely_header_rows(table.sheet, options) if row.number != table.header.row.number
        ]
        rows = [row for row in rows if row.number < first_figure or known_headers(row, options) > 1]
        yield from (("header_row", str(row.number)) for row in rows[:3])
    if "sheet" not in options:
        others = [s for s in sheets if s.name != table.sheet.name and may_hold_tasks(s, options)]
        yield from (("sheet", sheet.name or "") for sheet in others[:3])
    if not role or f"{role}_column" not in ImportOptionsSchema().fields:
        return
    if role in ("predecessors", "successors") and not table.is_named("id"):
        labels = [
            c for c in table.with_role(*TASK_ROLES[:5], None) if c.header != table.reading.columns.get("id")
        ]
        yield from (("id_column", column.header) for column in labels[:3])
        yield "id_column", NO_COLUMN
    if role == "time":
        free = table.with_role("time", "other_time", "summary", None)
        yield from (("time_column", c.header) for c in free if c not in table.used and table.is_numeric(c))
    elif role not in ("predecessors", "successors") and not table.is_named(role):
        yield f"{role}_column", NO_COLUMN
