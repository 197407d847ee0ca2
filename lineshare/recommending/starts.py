"""Where the search begins: steady-state plans, and wider sharing than the steady state has use for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lineshare.design.parameters import DEFAULT_PARAMETERS
from lineshare.design.problem import problem_of
from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, measured_plan
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.monitor import Monitor
from lineshare.model.recommend import RecommendRequest
from lineshare.model.solve import SolveRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import RecommendParameters, StartParameters
from lineshare.recommending.rule_choice import STARTING
from lineshare.recommending.task_order import Cuts, TaskOrder, cuts_of
from lineshare.restrictions import violations
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.rule import half_full

# Nobody reads these plans' explanations.
_UNEXPLAINED = replace(
    DEFAULT_PARAMETERS, time=replace(DEFAULT_PARAMETERS.time, kept_for_hindrance=0, most_for_hindrance=0)
)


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


def starts_of(
    request: RecommendRequest, monitor: Monitor, parameters: RecommendParameters
) -> Iterator[Starts]:
    """A group for each steady-state plan, solved only when asked for. The first has a plan within the budget.

    Raises `InvalidInput` if the restrictions leave no such plan.
    """
    steady = replace(request.steady, time_limit=parameters.starts.solve_time * request.time_limit)
    problem, line = problem_of(steady), request.line
    orders: dict[tuple[object, ...], TaskOrder] = {}
    seen = set()
    for allocation, is_cut_short, is_reference in _steady_plans(request, steady, monitor, parameters.starts):
        candidates: list[Candidate] = []
        references: list[Candidate] = []
        if allocation is not None:
            ids = tuple(task.id for task, _ in allocation.working_order)
            staff = [line.staffed(s.id, s.operators, s.crew) for s in allocation.station_work()]
            key = ids, *staff
            order = orders.get(key) or orders.setdefault(
                key, TaskOrder(problem.staffed(staff), ids, request.most_places)
            )
            for cuts in _widenings(order, cuts_of(allocation), parameters.starts.shared_parts):
                if (order, cuts) not in seen and order.allows(cuts):
                    seen.add((order, cuts))
                    candidates += _with_rules_and_buffers(request, order, cuts, parameters)
            # The spread's plans know no restrictions.
            own = list(_with_own_buffers(order, allocation)) if order.allows(cuts_of(allocation)) else []
            references += own if is_reference else []
            candidates += own[:1]
        yield Starts(candidates, references, is_cut_short)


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


def _with_own_buffers(order: TaskOrder, allocation: Allocation) -> Iterator[Candidate]:
    """Under each rule as simulate would run it, as far as `max_buffer` allows."""
    sizes = zip(order.own_buffers, order.most_places, strict=True)
    buffers = tuple(most if own is None else min(own, most) for own, most in sizes)
    for rule in sorted(
        order.rules, key=lambda rule: STARTING.index(rule) if rule in STARTING else len(STARTING)
    ):
        yield Candidate(order, cuts_of(allocation), buffers, rule, ()).with_default_backlogs()


def _steady_plans(
    request: RecommendRequest, steady: SolveRequest, monitor: Monitor, parameters: StartParameters
) -> Iterator[_Steady]:
    line = request.line

    def solved(question: SolveRequest, *, is_reference: bool = False, is_needed: bool = False) -> _Steady:
        result = solve(question, monitor, _UNEXPLAINED)
        if result.plan is None and monitor.should_stop():
            raise Cancelled
        if result.plan is None and is_needed:
            raise InvalidInput(result.explanation)
        allocation = None if result.plan is None else Allocation.of(line, result.plan.stations)
        return _Steady(
            allocation, result.status in ("feasible", "unknown") or result.tie_is_open, is_reference
        )

    yield solved(replace(steady, budget=request.budget), is_reference=True, is_needed=True)
    if line.homeless_tasks:
        yield solved(replace(steady, max_shared_tasks=0))
        return
    if steady.features <= SIMPLE_LINE and request.direction == "downstream":
        # The paper's setting has an instant answer, so it gives the spread of cheaper plans.
        spread = SolveRequest(line=replace(line, tasks=tuple(replace(t, move_cost=None) for t in line.tasks)))
    else:
        spread = replace(steady, time_limit=parameters.solve_time_for_spread * request.time_limit)
    for number, factor in enumerate(parameters.target_factors if request.cycle_time else ()):
        target = factor * (request.cycle_time or 0)
        yield solved(replace(spread, goal="min_cost", cycle_time=target), is_reference=number == 0)
    is_barred = line.unplaced(request.absent) or steady.edits
    if not (is_barred or violations(steady, measured_plan(steady, as_it_stands(line, request.absent)))):
        yield _Steady(Allocation.standing(line, request.absent))
    for factor in parameters.budget_factors if request.budget else ():
        yield solved(replace(spread, budget=factor * (request.budget or 0)))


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
