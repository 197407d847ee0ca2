"""What is known about one problem, and how to learn more: plans on one side, proofs on the other."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from math import inf

from lineshare.design.arrangement import Arrangement, arrange
from lineshare.design.ladder import Ladder, cycle_time_ladder
from lineshare.design.problem import Problem, problem_of
from lineshare.design.search.bounds import shedding_cost, worst_obstacle
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Engine, Query
from lineshare.design.search.greedy import fastest_fill
from lineshare.design.search.pool import Found, Pool
from lineshare.design.search.portfolio import Portfolio
from lineshare.design.search.windows import windows_of
from lineshare.design.sweep import Sweep, SweepPoint
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.solve import Method, SolveRequest


class Search:
    def __init__(self, request: SolveRequest, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self.pool = problem, clock, Pool()
        self.windows = windows_of(problem)
        self.obstacle = (
            worst_obstacle(request.line, problem, self.windows) if not self.windows.conflict else None
        )
        self._last_engine: Method | None = None
        self._request = request
        self._portfolio = Portfolio(problem, self.windows, clock, keeps_order=request.chosen_layout == "keep")
        self._ruled_out: set[Query] = set()
        self._tried: dict[Query, int] = {}
        speeds = [station.speed for station in problem.stations]
        self._ladder_for = cache(partial(cycle_time_ladder, problem.time_unit, speeds))
        self._cost_ladder = Ladder((problem.cost_unit,) if problem.cost_unit else ())

    def seed(self) -> None:
        """Start from the line as it stands, all that the sweep finds, and a greedy plan."""
        line, problem = self._request.line, self.problem
        if not line.homeless_tasks and len(line.stations) <= len(problem.stations):
            sweep = Sweep(problem_of(SolveRequest(line=line)))

            def arranged(point: SweepPoint) -> Arrangement:
                return arrange(problem, sweep.slots(point))

            for point in sweep.points:
                if point.relieved_stations <= problem.max_shared:
                    self.pool.add(Found(point.cost, point.cycle_time, "sweep", partial(arranged, point)))
        self.add(fastest_fill(problem, self.windows, self.least_cycle_time(inf)), "greedy")

    def add(self, slots: Iterable[int], method: Method) -> None:
        plan = arrange(self.problem, slots)
        self.pool.add(Found(plan.cost, plan.cycle_time, method, lambda: plan))

    def method_behind(self, found: Found | None) -> Method:
        """A first plan that an engine has since tried to beat is credited to that engine."""
        if found is None:
            return self._last_engine or "closed_form"
        return (self._last_engine if found.method in ("sweep", "greedy") else None) or found.method

    def least_cycle_time(self, budget: float) -> float:
        """The proven bound on plans within the budget; infinite if there are none."""
        ladder = self._cycle_time_ladder(budget)
        if self.obstacle is None:
            return inf
        bound = max(self.obstacle.cycle_time, ladder.above(just_below(self.obstacle.cycle_time)))
        proven = max((known.cycle_time for known in self._ruled_out if known.budget >= budget), default=0.0)
        return max(bound, ladder.above(proven))

    def least_cost(self, cycle_time: float) -> float:
        """The proven bound on plans that are this fast; infinite if there are none."""
        if self.least_cycle_time(inf) > cycle_time:
            return inf
        proven = [known.budget for known in self._ruled_out if known.cycle_time >= cycle_time]
        return self._cost_ladder.above(max(proven)) if proven else 0.0

    def settles(self, query: Query, effort: int) -> bool:
        """Put the query to the engines. True once a plan meets it, or none can."""
        tight = self._tightened(query)
        if not self._is_settled(query) and self._tried.get(tight, -1) < effort and not self.clock.is_up():
            for engine in self._portfolio.engines(tight, effort):
                self._ask(engine, query, effort)
                if self._is_settled(query) or self.clock.is_up():
                    break
            else:
                self._tried[tight] = effort
        if self._is_ruled_out(query):
            self._ruled_out.add(query)
        return self._is_settled(query)

    def speed_up(self, budget: float, effort: int) -> bool:
        """One round of looking for the fastest plan within the budget. True once that is settled."""
        if not self.pool.fastest(budget) and not self.settles(Query(inf, budget), effort):
            return False
        return narrow(
            lambda: self.least_cycle_time(budget),
            lambda: best.cycle_time if (best := self.pool.fastest(budget)) else inf,
            lambda limit: self.settles(Query(limit, budget), effort),
            self._cycle_time_ladder(budget),
        )

    def cheapen(self, cycle_time: float, effort: int) -> bool:
        """One round of looking for the cheapest plan that is this fast. True once that is settled."""
        if (quick_bound := shedding_cost(self.problem, cycle_time)) > 0:
            self._ruled_out.add(Query(cycle_time, just_below(quick_bound)))
        if not self.settles(Query(cycle_time, inf), effort):
            return False
        return narrow(
            lambda: self.least_cost(cycle_time),
            lambda: best.cost if (best := self.pool.cheapest(cycle_time)) else inf,
            lambda limit: self.settles(Query(cycle_time, limit), effort),
            self._cost_ladder,
            # The engines minimise the cost themselves; a lower budget mostly serves to raise the bound.
            patience=1 if effort % 3 == 2 else 0,
        )

    def _ask(self, engine: Engine, query: Query, effort: int) -> None:
        tight = self._tightened(query)
        near = self.pool.cheapest(query.cycle_time) or self.pool.fastest(query.budget)
        slots, ruled_out = engine.answer(tight, effort, near)
        self._last_engine = engine.method
        if slots is not None:
            self.add(slots, engine.method)
        if ruled_out is None:
            return
        if ruled_out >= tight.budget:
            self._ruled_out.add(query)
        # A larger budget allows more shares, and so cycle times that the tightened query left out.
        is_same = self._tightened(query._replace(budget=ruled_out)).cycle_time <= tight.cycle_time
        self._ruled_out.add(Query(query.cycle_time if is_same else tight.cycle_time, ruled_out))

    def _tightened(self, query: Query) -> Query:
        ladder = self._cycle_time_ladder(query.budget)
        return Query(
            min(query.cycle_time, ladder.limit_at(query.cycle_time), self._slowest),
            min(query.budget, self._cost_ladder.limit_at(query.budget)),
        )

    def _is_settled(self, query: Query) -> bool:
        best = self.pool.cheapest(query.cycle_time)
        return (best is not None and best.cost <= query.budget) or self._is_ruled_out(query)

    def _is_ruled_out(self, query: Query) -> bool:
        least_cost = self.least_cost(query.cycle_time)
        return (
            least_cost == inf
            or least_cost > query.budget
            or self.least_cycle_time(query.budget) > query.cycle_time
        )

    def _cycle_time_ladder(self, budget: float) -> Ladder:
        return self._ladder_for(self.problem.most_shared_within(budget))

    @property
    def _slowest(self) -> float:
        """A cycle time that every plan meets."""
        return 2 * self._request.line.total_time / min(station.speed for station in self.problem.stations)


def narrow(
    lower: Callable[[], float],
    upper: Callable[[], float],
    settles: Callable[[float], bool],
    ladder: Ladder,
    patience: int = 2,
) -> bool:
    """Bisect between a bound and the best plan. True if they meet.

    A limit that stays open is passed over upwards. After `patience` of those the smallest gain is tried,
    and the round ends if even that stays open.
    """
    floor = misses = 0.0
    while lower() <= (top := just_below(upper())) and lower() < upper():
        floor = max(floor, lower())
        is_last = misses >= patience or ladder.above(with_slack(floor)) >= top
        limit = ladder.limit_at(top if is_last else with_slack((floor + top) / 2))
        gap = lower(), upper()
        if settles(limit) and gap != (lower(), upper()):
            misses = 0 if upper() <= limit else misses + 0.5
        elif is_last:
            return False
        else:
            floor, misses = ladder.above(limit), misses + 1
    return True
