"""Warnings for what was not used, and looks as if it changes the times, the head count or the order."""

from lineshare.importing import vocabulary
from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES, TASK_FIGURES
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.side_sheet import Side
from lineshare.importing.options import NO_COLUMN, quoted
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.values import is_figure

# By kind: what such a column may change, and the option that reads it.
_MATTERS: dict[tuple[str, ...], tuple[str, str | None]] = {
    ("time", "other_time", "one_station"): ("the times", "time_column"),
    ("observation",): ("the times", "observation_columns"),
    ("one_model",): ("the times", "model_columns"),
    ("rating", "pace"): ("the times", "rating_column"),
    ("allowance",): ("the times", "allowance_column"),
    ("capacity",): ("the times", "capacity_column"),
    ("quantity", "bill_quantity"): ("the times", "quantity_column"),
    ("grade", "speed", "mtbf", "mttr", "demand", "cycle", "takt", "level"): ("the times", None),
    ("operators", "operator"): ("the head count", "operators_column"),
    ("max_operators", "staff_note"): ("the head count", None),
    ("predecessors", "earlier", "stage"): ("the order", "predecessors_column"),
    ("successors", "later"): ("the order", "successors_column"),
    ("sequence",): ("the order", "sequence_column"),
    ("together", "apart", "equipment_note", "buffer", "owned", "per_operator"): ("where tasks may go", None),
}
_ANYTHING = ("the times, the head count or the order", None)
_BY_ROLE = {
    **{role: _ANYTHING for role in STATION_FIGURES | LINE_FIGURES if role not in TASK_FIGURES},
    **{role: advice for roles, advice in _MATTERS.items() for role in roles},
}


def warn_of_unused_columns(table: Proposal, *, with_options: bool = True) -> None:
    """Unless an option switched the column off, or a warning names it already."""
    said = "\n".join(table.notes.warnings)
    if summed := table.unused(table.of_kind("summary")):
        table.warn(f"{quoted(*summed)} was not used, since the times that were read account for it.")
    found: dict[tuple[str, str | None], list[Column]] = {}
    for column in table.unused(table.columns):
        if quoted(column) not in said and (advice := _advice(table, column)):
            found.setdefault(advice, []).append(column)
    for (changed, option), columns in found.items():
        if table.options.get(option or "", "").lower() != NO_COLUMN:
            how = f" The option {option} reads it." if option and with_options else ""
            table.warn(f"{quoted(*columns)} was not used, and may change {changed}.{how}")


def _advice(table: Proposal, column: Column) -> tuple[str, str | None] | None:
    role, entries = table.kinds[column], table.entries(column)
    if not entries or (role == "cycle" and not table.is_numeric(column)):
        return None
    if role in _BY_ROLE:
        return _BY_ROLE[role]
    if role not in (None, "not_time", "start", "finish") or vocabulary.total_label(column.header) == "":
        return None
    if vocabulary.hints_at("matters", column.header):
        return _ANYTHING
    if role is None and table.is_numeric(column):
        # Figures under a header in unknown words could be anything.
        return _ANYTHING
    has_stations = table.of("station", "station_time") or "station" in table.stated
    is_grouping = len(entries) == len(table.rows) and 1 < len(set(entries)) <= len(entries) * 0.7
    return ("the stations", "station_column") if role is None and is_grouping and not has_stations else None


def _is_blank_form(side: Proposal) -> bool:
    """Headers with nothing under them, as on a sheet of the template that is not needed."""
    first, *others = side.sheet.rows
    are_headers = len(side.columns) > 1 or all(column.meaning.role for column in side.columns)
    return not others and are_headers and not any(map(is_figure, first.cells))


def warn_of_other_sheets(
    table: Proposal, sides: list[Side], read: dict[str, Side], roles: dict[str, str]
) -> None:
    """Pass on what the sheets that were `read` have to say, and name those that were not."""
    with_figures, plain = list[str](), list[str]()
    for side in sides:
        if side.name in read:
            role, own = roles[side.name], read[side.name]
            if role != "models":
                warn_of_unused_columns(own, with_options=False)
            table.warn(" ".join([f"The sheet {quoted(side.name)} gave the {role}.", *own.notes.warnings]))
        elif not _is_blank_form(side):
            (with_figures if side.topic or len(side.columns) > 1 else plain).append(side.name)
    if with_figures:
        table.warn(
            "Sheets that were passed over, and may change the times, the head count or the order: "
            f"{quoted(*with_figures)}. The option sheet reads one as the tasks; the template shows the "
            "layout of the others."
        )
    if plain:
        table.warn(f"Sheets with no table of tasks were passed over: {quoted(*plain)}.")
