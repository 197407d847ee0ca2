"""What is learned about stations of some capacity. It holds for any count of them, so the counts share it."""

from collections.abc import Callable
from math import ceil, floor
from typing import TYPE_CHECKING, TypeVar

from lineshare.design.context import Context
from lineshare.design.engines import annealing, packing, tree
from lineshare.design.engines.engine import Query
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.slots import Slot

if TYPE_CHECKING:
    from lineshare.design.engines.annealing.annealer import Annealer
    from lineshare.design.engines.arrays import Floats
    from lineshare.design.engines.packing.linear_bound import LinearBound

_Kept = TypeVar("_Kept")


class Balances:
    """Bin-packing bounds and annealed balances for one request. Their kernels load when first needed."""

    def __init__(self) -> None:
        self._bounds: dict[float, LinearBound] = {}
        self._annealers: dict[float, Annealer | None] = {}
        self._part_for_bounds = 0.0
        self.annealing_leads = False
        """Whether annealing found the last plan, and so has most of the time."""

    def weights(self, context: Context, query: Query, effort: int) -> "Floats | None":
        """The weights of the linear bound, if it is worth its time and says more than the total work."""
        parameters, turn = context.parameters.packing, _turn(context, query, effort)
        if not (turn and _may_pack(context)) or len(context.problem.tasks) > parameters.most_tasks:
            return None
        clock, capacity = context.clock, _capacity(context, query)
        if capacity not in self._bounds and self._part_for_bounds >= parameters.most_time_in_vain:
            return None
        bound, before = _kept(self._bounds, _new_bound, context, query), clock.part_passed
        most = parameters.most_time if bound.is_of_use else parameters.most_time_in_vain
        with clock.at_most(most - self._part_for_bounds):
            bound.improve(parameters.work_per_turn * turn, clock)
        self._part_for_bounds += clock.part_passed - before
        return bound.weights

    def least_stations(self, context: Context, query: Query, effort: int) -> int:
        """A bound on the stations that meet the query. It holds for counts up to the context's own."""
        if not (_turn(context, query, effort) and _may_pack(context)):
            return 1
        from lineshare.design.engines.packing.rounding import packing_weights
        from lineshare.design.engines.whole_tasks import whole_tasks

        tasks = whole_tasks(context.problem, _capacity(context, query))
        weight = packing_weights(tasks.sizes.astype(float), tasks.capacity).sum(axis=0).max()
        if (weights := self.weights(context, query, effort)) is not None:
            weight = max(weight, weights.sum(axis=0).max())
        return ceil(float(weight) - packing.WEIGHT_ROUNDING) - context.problem.most_shared_within(
            query.budget
        )

    def annealed(self, context: Context, query: Query, effort: int, counts: range) -> list[Slot] | None:
        """A plan that shares nothing and is fast enough, at any cost, where all stations are equally fast.

        The first of the `counts` of stations ends the search, and the last will do.
        """
        parameters, turn = context.parameters.annealing, _turn(context, query, effort)
        if not (turn and context.admits(annealing.SCOPE)) or len(set(context.problem.speeds)) > 1:
            return None
        if not (annealer := _kept(self._annealers, _new_annealer, context, query)):
            return None
        moves = turn * (parameters.moves_when_leading if self.annealing_leads else parameters.moves_otherwise)
        if annealer.least_stations <= counts[-1]:
            annealer.improve(moves, max(counts[0], annealer.least_stations), context.clock)
        if annealer.station_count > counts[-1]:
            return None
        self.annealing_leads = True
        return list(map(Slot.at, annealer.stations.tolist()))


def _kept(
    kept: dict[float, _Kept], make: Callable[[Context, float], _Kept], context: Context, query: Query
) -> _Kept:
    """The entry for the query's capacity. Those that were used last are kept."""
    capacity = _capacity(context, query)
    kept[capacity] = kept.pop(capacity) if capacity in kept else make(context, capacity)
    if len(kept) > context.parameters.search.capacities_kept:
        del kept[next(iter(kept))]
    return kept[capacity]


def _new_bound(context: Context, capacity: float) -> "LinearBound":
    with context.clock.loading():
        from lineshare.design.engines.packing.linear_bound import LinearBound, compile_kernel
        from lineshare.design.engines.whole_tasks import whole_tasks

        compile_kernel()
    return LinearBound(whole_tasks(context.problem, capacity), context.parameters.packing)


def _new_annealer(context: Context, capacity: float) -> "Annealer | None":
    with context.clock.loading():
        from lineshare.design.engines.annealing.annealer import Annealer, compile_kernel
        from lineshare.design.engines.whole_tasks import whole_tasks

        compile_kernel()
    tasks = whole_tasks(context.problem, capacity, round_up=True)
    is_possible = tasks.sizes.max() <= tasks.capacity
    return Annealer(tasks, context.parameters.annealing) if is_possible else None


def _may_pack(context: Context) -> bool:
    """Without the tree search, a request is not to wait for NumPy or a kernel."""
    return context.admits(packing.SCOPE) and context.admits(tree.SCOPE)


def _capacity(context: Context, query: Query) -> float:
    """That of the fastest station, in the line's common unit where it has one."""
    problem = context.problem
    capacity = min(query.cycle_time * max(problem.speeds), 2 * problem.total_work)
    return floor(capacity / problem.time_unit) if problem.time_unit else capacity


def _shares_little(context: Context, query: Query) -> bool:
    """With many shared tasks a line is no bin packing."""
    problem = context.problem
    most_shared = context.parameters.search.most_shared_in_a_balance * len(problem.stations)
    return problem.most_shared_within(query.budget) <= most_shared and _capacity(context, query) > 0


def _turn(context: Context, query: Query, effort: int) -> int:
    return turn_at(context, effort) if _shares_little(context, query) else 0


def turn_at(context: Context, effort: int) -> int:
    """About the work of a pass of the tree search; 0 while that is too small to need help."""
    problem = context.problem
    turn = len(problem.tasks) * len(problem.stations) << min(effort, LAST_GROWING_EFFORT)
    return turn if turn >= context.parameters.search.least_turn else 0
