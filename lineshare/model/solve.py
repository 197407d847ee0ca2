"""What solve is asked, and what it answers."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from lineshare.model.edits import Edit, edited
from lineshare.model.features import PAPER_SETTING, PASSIVE, Features, fields_in_use
from lineshare.model.limits import DEFAULT_TIME_LIMIT
from lineshare.model.line import Line, Station
from lineshare.model.plan import Plan, StationWork
from lineshare.model.precedence import working_order
from lineshare.model.request import Request
from lineshare.model.staffing import Staffing

Goal = Literal[
    "min_cycle_time",
    "min_cost",
    "max_profit",
    "frontier",
    "given_sharing",
    "min_stations",
    "min_operators",
    "given_plan",
]
Direction = Literal["downstream", "both"]
Layout = Literal["keep", "resequence", "rebalance"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Method = Literal[
    "closed_form",
    "linear_program",
    "sweep",
    "greedy",
    "dynamic_program",
    "tree_search",
    "beam_search",
    "worker_search",
    "local_search",
    "cp_sat",
    "run_formula",
    "bound",
    "given",
]

ABOUT_AS_FAST, FAR_CHEAPER = 1.01, 0.5
"""Factors on a result's cycle time and cost, within which another plan is worth naming."""

_MOST_QUICK_TASKS = 5_000
_MOST_QUICK_STATIONS = 500
_MOST_QUICK_MODEL_TIMES = 50_000


def default_layout(goal: object, *, has_homes: bool) -> Layout:
    """The layout of a request that names none."""
    return "keep" if has_homes and goal not in ("min_stations", "given_plan") else "rebalance"


@dataclass(frozen=True, kw_only=True)
class Restrictions:
    """What a request to solve and one to recommend may both ask of a plan."""

    max_shared_tasks: int | None = None
    max_model_load: float | None = None
    max_equipment: int | None = None
    max_strain: float | None = None
    min_share: float = 0.0
    operator_count: int | None = None
    max_operators: int | None = field(default=None, metadata=PASSIVE)
    closed_stations: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SolveRequest(Request, Restrictions):
    """A line, a goal, and the freedom that a plan has to reach it."""

    goal: Goal = "min_cycle_time"
    budget: float | None = None
    cycle_time: float | None = None
    unit_margin: float | None = None
    horizon: float | None = None
    demand: float | None = None
    shared_tasks: tuple[str, ...] = ()
    direction: Direction | None = None
    layout: Layout | None = None
    station_count: int | None = None
    time_limit: float = DEFAULT_TIME_LIMIT
    plan: tuple[StationWork, ...] = ()
    """With the goal given_plan. A share that is left to be chosen is NaN."""

    @property
    def chooses_operators(self) -> bool:
        """Whether the plan says how many operators each station gets."""
        return self.operator_count is not None or self.goal == "min_operators"

    @cached_property
    def chooses_stations(self) -> bool:
        """Whether the plan has as many stations as it takes, all of which are alike."""
        is_named = self.station_count or self.closed_stations or any(edit.station for edit in self.edits)
        return self.goal == "min_operators" and not (is_named or self.line.has_stations)

    @cached_property
    def staffing(self) -> Staffing:
        """Who may work where."""
        return Staffing(self)

    def left_empty(self, staffed: Collection[str]) -> tuple[str, ...]:
        """The stations that stand empty for want of people, in a plan with these."""
        posts = self.open_stations[: self.station_count] if self.staffing.is_short_handed else ()
        return tuple(station.id for station in posts if station.id not in staffed)

    @cached_property
    def start(self) -> Line:
        """The line as the edits leave it. The layout counts from here, but gain and cost do not."""
        return edited(self.line, self.edits) if self.edits else self.line

    @cached_property
    def placed_by_hand(self) -> dict[str, Edit]:
        """By task: the edit that fixes it at a station."""
        return {edit.task: edit for edit in self.edits if edit.task and edit.station and edit.fixed}

    @cached_property
    def working_order(self) -> list[str]:
        """The tasks as the line starts out, each behind its predecessors."""
        tasks = [task for own in (*self.start.station_tasks, self.start.homeless_tasks) for task in own]
        if not (self.edits or self.line.homeless_tasks):
            return [task.id for task in tasks]
        return working_order({task.id: task.predecessors for task in tasks})

    @cached_property
    def open_stations(self) -> tuple[Station, ...]:
        """The line's stations that are not closed."""
        closed = set(self.closed_stations)
        return tuple(station for station in self.start.stations if station.id not in closed)

    @property
    def chosen_layout(self) -> Layout:
        """The layout that was asked for, or the default one."""
        has_homes = len(self.line.homeless_tasks) < len(self.line.tasks)
        return self.layout or default_layout(self.goal, has_homes=has_homes)

    @cached_property
    def fields_in_use(self) -> Features:
        """Those that are not at their defaults."""
        return fields_in_use(self)

    @cached_property
    def features(self) -> Features:
        """What an engine must handle to be given this request."""
        used = self.fields_in_use - {f"layout={self.layout}"} | {f"layout={self.chosen_layout}"}
        if used - PAPER_SETTING <= {"max_shared_tasks", "line.tasks.move_cost"}:
            return used - set(self._without_effect_downstream())
        return used

    def _without_effect_downstream(self) -> Iterator[str]:
        """The fields that are set but cannot change the choice, while work only goes downstream in order."""
        if (self.max_shared_tasks or 0) >= len(self.line.stations) - 1:
            yield "max_shared_tasks"
        if self.goal == "given_sharing" or not any(
            task.cost_if_moved < task.cost_if_shared and task.shareable and not task.pinned
            for tasks in self.line.station_tasks[:-1]
            for task in tasks
            if task.move_cost is not None
        ):
            yield "line.tasks.move_cost"

    @property
    def needs_search(self) -> bool:
        """Whether the request goes beyond the paper's setting, which has a direct answer."""
        return not self.features <= PAPER_SETTING

    @property
    def is_quick(self) -> bool:
        """Whether the request has a direct answer and a line of moderate size."""
        line = self.line
        is_small = len(line.tasks) <= _MOST_QUICK_TASKS and len(line.stations) <= _MOST_QUICK_STATIONS
        is_small &= len(line.tasks) * len(line.models) <= _MOST_QUICK_MODEL_TIMES
        return is_small and not self.needs_search

    def revenue(self, cycle_time: float) -> float:
        """The margin on the units that are made and sold within the horizon."""
        units = (self.horizon or 0.0) / cycle_time
        return (self.unit_margin or 0.0) * (units if self.demand is None else min(units, self.demand))


@dataclass(frozen=True, slots=True)
class StationLoad:
    """A station's mean time per unit."""

    id: str
    load: float


@dataclass(frozen=True, slots=True)
class Baseline:
    """The line as it stands, and the best that spreading its work could give."""

    cycle_time: float | None
    ideal_cycle_time: float | None
    balanceable: bool | None
    stations: tuple[StationLoad, ...]


@dataclass(frozen=True, slots=True)
class FrontierPoint:
    """The figures of a plan that no other beats on both cost and cycle time."""

    cost: float
    cycle_time: float
    throughput_per_hour: float
    efficiency: float


@dataclass(frozen=True, slots=True)
class CheaperPlan:
    """A plan that is about as fast as the result's, for half its cost or less."""

    cost: float
    cycle_time: float
    layout: Layout


@dataclass(frozen=True, slots=True)
class Shift:
    """How often simulated shifts made their demand."""

    horizon: float
    demand: int
    simulated: int
    chance: float
    cycle_time: float
    cycle_time_before: float | None = None


@dataclass(frozen=True, kw_only=True)
class SolveResult:
    """A checked plan, if there is one, with what is proven about it."""

    status: Status
    method: Method
    bound: float | None
    explanation: str
    warnings: tuple[str, ...]
    baseline: Baseline
    plan: Plan | None
    frontier: tuple[FrontierPoint, ...] | None = None
    best_cycle_time: float | None = None
    violations: tuple[str, ...] | None = None
    conflicts: tuple[str, ...] | None = None
    cheaper: tuple[CheaperPlan, ...] | None = None
    shift: Shift | None = None
    risk: str | None = None
    tie_is_open: bool = False
    """Whether time ran out while choosing among plans that are equally good for the goal."""
