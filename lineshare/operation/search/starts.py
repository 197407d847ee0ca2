"""Where the search begins: steady-state plans, and wider sharing than the steady state has use for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lineshare.design.problem import problem_of
from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands
from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.recommend import RecommendRequest
from lineshare.model.solve import SolveRequest
from lineshare.operation.layout import Layout
from lineshare.operation.policy import half_full
from lineshare.operation.search.candidate import AMPLE_BUFFER, Candidate
from lineshare.operation.search.chain import Chain, Cuts, cuts_of

_SOLVE_TIME = 0.15
"""The part of the time limit that one steady-state search may take."""
_TARGET_FACTORS = (1, 0.97, 0.93, 0.88)
_BUDGET_FACTORS = (1, 0.7, 0.4)
_SHARED_PARTS = (0.15, 0.3)


class Starts:
    def __init__(self, request: RecommendRequest, monitor: Monitor) -> None:
        self._request, self._monitor = request, monitor
        self._steady = SolveRequest(
            line=request.line,
            direction=request.direction,
            station_count=request.station_count,
            time_limit=_SOLVE_TIME * request.time_limit,
        )
        self._problem = problem_of(self._steady)
        self._chains: dict[tuple[str, ...], Chain] = {}
        self.cut_short = False
        """Whether a steady-state search was stopped by the clock, so that another run may differ."""

    def __iter__(self) -> Iterator[Candidate]:
        """The first costs no more than the budget; later ones may."""
        seen = set()
        for layout in self._layouts():
            order = tuple(task.id for task, _ in layout.sequence)
            if order not in self._chains:
                self._chains[order] = Chain(self._request.line, self._problem, order)
            chain = self._chains[order]
            for cuts in _widenings(chain, cuts_of(layout)):
                if (chain, cuts) not in seen:
                    seen.add((chain, cuts))
                    yield from self._with_rules_and_buffers(chain, cuts)

    def _with_rules_and_buffers(self, chain: Chain, cuts: Cuts) -> Iterator[Candidate]:
        most, count = self._request.max_buffer, len(cuts) // 2
        sizes = (
            [min(most, size) for size in (0, 1, 2, 3, 5, 10, most)] if self._request.buffer_cost else [most]
        )
        for size in dict.fromkeys(sizes):
            level = half_full(min(size, AMPLE_BUFFER)) - 0.5
            for rule in ("threshold", "cyclic"):
                yield Candidate(chain, cuts, (size,) * count, rule, (level,) * count)

    def _layouts(self) -> Iterator[Layout]:
        request, line = self._request, self._request.line
        yield from self._solved(self._steady, budget=request.budget)
        if line.homeless_tasks:
            yield from self._solved(self._steady, max_shared_tasks=0)
            return
        yield Layout.of(line, as_it_stands(line))
        # The paper's setting has an instant answer, so it gives the spread of cheaper plans.
        plain = SolveRequest(line=replace(line, tasks=tuple(replace(t, move_cost=None) for t in line.tasks)))
        for factor in _TARGET_FACTORS if request.cycle_time else ():
            yield from self._solved(plain, goal="min_cost", cycle_time=factor * (request.cycle_time or 0))
        for factor in _BUDGET_FACTORS if request.budget else ():
            yield from self._solved(plain, budget=factor * (request.budget or 0))

    def _solved(self, steady: SolveRequest, **fields: Any) -> Iterator[Layout]:
        result = solve(replace(steady, **fields), self._monitor)
        self.cut_short |= result.status in ("feasible", "unknown") or result.tie_is_open
        if result.plan is not None:
            yield Layout.of(self._request.line, result.plan.stations)
        elif self._monitor.should_stop():
            raise Cancelled


def _widenings(chain: Chain, cuts: Cuts) -> Iterator[Cuts]:
    """The plan; its moves made shares; a standby at each idle boundary; and a part of each station shared."""
    yield cuts
    if homes := chain.home_edges:
        yield _widened(chain, cuts, [(edge, edge) for edge in homes[1:-1]])
    yield _widened(
        chain, cuts, [(first - (first == end), end) for first, end in zip(cuts[::2], cuts[1::2], strict=True)]
    )
    for part in _SHARED_PARTS:
        starts, ends = (0, *cuts[1::2]), cuts[1::2]
        yield _widened(
            chain, cuts, [(_last_part(chain, a, b, part), b) for a, b in zip(starts, ends, strict=False)]
        )


def _last_part(chain: Chain, first: int, end: int, part: float) -> int:
    """Where the last tasks begin that come nearest to `part` of the work from `first` to `end`."""
    work = chain.work_before
    aim = work[end] - part * (work[end] - work[first])
    return min(range(end, first - 1, -1), key=lambda cut: abs(work[cut] - aim))


def _widened(chain: Chain, cuts: Cuts, windows: list[tuple[int, int]]) -> Cuts:
    """Each boundary also shares the tasks of its window, where the line and its neighbours allow that."""
    wider = [0, *cuts, len(chain.tasks)]
    for boundary, (first, end) in enumerate(windows):
        before, old_first, old_end, after = wider[2 * boundary : 2 * boundary + 4]
        first, end = max(before, min(first, old_first)), min(after, max(end, old_end))
        if chain.allows_at(boundary, first, end):
            wider[2 * boundary + 1 : 2 * boundary + 3] = first, end
    return tuple(wider[1:-1])
