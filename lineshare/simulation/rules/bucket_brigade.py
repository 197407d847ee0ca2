"""A bucket brigade: whoever frees up takes over the unit of the worker before."""

from collections.abc import Iterator, Sequence
from math import fsum
from typing import Any

from lineshare.model.errors import name_some
from lineshare.model.line import Line
from lineshare.simulation.allocation import Allocation, StationTasks
from lineshare.simulation.floor import NOBODY, NOWHERE, Floor, Movement, stations_as_zones
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule, weighted_shares


def _first_worker_starts(worker: int, workers: Any, zones: Any) -> int:
    return NOWHERE if worker else 0


def _from_the_worker_before(worker: int, workers: Any) -> int:
    return worker - 1 if worker else NOBODY


def _tasks_as_zones(policy: Policy) -> Floor:
    """A task holds one unit at a time, so nobody overtakes; any number can wait before it."""
    order = policy.allocation.working_order
    zones = tuple(StationTasks(task.id, 1.0, (task,), ()) for task, _ in order)
    return stations_as_zones(policy)._replace(
        zones=Allocation(policy.allocation.line, zones),
        buffers=(None,) * (len(zones) - 1),
        zone_stations=tuple(home for _, home in order),
    )


class BucketBrigade(Rule):
    """Workers keep their order, carry units forward, and take over between two tasks."""

    name = "bucket_brigade"
    title = "Bucket brigade"
    summary = "workers carry units along and take over from each other"
    position = 60
    has_buffers = False
    movement = Movement(
        joins=_first_worker_starts, takes_over=_from_the_worker_before, carries=True, floor=_tasks_as_zones
    )

    def instructions(self, policy: Policy) -> list[str]:
        """Whom each worker hands over to, and takes over from."""
        ids = [station.id for station in policy.allocation.stations]
        ends = [*(f"{name} takes it over" for name in ids[1:]), "it is finished"]
        starts = [
            "start a new unit",
            *(f"take over the unit of {name} between two tasks" for name in ids[:-1]),
        ]
        return [
            f"Carry your unit from task to task, never overtaking, until {until}; then {then}."
            for until, then in zip(ends, starts, strict=True)
        ]

    def warnings(self, line: Line) -> Iterator[str]:
        """The tasks that it would not leave at home, though they must stay there."""
        if fixed := [task.id for task in line.tasks if task.pinned or not task.shareable]:
            yield (
                "A bucket brigade lets any worker do any task, even those that are pinned or not shareable: "
                f"{name_some(fixed)}."
            )

    def sharing_cost(self, policy: Policy, plan_cost: float, kept: Sequence[float]) -> float:
        """That of every task that was ever done away from home."""
        at_home = zip(policy.allocation.working_order, kept, strict=True)
        return fsum(task.cost_if_shared for (task, _), part in at_home if part < 1)

    def shares(self, policy: Policy, kept: Sequence[float]) -> list[float]:
        """The part of its home tasks' work that each worker did."""
        offered = [(home, task.time) for task, home in policy.allocation.working_order]
        return weighted_shares(len(policy.allocation.stations), offered, kept)


RULE = BucketBrigade()
