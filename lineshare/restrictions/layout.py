"""Tasks stay as near to their homes, and as much in order, as the layout says. The problem sees to it."""

from collections.abc import Iterator
from itertools import pairwise

from lineshare.model.errors import Fault
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    if request.chosen_layout == "rebalance":
        return
    offered = set(request.shared_tasks) if request.goal == "given_sharing" else request.line.task_by_id
    upstream = 1 if request.direction == "both" else 0
    # A station that stands empty still counts as a step.
    position = {station.id: index for index, station in enumerate(request.open_stations)}
    positions = [
        position.get(station.id, len(position) + index) for index, station in enumerate(plan.stations)
    ]
    for home, station in enumerate(request.open_stations):
        for task in request.start.station_tasks[request.start.station_index[station.id]]:
            first, last = positions[spans[task.id][0]], positions[spans[task.id][1]]
            if first == last == home or task.id in request.placed_by_hand:
                continue
            if not (task.shareable and task.id in offered):
                yield broken(f"Task {task.id} may not leave {task.station}.", task=task.id)
            elif first < home - upstream or last > home + 1:
                detail = f"Task {task.id} is farther from {task.station} than the layout and direction allow."
                yield broken(detail, task=task.id)
    for earlier, later in pairwise(request.working_order if request.chosen_layout == "keep" else ()):
        if spans[earlier] > spans[later]:
            yield broken(
                f"Task {later} comes before task {earlier}, but the layout keeps their order.", task=later
            )


RESTRICTION = Restriction(check=_check)
