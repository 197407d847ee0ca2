"""What is proven about a problem: the queries that no plan meets, and the bounds that follow."""

from functools import cache
from math import inf

from lineshare.design.context import Context
from lineshare.design.engines.engine import Query
from lineshare.design.grid import Grid, cycle_time_grid
from lineshare.design.search import bounds
from lineshare.design.tolerance import just_below


class Proofs:
    """The engines' proofs, together with the simple bounds and grids where the problem admits those."""

    def __init__(self, context: Context) -> None:
        self._problem = problem = context.problem
        self._has_bounds = context.admits(bounds.SCOPE)
        self._ruled_out: set[Query] = set()
        self.simple_bound = bounds.CycleTimeBound(0.0, "")
        """What holds before any search."""
        if context.windows.conflict:
            self.simple_bound = bounds.CycleTimeBound(inf, context.windows.conflict)
        elif self._has_bounds:
            self.simple_bound = bounds.cycle_time_bound(context)

        @cache
        def grid_for(most_shared: int) -> Grid:
            unit = None
            if self._has_bounds and (problem.is_simple or not most_shared):
                unit = problem.time_unit if problem.is_simple else problem.unit_of_whole_loads
            return cycle_time_grid(unit, problem.speeds, most_shared)

        self._grid_for = grid_for
        self.cost_grid = Grid((problem.cost_unit,) if self._has_bounds and problem.cost_unit else ())
        """The values that a cost can take."""

    def cycle_time_grid(self, budget: float) -> Grid:
        """The values that the cycle time can take within the budget."""
        return self._grid_for(self._problem.most_shared_within(budget))

    def least_cycle_time(self, budget: float) -> float:
        """The bound on plans within the budget; infinite if there are none."""
        grid, simple = self.cycle_time_grid(budget), self.simple_bound.cycle_time
        if simple == inf:
            return inf
        proven = max((known.cycle_time for known in self._ruled_out if known.budget >= budget), default=0.0)
        if simple == proven == 0:
            return 0.0
        return max(simple, grid.above(just_below(simple)), grid.above(proven))

    def least_cost(self, cycle_time: float) -> float:
        """The bound on plans that are this fast; infinite if there are none."""
        least_cycle_time = self.least_cycle_time(inf)
        if least_cycle_time > cycle_time or least_cycle_time == inf:
            return inf
        proven = [known.budget for known in self._ruled_out if known.cycle_time >= cycle_time]
        return self.cost_grid.above(max(proven)) if proven else 0.0

    def rules_out(self, query: Query) -> bool:
        """Whether it is proven that no plan meets the query."""
        least_cost = self.least_cost(query.cycle_time)
        return (
            least_cost == inf
            or least_cost > query.budget
            or self.least_cycle_time(query.budget) > query.cycle_time
        )

    def tightened(self, query: Query) -> Query:
        """The query that the same plans meet, with its limits brought down to the grids."""
        on_grid = self.cycle_time_grid(query.budget).limit_at(query.cycle_time)
        return Query(
            min(
                query.cycle_time,
                on_grid,
                self._problem.slowest_cycle_time if self._problem.is_simple else inf,
            ),
            min(query.budget, self.cost_grid.limit_at(query.budget)),
        )

    def add(self, query: Query) -> None:
        """Record that no plan meets the query."""
        self._ruled_out.add(query)

    def add_from_engine(self, query: Query, ruled_out: float) -> None:
        """Record what an engine ruled out when it was asked the tightened form of `query`."""
        tight = self.tightened(query)
        if ruled_out >= tight.budget:
            self.add(query)
        # A larger budget allows more shares, and so cycle times that the tightened query left out.
        is_same = self.tightened(query._replace(budget=ruled_out)).cycle_time <= tight.cycle_time
        self.add(Query(query.cycle_time if is_same else tight.cycle_time, ruled_out))

    def add_cost_bound(self, cycle_time: float) -> None:
        """Record the simple bound on the cost of this cycle time."""
        if self._has_bounds and (cost := bounds.cost_bound(self._problem, cycle_time)) > 0:
            self.add(Query(cycle_time, just_below(cost)))
