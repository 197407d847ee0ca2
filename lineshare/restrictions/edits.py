"""What was fixed by hand stays so. The problem starts from the edited line, and holds those tasks."""

from collections.abc import Iterator
from dataclasses import fields

from lineshare.model.edits import Edit
from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Form, ShareRange
from lineshare.model.plan import SHARE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    position = {
        task.id: (index, place, task.share)
        for index, station in reversed(list(enumerate(plan.stations if request.edits else ())))
        for place, task in enumerate(station.tasks)
    }
    operators = {station.id: station.operators for station in plan.stations}
    for edit in (edit for edit in request.edits if edit.fixed):
        if edit.operators and operators.get(edit.station or "", edit.operators) != edit.operators:
            yield broken(
                f"The plan undoes an edit: {edit.operators} operators at {edit.station}.",
                station=edit.station,
            )
        if edit.task not in position:
            continue
        index, _, share = here = position[edit.task]
        is_in_place = plan.stations[index].id == edit.station and (
            spans[edit.task][1] - index == bool(edit.share)
            and abs(share - (edit.share or 1)) <= SHARE_TOLERANCE
        )
        is_in_order = position.get(edit.after or "", here) <= here <= position.get(edit.before or "", here)
        if not is_in_order or (edit.station and not is_in_place):
            yield broken(f"The plan undoes an edit: {_words(edit)}.", task=edit.task)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, edit in enumerate(request.edits):
        if edit.task:
            yield Item(("edits", number), _words(edit), "the edits")


def _words(edit: Edit) -> str:
    places = {"at": edit.station, "after task": edit.after, "before task": edit.before}
    where = " and ".join(f"{word} {name}" for word, name in places.items() if name)
    share = f", with a share of {100 * edit.share:.3g}%" if edit.share else ""
    return f"task {edit.task} being {'fixed' if edit.fixed else 'put'} {where}{share}"


def _forms(request: SolveRequest) -> Iterator[Form]:
    edits = request.placed_by_hand.items()
    return (ShareRange(task, edit.share, edit.share) for task, edit in edits if edit.share)


def _warnings(request: SolveRequest, plan: Plan) -> Iterator[str]:
    restaffed = {edit.station or "" for edit in request.edits if edit.operators}
    if closed := sorted(restaffed.difference(station.id for station in plan.stations)):
        yield f"The plan does without {name_some(closed)}, so the edit of the operators there has no effect."


_FEATURES = {"edits", *(f"edits.{field.name}" for field in fields(Edit))}
RESTRICTION = Restriction(_FEATURES, _check, _items, _forms, _warnings)
