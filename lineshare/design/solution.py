"""What a method found, before it is checked and put into words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from lineshare.design.arrangement import Arrangement
from lineshare.design.problem import Problem
from lineshare.design.runs import Run
from lineshare.design.tolerance import with_slack
from lineshare.model.line import Station
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.solve import Method, SolveRequest, Status
from lineshare.restrictions import Item


class TradeOff(Protocol):
    """The two figures of a plan that the goals weigh."""

    @property
    def cost(self) -> float:
        """What the plan costs."""

    @property
    def cycle_time(self) -> float:
        """The plan's largest load."""


AnyTradeOff = TypeVar("AnyTradeOff", bound=TradeOff)


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The chosen arrangement, if there is one, and what is proven about it."""

    problem: Problem
    status: Status
    method: Method
    arrangement: Arrangement | None
    bound: float | None = None
    balanceable: bool | None = None
    frontier: Sequence[TradeOff] = ()
    """The frontier, as far as it is known; cheapest first."""
    limiting_run: Run | None = None
    """The stations that keep any plan the request allows from being faster, if that is proven."""
    limiting_staff: tuple[Station, ...] = ()
    """The stations that it counts, where the staff is chosen."""
    cause: str = ""
    """Why no plan exists, or no faster one, where one cause can be named."""
    conflicts: tuple[Item, ...] | None = None
    """Restrictions that rule out every plan together, though not if any one is dropped."""
    fewer_may_conflict: bool = False
    """Whether time ran out before each of those was tried."""
    hindrance: str = ""
    """Which restrictions stand in the way of a better plan, in a sentence."""
    tie_is_open: bool = False
    """Whether a plan as good for the goal, and better on the other figure, may have been missed."""


def pick(request: SolveRequest, points: Sequence[AnyTradeOff]) -> AnyTradeOff | None:
    """The point of a frontier, cheapest first, that the goal asks for."""
    if request.cycle_time is not None:
        target = with_slack(request.cycle_time)
        return next((point for point in points if point.cycle_time <= target), None)
    if request.budget is not None:
        budget = with_slack(request.budget)
        return next((point for point in reversed(points) if point.cost <= budget), None)
    if request.goal == "max_profit" and points:
        best = max(profit(request, point) for point in points)
        return next(
            point
            for point in points
            if profit(request, point) >= best - RELATIVE_TOLERANCE * request.revenue(point.cycle_time)
        )
    return points[-1] if points else None


def profit(request: SolveRequest, point: TradeOff) -> float:
    """The margin on the units sold, less the plan's cost."""
    return request.revenue(point.cycle_time) - point.cost


def goal_figure(problem: Problem, point: TradeOff) -> float:
    """The figure that the goal optimises."""
    request = problem.request
    if request.goal == "min_stations":
        return len(problem.stations)
    if request.goal == "min_operators":
        return problem.staff.operator_count or 0
    if request.goal == "max_profit":
        return profit(request, point)
    return point.cost if request.goal == "min_cost" else point.cycle_time
