"""Where many cells fail, the choice of header row, sheet or column is likelier to be wrong than the cells."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from lineshare.importing.guessing.header_row import likely_header_rows
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.sheet_choice import may_hold_tasks
from lineshare.importing.options import NO_COLUMN, Ambiguous, ImportOptionsSchema, quoted
from lineshare.importing.sources.sheet import Sheet, shown
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, LABEL_KINDS, known_headers
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.line import Line

_MOST_TRIES = 12
# Each try reads the table again, so a large one gets few.
_CELLS_FOR_TRIES = 300_000
_FAULTS_SHOWN = 20
_SUBJECTS = {"header_row": "row of headers", "sheet": "sheet", "transpose": "direction of the table"}
_NO_TIMES = ("time_column", "model_columns")


def with_best_advice(
    error: InvalidInput,
    table: Proposal,
    sheets: list[Sheet],
    hidden: list[str],
    read_with: Callable[[str, str], Line],
) -> InvalidInput:
    """The refusal, led by another reading that works if there is one. `read_with` takes one more option."""
    role, faults = _failing_role(table), table.notes.faults
    if faults and all(fault.is_outside for fault in faults) and 2 * len(faults) <= len(table.rows):
        way_out = "If those are tasks before or after this line, set the option outside_links to skip."
        return InvalidInput([*error.faults, Fault("/outside_links", way_out)])
    lacks_times = not table.of("time") and getattr(error, "option", "") in _NO_TIMES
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
            f"{_SUBJECTS.get(option, 'column')} may be the wrong one. "
            f"Another reading gives {len(line.tasks):,} tasks{stations}, with "
            f"{line.total_time:,.6g} {line.time_unit} of work."
        )
        return Ambiguous(cause, option, [value], error.faults[:_FAULTS_SHOWN])
    if "sheet" not in table.options and hidden:
        return Ambiguous(
            f"The sheet has no tasks, but {quoted(*hidden)} is hidden.", "sheet", hidden, error.faults
        )
    if role == "time" and not isinstance(error, Ambiguous):
        way_out = "If the file is no table with a row for each task, copy its figures into the template."
        return InvalidInput([*error.faults, Fault("", way_out)])
    return error


def _failing_role(table: Proposal) -> str | None:
    """The role of a column in which most rows fail; blank if the faults are in no one column."""
    faults = table.notes.faults
    if len(faults) < 2 or 2 * len({shown(fault.row) for fault in faults}) < min(len(table.rows), 500):
        return None
    by_column = Counter(fault.column for fault in faults)
    counts = {role: by_column[own[0]] for role, own in table.roles.items() if len(own) == 1}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else ""


def _other_readings(table: Proposal, sheets: list[Sheet], role: str | None) -> Iterator[tuple[str, str]]:
    options = table.options
    if "header_row" not in options:
        # A row among the tasks would read well too, by losing those above it.
        first_figure = next((r.number for r in table.rows if any(map(is_figure, r.cells[1:]))), 0)
        rows = [
            row for row in likely_header_rows(table.sheet, options) if row.filled != table.header.row.filled
        ]
        rows = [row for row in rows if row.number < first_figure or known_headers(row, options) > 1]
        yield from (("header_row", str(row.number)) for row in rows[:3])
    if "sheet" not in options:
        others = [s for s in sheets if s.name != table.sheet.name and may_hold_tasks(s, options)]
        yield from (("sheet", sheet.name or "") for sheet in others[:3])
    if "transpose" not in options and len(table.sheet.rows) <= HEADER_SEARCH_ROWS:
        yield "transpose", "yes"
    if not role or f"{role}_column" not in ImportOptionsSchema().fields:
        return
    if role in ("predecessors", "successors") and "id" not in table.stated:
        labels = [column for column in table.of_kind(*LABEL_KINDS, None) if column not in table.of("id")]
        yield from (("id_column", column.header) for column in labels[:3])
        yield "id_column", NO_COLUMN
    if role == "time":
        free = table.of_kind("time", "other_time", "summary", None)
        yield from (("time_column", c.header) for c in table.unused(free) if table.is_numeric(c))
    elif role not in ("predecessors", "successors") and role not in table.stated:
        yield f"{role}_column", NO_COLUMN
