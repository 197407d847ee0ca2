"""Where the search begins: steady-state plans, and wider sharing than the steady state has use for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineshare.design.problem import problem_of
from lineshare.design.solve import solve
from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.recommend import RecommendRequest
from lineshare.model.solve import SolveRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import RecommendParameters, StartParameters
from lineshare.recommending.rule_choice import STARTING
from lineshare.recommending.task_order import Cuts, TaskOrder, cuts_of
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.rule import half_full


class Starts(NamedTuple):
    """Candidates to begin from."""

    candidates: list[Candidate]
    is_cut_short: bool
    """Whether a steady-state search was stopped by the clock, so that another run may differ."""

    def joined(self, other: "Starts") -> "Starts":
        """These and the other's."""
        return Starts(self.candidates + other.candidates, self.is_cut_short or other.is_cut_short)


def starts_of(
    request: RecommendRequest, monitor: Monitor, parameters: RecommendParameters
) -> Iterator[Starts]:
    """A group for each steady-state plan, solved only when asked for. The first plan is within the budget."""
    steady = SolveRequest(
        line=request.line,
        direction=request.direction,
        station_count=request.station_count,
        time_limit=parameters.starts.solve_time * request.time_limit,
    )
    problem = problem_of(steady)
    orders: dict[tuple[str, ...], TaskOrder] = {}
    seen = set()
    for allocation, is_cut_short in _allocations(request, steady, monitor, parameters.starts):
        candidates: list[Candidate] = []
        if allocation is not None:
            ids = tuple(task.id for task, _ in allocation.working_order)
            order = orders.get(ids) or orders.setdefault(ids, TaskOrder(request.line, problem, ids))
            for cuts in _widenings(order, cuts_of(allocation), parameters.starts.shared_parts):
                if (order, cuts) not in seen:
                    seen.add((order, cuts))
                    candidates += _with_rules_and_buffers(request, order, cuts, parameters)
        yield Starts(candidates, is_cut_short)


def _with_rules_and_buffers(
    request: RecommendRequest, order: TaskOrder, cuts: Cuts, parameters: RecommendParameters
) -> Iterator[Candidate]:
    most, count = request.max_buffer, len(cuts) // 2
    smaller = [min(most, size) for size in parameters.starts.buffer_sizes if request.buffer_cost]
    for size in dict.fromkeys([*smaller, most]):
        backlog = half_full(min(size, parameters.neighbourhood.ample_buffer)) - 0.5
        for rule in STARTING:
            yield Candidate(order, cuts, (size,) * count, rule, (backlog,) * count)


def _allocations(
    request: RecommendRequest, steady: SolveRequest, monitor: Monitor, parameters: StartParameters
) -> Iterator[tuple[Allocation | None, bool]]:
    """Each plan, if one was found, and whether the clock cut its search short."""
    line = request.line

    def solved(question: SolveRequest) -> tuple[Allocation | None, bool]:
        result = solve(question, monitor)
        if result.plan is None and monitor.should_stop():
            raise Cancelled
        allocation = None if result.plan is None else Allocation.of(line, result.plan.stations)
        return allocation, result.status in ("feasible", "unknown") or result.tie_is_open

    yield solved(replace(steady, budget=request.budget))
    if line.homeless_tasks:
        yield solved(replace(steady, max_shared_tasks=0))
        return
    yield Allocation.standing(line), False
    # The paper's setting has an instant answer, so it gives the spread of cheaper plans.
    plain = SolveRequest(line=replace(line, tasks=tuple(replace(t, move_cost=None) for t in line.tasks)))
    for factor in parameters.target_factors if request.cycle_time else ():
        yield solved(replace(plain, goal="min_cost", cycle_time=factor * (request.cycle_time or 0)))
    for factor in parameters.budget_factors if request.budget else ():
        yield solved(replace(plain, budget=factor * (request.budget or 0)))


def _widenings(order: TaskOrder, cuts: Cuts, shared_parts: tuple[float, ...]) -> Iterator[Cuts]:
    """The plan; its moves made shares; a standby at each idle boundary; and a part of each station shared."""
    yield cuts
    if homes := order.home_edges:
        yield _widened(order, cuts, [(edge, edge) for edge in homes[1:-1]])
    yield _widened(
        order, cuts, [(first - (first == end), end) for first, end in zip(cuts[::2], cuts[1::2], strict=True)]
    )
    for part in shared_parts:
        starts, ends = (0, *cuts[1::2]), cuts[1::2]
        yield _widened(
            order, cuts, [(_last_part(order, a, b, part), b) for a, b in zip(starts, ends, strict=False)]
        )


def _last_part(order: TaskOrder, first: int, end: int, part: float) -> int:
    """Where the last tasks begin that come nearest to `part` of the work from `first` to `end`."""
    work = order.work_before
    wanted = work[end] - part * (work[end] - work[first])
    return min(range(end, first - 1, -1), key=lambda cut: abs(work[cut] - wanted))


def _widened(order: TaskOrder, cuts: Cuts, windows: list[tuple[int, int]]) -> Cuts:
    """Each boundary also shares the tasks of its window, where the line and its neighbours allow that."""
    wider = [0, *cuts, len(order.tasks)]
    for boundary, (first, end) in enumerate(windows):
        before, old_first, old_end, after = wider[2 * boundary : 2 * boundary + 4]
        first, end = max(before, min(first, old_first)), min(after, max(end, old_end))
        if order.allows_at(boundary, first, end):
            wider[2 * boundary + 1 : 2 * boundary + 3] = first, end
    return tuple(wider[1:-1])
