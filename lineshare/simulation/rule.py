"""What a rule is. Each file in `rules/` subclasses one of these, and nothing else knows a rule by name.

Schemas and reports read the rules too, so this module and they must load without numba.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import pairwise
from math import ceil, fsum
from typing import Any, ClassVar

from lineshare.model.line import Line
from lineshare.model.simulate import BoundaryRule, SimulateRequest, TaskRule, Training
from lineshare.simulation.allocation import Allocation, StationTasks
from lineshare.simulation.default_backlog import UNLIMITED_AS, default_backlog, usable_buffer
from lineshare.simulation.floor import Movement
from lineshare.simulation.instructions import or_leave, station_sentence, task_names
from lineshare.simulation.policy import Buffers, Policy, Thresholds

Hands = Sequence[Sequence[int]]
"""If workers move: by zone, the first and the last of those who ever worked there."""


class Rule:
    """How a line is run on the floor. By itself it shares nothing, and workers stay at their stations."""

    name: ClassVar[str]
    """As requests and results have it."""
    title: ClassVar[str]
    summary: ClassVar[str]
    """A few words for a report's legend."""
    position: ClassVar[int] = 1_000
    """Rules are listed by this, and then by name."""
    runs_by_default: ClassVar[bool] = False
    is_baseline: ClassVar[bool] = False
    """Whether this is the line as it stands, from which the other rules' changes are measured."""
    follows_plan: ClassVar[bool] = False
    """If not, it runs on the line's own allocation, where there is one."""
    has_buffers: ClassVar[bool] = True
    movement: ClassVar[Movement | None] = None
    """`None` if workers stay at their stations."""
    settings: ClassVar[Mapping[str, Any]] = {}
    """The fields that it takes from the request into its policy, with their defaults."""

    tosses_coins: ClassVar[bool] = False
    """Whether `keeps` reads its coin. If not, none are drawn."""
    state_type: ClassVar[type | None] = None
    """A dataclass of ints and floats, if `keeps` has anything to know or remember about a shared task."""

    counts_by_model: ClassVar[bool] = False
    """Whether each model has a state of its own."""

    @staticmethod
    def keeps(state: Any, coin: float, backlog_reached: bool) -> bool:
        """The decision: whether a station keeps a shared task. It is compiled into every engine.

        It is asked for each shared task in turn, until it passes one. It may change the task's `state`. The
        `coin`, from 0 to 1, is drawn once for each unit and boundary. `backlog_reached` says whether the
        backlog is at or above the boundary's threshold, and is true for a rule without thresholds.
        """
        return True

    def states(self, station: StationTasks) -> Sequence[Any]:
        """A `state_type` for each of the station's shared tasks, as a replication starts."""
        return ()

    def arranged(self, allocation: Allocation) -> Allocation:
        """The allocation as the rule runs it."""
        return allocation

    def for_people(self, policy: Policy) -> Policy:
        """The nearest policy that operators can follow by a card alone; an equal one if they can this."""
        return policy

    def needs_events(self, request: SimulateRequest) -> bool:
        """Whether the request may take the general engine under this rule, and so is not quick."""
        return request.needs_general_engine

    def period(self, policy: Policy) -> int:
        """The units that a run must hold to show the rule in full."""
        return 1

    def faults(self, allocation: Allocation) -> Iterator[str]:
        """Why the rule cannot run on these stations."""
        yield from ()

    def instructions(self, policy: Policy) -> list[str]:
        """One sentence for each station."""
        stations = policy.allocation.stations
        return [_sentence(stations, index, None) for index in range(len(stations))]

    def export(self, policy: Policy) -> tuple[BoundaryRule, ...]:
        """The rule as data for an MES."""
        return ()

    def warnings(self, line: Line) -> Iterator[str]:
        """What a reader must know about this rule on this line."""
        yield from ()

    def sharing_cost(self, policy: Policy, plan_cost: float, hands: Hands) -> float:
        """What the run's sharing costs."""
        return plan_cost if self.follows_plan else 0.0

    def training(self, policy: Policy, hands: Hands) -> Training:
        """Each task that is done away from home, once for each operator who does it there; and `training`."""
        stations, lessons, extras = policy.allocation.stations, list[float](), list[float]()
        for index, station in enumerate(stations):
            moved = [task for task in station.whole if task.station not in (None, station.id)]
            kept = [s.task for s in station.shared if s.task.station not in (None, station.id)]
            received = [s.task for s in stations[index - 1].shared if s.task.station != station.id]
            costs = [task.cost_if_moved for task in moved] + [task.cost_if_shared for task in kept + received]
            lessons += costs * station.operators
            new = {task.id for task in moved + kept + received}
            for task in (*station.whole, *(s.task for s in (*station.shared, *stations[index - 1].shared))):
                prices = [worker.training[task.id] for worker in station.crew if task.id in worker.training]
                (extras if task.id in new else lessons).extend(prices)
        return Training(len(lessons), fsum(lessons + extras))

    def reaches(self, policy: Policy, hands: Hands) -> list[tuple[str, ...]]:
        """For each station, the first and last task that its people did; empty unless only a run can tell."""
        return [()] * len(policy.allocation.stations)

    def shares(self, policy: Policy, kept: Sequence[float]) -> list[float]:
        """The part of its shared work that each station kept.

        `kept` has the part of the units for which each shared task was kept, in working order. If workers
        move, it has the part for which each zone's own station did the zone's work.
        """
        stations = policy.allocation.stations
        offered = [(index, s.task.time) for index, station in enumerate(stations) for s in station.shared]
        return weighted_shares(len(stations), offered, kept)


class SharingRule(Rule, ABC):
    """Runs the plan, and decides for each unit whether a shared task is kept or passed."""

    follows_plan = True
    is_recommended: ClassVar[bool] = False
    """Whether recommend may choose it."""
    needs_a_system: ClassVar[bool] = False
    """Whether no operator could work out its decision, whatever its figures."""
    complexity: ClassVar[int] = 0
    """How much it asks of an operator. Between equal designs, recommend takes the lower."""

    @abstractmethod
    def clause(self, policy: Policy, boundary: int) -> str:
        """The part of a station's instruction that says when to keep its shared tasks."""

    def export_boundary(self, policy: Policy, boundary: int) -> BoundaryRule:
        """The rule's data for one boundary that has shared tasks."""
        station, following = policy.allocation.stations[boundary : boundary + 2]
        threshold = policy.thresholds[boundary] if policy.thresholds else None
        by_model = (self.counts_by_model and len(policy.allocation.line.mix) > 1) or None
        return BoundaryRule(
            station.id, following.id, self.export_tasks(station, following), threshold, None, by_model
        )

    def export_tasks(self, station: StationTasks, following: StationTasks) -> tuple[TaskRule, ...]:
        """The rule's data for each task that the station shares."""
        return tuple(TaskRule(shared.task.id) for shared in station.shared)

    def instructions(self, policy: Policy) -> list[str]:
        """One sentence for each station, which starts with its `clause`."""
        stations = policy.allocation.stations
        return [
            _sentence(stations, index, self.clause(policy, index) if station.shared else None)
            for index, station in enumerate(stations)
        ]

    def export(self, policy: Policy) -> tuple[BoundaryRule, ...]:
        """An entry for each boundary that has shared tasks."""
        return tuple(
            self.export_boundary(policy, boundary)
            for boundary, (station, _) in enumerate(pairwise(policy.allocation.stations))
            if station.shared
        )


class Backlog(Enum):
    """What a threshold measures."""

    UNITS = "units"
    WORK = "work"
    """The next station's mean time for those units, with the tasks that were passed."""


class ThresholdRule(SharingRule):
    """Decides by the backlog, against a threshold at each boundary that can be given or tuned."""

    measures: ClassVar[Backlog]
    fine_steps: ClassVar[tuple[float, ...]] = ()
    """Fractions of a unit by which a search also moves a threshold."""
    headroom: ClassVar[float] = 0.5
    """How many units above the buffer's size recommend may set a threshold."""

    @abstractmethod
    def threshold_at(self, allocation: Allocation, boundary: int, units: float) -> float:
        """The threshold that stands for a backlog of `units`, which may hold a fraction."""

    @abstractmethod
    def stepped(self, policy: Policy, boundary: int, threshold: float, units: float) -> float:
        """For tuning: the threshold moved up or down by so many units."""

    @abstractmethod
    def backlog_words(self, line: Line, threshold: float) -> str:
        """The subject and verb of "... at or waiting for the next station"."""

    def default_backlog(self, allocation: Allocation, boundary: int, buffer: int | None) -> float:
        """The units, with any fraction, from which a task is kept unless a request says otherwise."""
        return default_backlog(allocation, boundary, buffer)

    def thresholds(
        self,
        allocation: Allocation,
        buffers: Buffers,
        given: Thresholds | None,
        *,
        in_units: bool,
        wip_limit: int | None = None,
    ) -> Thresholds:
        """The given thresholds, which count units or else are the rule's own, with defaults in the gaps."""
        thresholds: list[float | None] = []
        for boundary, buffer in enumerate(buffers):
            value = given[boundary] if given else None
            if not allocation.stations[boundary].shared:
                thresholds.append(None)
            elif value is None:
                units = self.default_backlog(
                    allocation, boundary, usable_buffer(allocation, buffer, wip_limit)
                )
                thresholds.append(self.threshold_at(allocation, boundary, units))
            elif in_units:
                # Halfway to the next smaller backlog, so that passed tasks can tip it either way.
                thresholds.append(self.threshold_at(allocation, boundary, max(0.0, ceil(value) - 0.5)))
            else:
                thresholds.append(value)
        return tuple(thresholds)

    def clause(self, policy: Policy, boundary: int) -> str:
        """Keep the tasks while the backlog is as `backlog_words` says."""
        station, following = policy.allocation.stations[boundary : boundary + 2]
        names = task_names(shared.task for shared in station.shared)
        if not (threshold := (policy.thresholds or ())[boundary]):
            return f"keep {names} for every unit"
        each = "each of " * (len(station.shared) > 1)
        backlog = self.backlog_words(policy.allocation.line, threshold)
        when = " as you start the unit" * (policy.decide_at == "start")
        keeping = f"{each}{names} if {backlog} at or waiting for {following.id}{when}"
        return or_leave(keeping, station, following)


def _sentence(stations: Sequence[StationTasks], index: int, keeping: str | None) -> str:
    sender = stations[index - 1]
    received = [shared.task for shared in sender.shared] if index else []
    return station_sentence(keeping, received, sender.id, has_tasks=bool(stations[index].whole))


def counts_units(rule: Rule) -> bool:
    """Whether the rule has thresholds that are counts of units."""
    return isinstance(rule, ThresholdRule) and rule.measures is Backlog.UNITS


def weighs_work(rule: Rule) -> bool:
    """Whether the rule has thresholds that are amounts of work."""
    return isinstance(rule, ThresholdRule) and rule.measures is Backlog.WORK


def half_full(buffer: int | None) -> int:
    """The backlog of a half-full buffer and a busy station after it."""
    return (UNLIMITED_AS if buffer is None else buffer) // 2 + 1


def weighted_shares(count: int, offered: Sequence[tuple[int, float]], kept: Sequence[float]) -> list[float]:
    """Each station's kept part of the work in `offered`, pairs of station and time; 1 if it has none."""
    kept_work, offered_work = [0.0] * count, [0.0] * count
    for (station, time), part in zip(offered, kept, strict=True):
        kept_work[station] += time * part
        offered_work[station] += time
    return [part / whole if whole else 1.0 for part, whole in zip(kept_work, offered_work, strict=True)]
