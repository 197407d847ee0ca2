"""A bucket brigade: whoever frees up takes over the unit of the worker before."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, ClassVar

from lineshare.model.simulate import SimulateRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.floor import NOBODY, NOWHERE, Floor, Movement, stations_as_zones
from lineshare.simulation.moving_rule import MovingRule, prices_help
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Hands, weighted_shares


def _first_worker_starts(worker: int, workers: Any, zones: Any, line: Any) -> int:
    return NOWHERE if worker else 0


def _from_the_worker_before(worker: int, workers: Any) -> int:
    return worker - 1 if worker else NOBODY


def _tasks_as_zones(policy: Policy) -> Floor:
    """A task has a place for each operator of its station, and any number of units can wait before it."""
    order = policy.allocation.working_order
    zones = tuple(replace(policy.allocation.stations[home], whole=(task,), shared=()) for task, home in order)
    return stations_as_zones(policy)._replace(
        zones=Allocation(policy.allocation.line, zones),
        buffers=(None,) * (len(zones) - 1),
        zone_stations=tuple(home for _, home in order),
    )


class BucketBrigade(MovingRule):
    """Workers keep their order, carry units forward, and take over between two tasks or at once."""

    name = "bucket_brigade"
    title = "Bucket brigade"
    summary = "workers carry units along and take over from each other"
    position = 60
    has_buffers = False
    settings: ClassVar[Mapping[str, Any]] = {"takeover": "task_edge"}
    movement = Movement(
        joins=_first_worker_starts, takes_over=_from_the_worker_before, carries=True, floor=_tasks_as_zones
    )

    def visited(self, station: int, count: int) -> Collection[int]:
        """Chance may take anyone anywhere."""
        return range(count)

    def arranged(self, allocation: Allocation) -> Allocation:
        """Only the order of the tasks matters."""
        return allocation

    def needs_events(self, request: SimulateRequest) -> bool:
        """Unless the line is plain and takeovers are between tasks."""
        line = request.line
        has_extras = bool(line.workers) or prices_help(line) or any(s.handling_time for s in line.stations)
        return request.needs_general_engine or request.takeover == "instant" or has_extras

    def instructions(self, policy: Policy) -> list[str]:
        """Whom each worker hands over to, and takes over from."""
        when = "at once" if policy.takeover == "instant" else "between two tasks"
        ids = [station.id for station in policy.allocation.stations]
        if policy.heads > len(ids):
            return [
                "Carry your unit from task to task until it is finished or the next worker takes it over; "
                f"then take over the unit of the worker before you {when}, or start one if you are the first."
            ] * len(ids)
        ends = [*(f"{name} takes it over" for name in ids[1:]), "it is finished"]
        starts = ["start a new unit", *(f"take over the unit of {name} {when}" for name in ids[:-1])]
        return [
            f"Carry your unit from task to task, never overtaking, until {until}; then {then}."
            for until, then in zip(ends, starts, strict=True)
        ]

    def learners(self, policy: Policy, hands: Hands) -> list[int]:
        """Those from the first to the last who did the task in the run, without its station's own."""
        edges = [0, *accumulate(station.operators for station in policy.allocation.stations)]
        return [
            max(0, last + 1 - first) - max(0, min(last + 1, edges[home + 1]) - max(first, edges[home]))
            for (_, home), (first, last) in zip(policy.allocation.working_order, hands, strict=True)
        ]

    def reaches(self, policy: Policy, hands: Hands) -> list[tuple[str, ...]]:
        """Its own tasks, and those that the run took its people to."""
        edges = [0, *accumulate(station.operators for station in policy.allocation.stations)]
        order = list(zip(policy.allocation.working_order, hands, strict=True))
        done = (
            [
                task.id
                for (task, home), (first, last) in order
                if home == index or (first < end and last >= begin)
            ]
            for index, (begin, end) in enumerate(pairwise(edges))
        )
        return [(*ids[:1], *ids[-1:]) for ids in done]

    def shares(self, policy: Policy, kept: Sequence[float]) -> list[float]:
        """The part of its home tasks' work that each worker did."""
        offered = [(home, task.time) for task, home in policy.allocation.working_order]
        return weighted_shares(len(policy.allocation.stations), offered, kept)


RULE = BucketBrigade()
