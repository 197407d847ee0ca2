"""Which restrictions rule out every plan, or a better one: the request is tried again without some."""

from collections.abc import Callable
from math import inf

from lineshare.design.arrangement import Arrangement
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.engine import Incumbent, Query
from lineshare.design.parameters import Parameters
from lineshare.design.posing import problem_of
from lineshare.design.problem import Problem
from lineshare.design.search.counts import COUNTING_GOALS, count_of, least_count, problem_with
from lineshare.design.search.oracle import Oracle
from lineshare.design.tolerance import with_slack
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import amount, counted, duration, listed
from lineshare.restrictions import Item, items_of, without

_MOST_NAMED = 5


def conflicts(request: SolveRequest, clock: Clock, parameters: Parameters) -> tuple[Item, ...]:
    """For a request that is proven to have no plan: restrictions that are proven to leave none.

    None of them can be left out, unless time ran out or a trial stayed open.
    """
    items = items_of(request)

    def rule_out_all(kept: list[Item]) -> bool:
        relaxed = without(request, set(items) - set(kept))
        with clock.at_most(parameters.time.for_each_trial):
            if relaxed.goal in COUNTING_GOALS:
                return least_count(relaxed, clock, parameters).bound == inf
            oracle = Oracle(Context(problem_of(relaxed), clock, parameters))
            plan, is_settled = oracle.settle(_limits_of(relaxed), clock.efforts())
            return is_settled and plan is None

    # Restrictions that leave no plan at any pace or price are the first thing to mend.
    restrictions = [item for item in items if item.role != "goal"]
    suspects = restrictions if restrictions != items and rule_out_all(restrictions) else items
    return tuple(_fewest(suspects, rule_out_all, clock))


def hindrance(problem: Problem, plan: Arrangement, clock: Clock, parameters: Parameters) -> str:
    """A sentence on restrictions without which a better plan was found; empty if there are none."""
    # A trial without its last restriction is a simple line. It is not worth loading the tree search.
    request, parameters = problem.request, parameters.without("tree_search")
    items = [item for item in items_of(request) if item.role == "rule"]
    count, query = count_of(problem) - 1, _better_than(request, plan, parameters)
    least = problem.staff.head_counts.start if request.goal == "min_operators" else 1
    found: list[Incumbent] = []

    def allow_better(dropped: list[Item]) -> bool:
        relaxed = without(request, dropped)
        trial = problem_with(relaxed, count) if request.goal in COUNTING_GOALS else problem_of(relaxed)
        oracle = Oracle(Context(trial, clock, parameters))
        if better := oracle.settle(query, range(parameters.search.efforts_for_hindrance)).plan:
            found.append(better)
        return better is not None

    if not items or query.budget < 0 or (request.goal in COUNTING_GOALS and count < least):
        return ""
    # A plan that a mere second try beats is held back by the time limit.
    if allow_better([]) or not allow_better(items):
        return ""
    named = _fewest(items, allow_better, clock)
    if request.goal in COUNTING_GOALS:
        gain = f"{counted(count, request.goal.removeprefix('min_')[:-1])} would do"
    elif request.goal == "min_cost":
        gain = f"a cost of {amount(found[-1].cost)} would do"
    else:
        gain = f"the line could reach {duration(request.line, found[-1].cycle_time)} or less"
    if len(named) > _MOST_NAMED:
        kinds = listed(list(dict.fromkeys(item.kind_in_words for item in named)))
        return f"The plan is held back by several restrictions, in {kinds}; otherwise {gain}."
    return f"The plan is held back by {listed([item.words for item in named])}; otherwise {gain}."


def _limits_of(request: SolveRequest) -> Query:
    return Query(
        *(inf if limit is None else with_slack(limit) for limit in (request.cycle_time, request.budget))
    )


def _better_than(request: SolveRequest, plan: Arrangement, parameters: Parameters) -> Query:
    """The budget is negative if no plan can be better."""
    limits, factor = _limits_of(request), 1 - parameters.search.least_gain_worth_naming
    if request.goal in COUNTING_GOALS:
        return limits
    if request.goal == "min_cost":
        return limits._replace(budget=plan.cost * factor or -1.0)
    return Query(
        plan.cycle_time * factor, with_slack(plan.cost) if request.goal == "max_profit" else limits.budget
    )


def _fewest(items: list[Item], suffice: Callable[[list[Item]], bool], clock: Clock) -> list[Item]:
    """Leave out halves, then quarters and so on down to single items, for as long as the rest suffice."""
    size = len(items)
    while size and not clock.is_up():
        start = 0
        while start < len(items) and not clock.is_up():
            rest = items[:start] + items[start + size :]
            if suffice(rest):
                items = rest
            else:
                start += size
        size = 0 if size == 1 else (size + 1) // 2
    return items
