"""The JSON form of changes that were made by hand, and where they do not fit the line."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from marshmallow import post_load

from lineshare.formats.fields import Flag, Id, Items, Number, Part, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.model import limits
from lineshare.model.edits import Edit, edited
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import Line
from lineshare.model.precedence import find_loops, working_order


class EditSchema(StrictSchema):
    """Loads as an `Edit`."""

    task = Id("Left out in an edit of a station's operators.")
    station = Id("Where the task is done; with a share, the first of its two stations.")
    share = Number("That station's part of the units. The next station does the rest.", positive=True, high=1)
    after = Id("The task that it follows. Without a station, it starts out at that task's.")
    before = Id("In place of after: the task that it comes before.")
    operators = Whole("The people at the station.", low=1, high=limits.MAX_OPERATORS)
    fixed = Flag("If false, a plan only starts from here, and may undo the edit. Default: true.")

    @post_load
    def _edit(self, data: dict[str, Any], **_: Any) -> Edit:
        return Edit(**{**data, "share": None} if data.get("share") == 1 else data)


class EditsSchema(StrictSchema):
    """A part of a request."""

    edits = Items(
        Part(EditSchema),
        "Changes made by hand, to go on from. Gain and cost count from the line as it stands.",
        most=limits.MAX_EDITS,
    )


def edit_faults(line: Line, data: Mapping[str, Any]) -> Iterator[Fault]:
    """`data` holds the request's fields that loaded."""
    if not isinstance(edits := data.get("edits"), tuple):
        return
    seen, is_sound = set(), True
    for number, edit in enumerate(edits):
        subject = edit.task, None if edit.task else edit.station
        if detail := "An earlier edit has the same subject." if subject in seen else _fault(line, edit, data):
            is_sound = False
            yield Fault(f"/edits/{number}", detail, "edits", edit.task, edit.station)
        seen.add(subject)
    yield from _order_faults(line, edits) if is_sound else ()


def edited_if_sound(line: Line, data: Mapping[str, Any]) -> Line:
    """The line as the request's edits leave it, unless they have faults."""
    is_sound = isinstance(data.get("edits"), tuple) and not any(edit_faults(line, data))
    return edited(line, data["edits"]) if is_sound else line


def _fault(line: Line, edit: Edit, data: Mapping[str, Any]) -> str:
    if unknown := {edit.task, edit.after, edit.before} - {None, *line.task_by_id}:
        return f"The line has no task {unknown.pop()}."
    if edit.station in (data.get("closed_stations") or ()):
        return f"Station {edit.station} is closed."
    if edit.station not in (None, *line.station_index):
        return f"The line lists no station {edit.station}."
    if edit.task is None or edit.operators:
        if edit != Edit(station=edit.station, operators=edit.operators) or not (
            edit.station and edit.operators
        ):
            return "An edit names a task, or else just a station and its operators."
        is_chosen = line.workers or "operator_count" in data or data.get("goal") == "min_operators"
        return "Operators cannot be edited on a line with workers, or where the plan chooses them." * bool(
            is_chosen
        )
    task, neighbour = line.task_by_id[edit.task], edit.after or edit.before
    if not (edit.station or neighbour):
        return f"Give task {task.id} a station, or another task that it comes after or before."
    if (edit.after and edit.before) or neighbour == task.id:
        return f"Task {task.id} can have either after or before, which must name another task."
    if edit.share and not (edit.station and edit.fixed):
        return f"A share of task {task.id} needs a station, and is always fixed."
    if task.pinned and (edit.share or edit.station not in (None, task.station)):
        return f"Task {task.id} is pinned to {task.station}."
    return f"Task {task.id} is marked as not shareable." if edit.share and not task.shareable else ""


def _order_faults(line: Line, edits: Sequence[Edit]) -> Iterator[Fault]:
    start = edited(line, edits)
    predecessors = {task.id: task.predecessors for task in start.tasks}
    for loop in find_loops(predecessors):
        detail = f"The edits leave no order, since each of these waits for the next: {name_some(loop)}."
        yield Fault("/edits", detail, "edits", loop[0])
    shares = {edit.task: edit for edit in edits if edit.share}
    in_order = sorted(
        (shares[task] for task in working_order(predecessors) if task in shares),
        key=lambda e: e.station or "",
    )
    for earlier, later in pairwise(in_order):
        if earlier.station == later.station and (later.share or 0) > (earlier.share or 0):
            detail = f"{later.station} cannot keep {later.task} for more units than {earlier.task} before it."
            yield Fault("/edits", detail, "edits", later.task, later.station)
