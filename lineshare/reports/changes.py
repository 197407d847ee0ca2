"""Every change that takes the line from how it stands to a job's result."""

from collections.abc import Iterator
from typing import NamedTuple

from lineshare.model.wording import counted, machines, task_label
from lineshare.reports.study import Study
from lineshare.reports.wording import moved_in
from lineshare.reports.work import Piece, Workplace
from lineshare.simulation.moving_rule import MovingRule
from lineshare.simulation.rules import rule_named

STAFF, PURCHASES, MACHINES, TRAINING, TASKS, FLOW = (
    "Stations and people",
    "What to buy",
    "Machines to move",
    "Training to pay for",
    "Who learns what, and what moves",
    "Rule and buffers",
)


class Change(NamedTuple):
    """One thing to do. The costs of a study's changes add up to its cost."""

    topic: str
    action: str
    station: str | None
    what: str
    cost: float | None = None
    learner: str | None = None
    other: str | None = None
    """The station that a task or a worker comes from, or that a task is shared with."""


def changes_of(study: Study) -> list[Change]:
    """By topic, and within one in line order; none where there is no plan."""
    if not (places := study.by_cards):
        return []
    return [
        *_staff(study, places),
        *_machines(study),
        *_training(study),
        *_tasks(study, places),
        *_visits(study, places),
        *_flow(study),
    ]


def _staff(study: Study, places: list[Workplace]) -> Iterator[Change]:
    line, used, empty = study.line, {place.id for place in places}, study.of_plan("empty_stations")
    for name in study.absent:
        yield Change(STAFF, "Do without", line.worker_by_id[name].station, f"{name}, who is absent")
    for station in line.stations if line.has_stations else ():
        if station.id in empty:
            yield Change(STAFF, "Leave", station.id, "the station empty")
        elif station.id not in used:
            crew = ", ".join(worker.id for worker in line.crew_at.get(station.id, ()))
            freed = crew or counted(station.operators, "operator")
            yield Change(STAFF, "Close", station.id, f"the station, which frees {freed}")
    for place in places:
        had = line.station_named(place.id).operators
        if place.id not in line.station_index:
            yield Change(STAFF, "Open", place.id, f"the station, with {counted(place.operators, 'operator')}")
        elif (gained := place.operators - had) and not line.workers:
            what = f"{counted(abs(gained), 'operator')}: {place.operators} instead of {had}"
            yield Change(STAFF, "Add" if gained > 0 else "Remove", place.id, what)
        for worker in (worker for worker in place.site.crew if worker.station != place.id):
            yield Change(STAFF, "Place", place.id, f"worker {worker.id}", other=worker.station)
    for each in study.of_plan("people"):
        if each["station"] is None and (each["home"] in used or each["home"] in empty):
            yield Change(STAFF, "Free", each["home"], f"{each['id']}, whom the plan does not need")
    if (
        study.chosen_run
        and (extra := study.chosen_run.get("heads", 0) - sum(p.operators for p in places)) > 0
    ):
        yield Change(STAFF, "Add", None, f"{counted(extra, 'floater')}, to learn every station's tasks")


def _machines(study: Study) -> Iterator[Change]:
    for kind in study.of_plan("equipment_added"):
        what = machines(kind.get("count", 1), kind["id"])
        if kind["cost"] is None:
            yield Change(PURCHASES, "Buy", kind["station"], f"{what}, of which none can be added")
        elif kind["id"] in study.line.listed_kinds:
            yield Change(PURCHASES, "Buy", kind["station"], what, kind["cost"])
        else:
            yield Change(PURCHASES, "Buy", kind["station"], f"{what}, which has no price in the line")
    for move in study.of_plan("equipment_moved"):
        yield Change(MACHINES, "Bring", move["to"], moved_in(move))


def _training(study: Study) -> Iterator[Change]:
    for person in study.of_plan("people"):
        for lesson in (lesson for lesson in person["learns"] if lesson["cost"] is not None):
            what = task_label(study.line.task_by_id[lesson["task"]])
            yield Change(TRAINING, "Learn", person["station"], what, lesson["cost"], person["id"])


def _tasks(study: Study, places: list[Workplace]) -> Iterator[Change]:
    line, charged = study.line, set[str]()
    for place in places:
        own = [piece.task.id for piece in place.pieces if piece.task.station == place.id]
        if own and (newcomers := _newcomers(study, place)):
            yield Change(
                TASKS, "Learn", place.id, f"the station's own tasks: {', '.join(own)}", None, newcomers
            )
        for piece in place.pieces:
            if piece.task.station != place.id:
                # A task that is new to both of its stations is paid for once.
                yield _lesson(study, place, piece, is_paid=piece.task.id in charged)
                charged.add(piece.task.id)
        stood = line.station_tasks[line.station_index[place.id]] if own else ()
        staying = set(own)
        if own != [task.id for task in stood if task.id in staying]:
            order = ", ".join(piece.task.id for piece in place.pieces)
            yield Change(TASKS, "Reorder", place.id, f"the tasks to {order}", None, _people(place))


def _newcomers(study: Study, place: Workplace) -> str | None:
    if place.site.crew:
        # Where the line states a worker's skills, they can do these tasks already, or train for them.
        new = (
            each for each in place.site.crew if each.station != place.id and not (each.times or each.training)
        )
        return ", ".join(worker.id for worker in new) or None
    gained = place.operators - study.line.station_named(place.id).operators
    return counted(gained, "new operator") if gained > 0 else None


def _people(place: Workplace) -> str:
    return place.crew or "Operator"


def _lesson(study: Study, place: Workplace, piece: Piece, *, is_paid: bool) -> Change:
    task = piece.task
    action, cost = {
        "shared": ("Share", None if is_paid else task.cost_if_shared),
        "moved": ("Move", task.cost_if_moved),
        "placed": ("Assign", None),
    }[piece.change]
    is_also_moved = piece.change == "shared" and task.station not in (None, piece.other)
    what = f"{piece.label}, until now at {task.station}" if is_also_moved else piece.label
    return Change(TASKS, action, place.id, what, cost, _learners(study, place, task.id), piece.other)


def _learners(study: Study, place: Workplace, task: str) -> str | None:
    """As in the training matrix, where the line says what its workers know."""
    crew = [person for person in study.of_plan("people") if person["station"] == place.id]
    names = (person["id"] for person in crew if task in (lesson["task"] for lesson in person["learns"]))
    is_known = crew and any(each.station or each.times or each.training for each in place.site.crew)
    return ", ".join(names) or None if is_known else _people(place)


def _visits(study: Study, places: list[Workplace]) -> Iterator[Change]:
    rule = rule_named(study.chosen_run["rule"]) if study.chosen_run else None
    if not isinstance(rule, MovingRule):
        return
    for index, place in enumerate(places):
        visited = rule.visited(index, len(places))
        count = len(visited) - (index in visited)
        if count == len(places) - 1 > 1:
            what = "the other stations' tasks, as far as the rule takes them"
        else:
            what = f"the tasks of {', '.join(places[at].id for at in visited if at != index)}"
        if count:
            yield Change(TASKS, "Learn", place.id, what, None, _people(place))


def _flow(study: Study) -> Iterator[Change]:
    if (run := study.advised_run) is None:
        return
    rule = rule_named(run["rule"])
    if study.moves_workers or run["rule_data"]:
        what = f"the rule “{rule.title}”: {rule.summary}"
        if study.moves_workers and "training" in run:
            what += f"; it takes {counted(run['training']['tasks'], 'task')} to learn in all"
        yield Change(FLOW, "Work by", None, what, run["sharing_cost"] if study.moves_workers else None)
    if run.get("wip_limit"):
        yield Change(FLOW, "Limit", None, f"the line to {counted(run['wip_limit'], 'unit')} at a time")
    price = study.request.get("buffer_cost", 0)
    for station, size in study.buffers.items():
        if size != (had := study.line.station_named(station).buffer):
            what = f"the buffer after it to {_places(size)}, from {_places(had)}"
            yield Change(
                FLOW, "Set", station, what, price * ((size or 0) - study.places_kept(station)) or None
            )
    if kept := price and sum(map(study.places_kept, study.buffers)):
        yield Change(
            FLOW, "Keep", None, f"{_places(kept)} of the buffers that are there already", price * kept
        )


def _places(size: int | None) -> str:
    return "unlimited places" if size is None else counted(size, "place")
