"""Where the search begins: steady-state plans, and wider sharing than the steady state has use for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineshare.design.parameters import UNEXPLAINED
from lineshare.design.posing import problem_of
from lineshare.design.solve import solve
from lineshare.design.tolerance import with_slack
from lineshare.model.checker import as_it_stands, measured_plan
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.monitor import Monitor
from lineshare.model.recommend import RecommendRequest
from lineshare.model.solve import ABOUT_AS_FAST, SolveRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.rule_choice import STARTING
from lineshare.recommending.task_order import Cuts, TaskOrder, cuts_of
from lineshare.restrictions import violations
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.rule import half_full


class Starts(NamedTuple):
    """Candidates to begin from."""

    candidates: list[Candidate]
    references: list[Candidate]
    """What a user would have without a search: a plan that solve gives, with the line's own buffers."""
    is_cut_short: bool
    """Whether a steady-state search was stopped by the clock, so that another run may differ."""

    def joined(self, other: "Starts") -> "Starts":
        """These and the other's."""
        return Starts(
            self.candidates + other.candidates,
            self.references + other.references,
            self.is_cut_short or other.is_cut_short,
        )


class _Steady(NamedTuple):
    """A steady-state plan, if one was found."""

    allocation: Allocation | None
    is_cut_short: bool = False
    is_reference: bool = False


class Starter:
    """Makes candidates of steady-state plans, each of which is solved only when it is asked for."""

    def __init__(self, request: RecommendRequest, monitor: Monitor, parameters: RecommendParameters) -> None:
        self._request, self._monitor, self._parameters = request, monitor, parameters
        self._steady = replace(request.steady, time_limit=parameters.starts.solve_time * request.time_limit)
        self._problem, line = problem_of(self._steady), request.line
        self._orders: dict[tuple[object, ...], TaskOrder] = {}
        self.is_instant = (
            self._steady.features <= SIMPLE_LINE
            and request.direction == "downstream"
            and not line.homeless_tasks
        )
        """Whether the paper's setting, which has an instant answer, can give the cheaper plans."""
        self._spread = replace(
            self._steady, time_limit=parameters.starts.solve_time_for_spread * request.time_limit
        )
        if self.is_instant:
            self._spread = SolveRequest(
                line=replace(line, tasks=tuple(replace(t, move_cost=None) for t in line.tasks))
            )

    def groups(self) -> Iterator[Starts]:
        """One for each steady-state plan. The first has a plan within the budget.

        Raises `InvalidInput` if the restrictions leave no such plan.
        """
        seen = set()
        for allocation, is_cut_short, is_reference in self._plans():
            candidates: list[Candidate] = []
            own: list[Candidate] = []
            if allocation is not None:
                order = self._order_of(allocation)
                for cuts in _widenings(order, cuts_of(allocation), self._parameters.starts.shared_parts):
                    if (order, cuts) not in seen and order.allows(cuts):
                        seen.add((order, cuts))
                        candidates += _with_rules_and_buffers(self._request, order, cuts, self._parameters)
                own = self._with_own_buffers(allocation)
            yield Starts(candidates + own[:1], own if is_reference else [], is_cut_short)

    def cycle_times(self) -> list[float]:
        """Those of the steady-state plans that meet the target, cheapest first, if that is instant."""
        if not (self.is_instant and (target := self._request.cycle_time)):
            return []
        points = solve(replace(self._spread, goal="frontier"), self._monitor, UNEXPLAINED).frontier or ()
        return [point.cycle_time for point in points if point.cycle_time <= with_slack(target)]

    def cheapest_for(self, cycle_time: float) -> list[Candidate]:
        """That steady-state plan with the line's own buffers, under each rule."""
        plan = self._solved(replace(self._spread, goal="min_cost", cycle_time=cycle_time)).allocation
        return self._with_own_buffers(plan) if plan else []

    def _order_of(self, allocation: Allocation) -> TaskOrder:
        ids = tuple(task.id for task, _ in allocation.working_order)
        staff = [self._request.line.staffed(s.id, s.operators, s.crew) for s in allocation.station_work()]
        if (key := (ids, *staff)) not in self._orders:
            self._orders[key] = TaskOrder(self._problem.staffed(staff), ids, self._request)
        return self._orders[key]

    def _with_own_buffers(self, allocation: Allocation) -> list[Candidate]:
        """Under each rule as simulate would run it, as far as `max_buffer` allows."""
        order, cuts = self._order_of(allocation), cuts_of(allocation)
        sizes = zip(order.own_buffers, order.most_places, strict=True)
        buffers = tuple(most if own is None else min(own, most) for own, most in sizes)
        rules = sorted(
            order.rules, key=lambda rule: STARTING.index(rule) if rule in STARTING else len(STARTING)
        )
        # The instant plans know no restrictions.
        return [
            Candidate(order, cuts, buffers, r, ()).with_default_backlogs()
            for r in rules
            if order.allows(cuts)
        ]

    def _solved(
        self, question: SolveRequest, *, is_reference: bool = False, is_needed: bool = False
    ) -> _Steady:
        result = solve(question, self._monitor, UNEXPLAINED)
        if result.plan is None and self._monitor.should_stop():
            raise Cancelled
        if result.plan is None and is_needed:
            raise InvalidInput(result.explanation)
        allocation = None if result.plan is None else Allocation.of(self._request.line, result.plan.stations)
        return _Steady(
            allocation, result.status in ("feasible", "unknown") or result.tie_is_open, is_reference
        )

    def _plans(self) -> Iterator[_Steady]:
        request, steady, parameters, line = (
            self._request,
            self._steady,
            self._parameters.starts,
            self._request.line,
        )
        yield (
            fastest := self._solved(replace(steady, budget=request.budget), is_reference=True, is_needed=True)
        )
        if line.homeless_tasks:
            yield self._solved(replace(steady, max_shared_tasks=0))
            return
        is_barred = line.unplaced(request.absent) or steady.edits
        if not (is_barred or violations(steady, measured_plan(steady, as_it_stands(line, request.absent)))):
            yield _Steady(Allocation.standing(line, request.absent))
        for number, factor in enumerate(parameters.target_factors if request.cycle_time else ()):
            target = factor * (request.cycle_time or 0)
            yield self._solved(
                replace(self._spread, goal="min_cost", cycle_time=target), is_reference=number == 0
            )
        for factor in parameters.budget_factors if request.budget else ():
            yield self._solved(replace(self._spread, budget=factor * (request.budget or 0)))
        # A plan that is a little slower may be far cheaper, and is then worth naming.
        if fastest.allocation:
            near = ABOUT_AS_FAST * max(fastest.allocation.largest_load, request.cycle_time or 0)
            yield self._solved(replace(self._spread, goal="min_cost", cycle_time=near))


def _with_rules_and_buffers(
    request: RecommendRequest, order: TaskOrder, cuts: Cuts, parameters: RecommendParameters
) -> Iterator[Candidate]:
    most = max(order.most_places, default=0)
    smaller = [min(most, size) for size in parameters.starts.buffer_sizes if request.buffer_cost]
    for size in dict.fromkeys([*smaller, most]):
        buffers = tuple(min(size, own) for own in order.most_places)
        backlogs = tuple(half_full(min(own, parameters.neighbourhood.ample_buffer)) - 0.5 for own in buffers)
        for rule in (rule for rule in STARTING if rule in order.rules):
            yield Candidate(order, cuts, buffers, rule, backlogs)


def _widenings(order: TaskOrder, cuts: Cuts, shared_parts: tuple[float, ...]) -> Iterator[Cuts]:
    """The plan; its moves made shares; a standby at each idle boundary; and a part of each station shared."""
    yield cuts
    yield order.with_moves_shared(cuts)
    yield order.widened(
        cuts, [(first - (first == end), end) for first, end in zip(cuts[::2], cuts[1::2], strict=True)]
    )
    for part in shared_parts:
        starts, ends = (0, *cuts[1::2]), cuts[1::2]
        yield order.widened(
            cuts, [(_last_part(order, a, b, part), b) for a, b in zip(starts, ends, strict=False)]
        )


def _last_part(order: TaskOrder, first: int, end: int, part: float) -> int:
    """Where the last tasks begin that come nearest to `part` of the work from `first` to `end`."""
    work = order.work_before
    wanted = work[end] - part * (work[end] - work[first])
    return min(range(end, first - 1, -1), key=lambda cut: abs(work[cut] - wanted))
