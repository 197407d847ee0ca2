"""The fewest stations that reach a cycle time."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from math import inf

from lineshare.design.ladder import Ladder
from lineshare.design.problem import problem_of
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Query
from lineshare.design.search.greedy import fill
from lineshare.design.search.search import Search, narrow
from lineshare.design.tolerance import with_slack
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.solve import Method, SolveRequest

_SEARCHES_KEPT = 6


def fewest_stations(request: SolveRequest, clock: Clock) -> tuple[Search, float]:
    """The search that holds the best plan, or failing that the widest one; and the proven least count."""
    line, query = request.line, Query(with_slack(request.cycle_time or 0.0), inf)

    @lru_cache(_SEARCHES_KEPT)
    def search_with(count: int) -> Search:
        return Search(request, problem_of(request, count), clock)

    # No plan needs more than two stations for each task, behind the line's own.
    enough = len(line.stations) + 2 * len(line.tasks)
    best = search_with(min(enough, MAX_STATIONS))
    if best.least_cost(query.cycle_time) == inf:
        return best, inf
    capacities = accumulate(query.cycle_time * station.speed for station in best.problem.stations)
    least = min(bisect_left(list(capacities), line.total_time) + 1, len(best.problem.stations))

    def most() -> int:
        return len(best.problem.stations) + (best.pool.cheapest(query.cycle_time) is None)

    def adopt(slots: Sequence[int], method: Method) -> None:
        nonlocal best
        if (used := (max(slots) + 3) // 2) < most():
            best = search_with(used)
            best.add(slots, method)

    def settles(count: int, effort: int) -> bool:
        nonlocal least
        if clock.is_up() or not (search := search_with(count)).settles(query, effort):
            return False
        if found := search.pool.cheapest(query.cycle_time):
            adopt(found.arrange().slots, found.method)
        else:
            least = count + 1
        return True

    if slots := fill(best.problem, best.windows, Ladder().limit_at(request.cycle_time or 0.0)):
        adopt(slots, "greedy")
    if not line.homeless_tasks:
        own = search_with(len(line.stations))
        own.seed()
        if found := own.pool.cheapest(query.cycle_time):
            adopt(found.arrange().slots, found.method)
    clock.repeat(
        lambda effort: narrow(lambda: least, most, lambda limit: settles(int(limit), effort), Ladder((1.0,)))
    )
    return best, least if least <= len(best.problem.stations) else inf
