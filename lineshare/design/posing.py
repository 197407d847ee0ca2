"""From a request to its problem."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.design.staff import staff_of
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.line import Station, Task
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import forms_of


def problem_of(
    request: SolveRequest, station_count: int | None = None, operator_count: int | None = None
) -> Problem:
    """The request's problem, with these counts where they are given."""
    line, layout = request.line, request.chosen_layout
    operator_count = operator_count or request.operator_count
    stations = _stations(request, station_count, operator_count)
    tasks = tuple(map(line.task_by_id.__getitem__, request.working_order))
    edited = tuple(map(request.start.task_by_id.__getitem__, request.working_order))
    predecessors: tuple[tuple[int, ...], ...]
    if layout == "keep":
        predecessors = tuple((index - 1,) if index else () for index in range(len(tasks)))
    else:
        number = {task.id: index for index, task in enumerate(tasks)}
        predecessors = tuple(tuple(number[p] for p in task.predecessors) for task in edited)

    slot_of = {station.id: Slot.at(index) for index, station in enumerate(request.open_stations)}
    homes = tuple(slot_of.get(task.station or "") for task in tasks)
    allowed = _allowed_slots(request, edited, slot_of, stations)
    staff = staff_of(request, stations, operator_count)
    if held := {slot.station for slot, last in allowed if slot == last and slot.is_shared}:
        # A share that was fixed by hand is between that station and the very next.
        posts = (
            replace(p, least=p.least or int(bool(held & {at - 1, at}))) for at, p in enumerate(staff.posts)
        )
        staff = replace(staff, posts=tuple(posts))
    return Problem(request, staff, tasks, homes, predecessors, allowed, forms_of(request))


def _allowed_slots(
    request: SolveRequest, tasks: Sequence[Task], slot_of: dict[str, Slot], stations: Sequence[Station]
) -> tuple[tuple[Slot, Slot], ...]:
    last, is_free = len(stations) - 1, request.chosen_layout == "rebalance"
    offered = set(request.shared_tasks) if request.goal == "given_sharing" else None
    upstream = 1 if request.direction == "both" else 0
    position, by_hand = {station.id: index for index, station in enumerate(stations)}, request.placed_by_hand
    neighbourhood = {
        home: (Slot.at(max(0, home.station - upstream)), Slot.at(min(last, home.station + 1)))
        for home in slot_of.values()
    }

    def allowed(task: Task) -> tuple[Slot, Slot]:
        if edit := by_hand.get(task.id):
            slot = (Slot.after if edit.share else Slot.at)(position.get(edit.station or "", last + 1))
            return slot, slot
        if (home := slot_of.get(task.station or "")) is None or (is_free and not task.pinned):
            return Slot.at(0), Slot.at(last)
        if task.pinned or not task.shareable or (offered is not None and task.id not in offered):
            return home, home
        return neighbourhood[home]

    return tuple(map(allowed, tasks))


def _stations(request: SolveRequest, wanted: int | None, operator_count: int | None) -> tuple[Station, ...]:
    """The line's first open stations, and new ones behind them if it has too few."""
    line = request.line
    if request.chooses_stations:
        # A task is at two stations at most. Twice those that can be staffed leave room to open one anywhere.
        wanted = min(
            2 * min(operator_count or MAX_STATIONS, len(line.workers) or MAX_STATIONS, len(line.tasks)),
            MAX_STATIONS,
        )
    wanted = wanted or request.station_count or len(request.open_stations)
    own = request.open_stations[:wanted]
    return (*own, *islice(map(Station, line.new_station_ids()), wanted - len(own)))
