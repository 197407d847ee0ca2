"""A request for a design that holds under variability, and its result."""

from dataclasses import dataclass, fields
from functools import cached_property

from lineshare.model.limits import DEFAULT_TIME_LIMIT
from lineshare.model.line import Line, Station
from lineshare.model.plan import Plan
from lineshare.model.simulate import SimulatedRun, VariableRequest, VariableResult
from lineshare.model.solve import CheaperPlan, Direction, Restrictions, SolveRequest

DEFAULT_MAX_BUFFER = 10
DECIDERS = ("operator", "system")
MOST_ALTERNATIVES = 4
CONFIRMED_RUNS = MOST_ALTERNATIVES + 2
"""The recommendation, its alternatives and the line as it stands."""


@dataclass(frozen=True, kw_only=True)
class RecommendRequest(VariableRequest, Restrictions):
    """A request to choose the sharing, the rule and the buffers together."""

    decided_by: str = "operator"
    budget: float | None = None
    buffer_cost: float = 0.0
    max_buffer: int | None = None
    direction: Direction = "downstream"
    station_count: int | None = None
    time_limit: float = DEFAULT_TIME_LIMIT

    @cached_property
    def steady(self) -> SolveRequest:
        """The request to solve that has the same freedom and the same restrictions."""
        return SolveRequest(
            line=self.line,
            absent=self.absent,
            direction=self.direction,
            layout="rebalance" if self.closed_stations else None,
            station_count=self.station_count,
            **{field.name: getattr(self, field.name) for field in fields(Restrictions)},
        )

    def most_places(self, station: Station) -> int:
        """After the station: the lower of its own limit and the request's, or else at least what it has."""
        limits = (most for most in (station.max_buffer, self.max_buffer) if most is not None)
        return min(limits, default=max(DEFAULT_MAX_BUFFER, station.buffer or 0))

    def least_places(self, station: Station) -> int:
        """To take away places that are there and cost nothing would gain nothing."""
        is_there = self.line.has_stations and not self.buffer_cost
        return min(station.buffer or 0, self.most_places(station)) if is_there else 0

    @property
    def needs_general_engine(self) -> bool:
        """In the line, or through a choice of operators."""
        return (
            super().needs_general_engine or self.operator_count is not None or self.steady.staffing.has_crews
        )

    @property
    def stations_used(self) -> int:
        """The stations of every design."""
        return self.station_count or len(self.steady.open_stations)

    @property
    def is_quick(self) -> bool:
        """Never: the search may take all of its time limit."""
        return False


@dataclass(frozen=True, kw_only=True)
class Design:
    """A plan with its rule, thresholds and buffers, and how it runs."""

    plan: Plan
    rule: str
    thresholds: tuple[float | None, ...] | None
    buffers: tuple[int | None, ...]
    cost: float
    simulated: SimulatedRun


@dataclass(frozen=True, kw_only=True)
class RecommendResult(Design, VariableResult):
    """The recommended design, beside the line as it stands and the alternatives."""

    line: Line
    search_finished: bool
    baseline: SimulatedRun | None
    alternatives: tuple[Design, ...]
    pattern_run: SimulatedRun | None = None
    """If the rule looks at the backlog: the same plan and buffers under a fixed pattern."""
    cheaper: tuple[CheaperPlan, ...] | None = None
