"""A plan is within the budget, and meets the target. Those are what the engines are asked."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import amount, duration
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    slack = 1 + RELATIVE_TOLERANCE
    if request.budget is not None and plan.cost > request.budget * slack:
        yield broken(f"The cost of {plan.cost:g} is over the budget of {request.budget:g}.")
    if request.cycle_time is not None and plan.cycle_time > request.cycle_time * slack:
        yield broken(f"The cycle time of {plan.cycle_time:g} misses the target of {request.cycle_time:g}.")


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.cycle_time is not None and request.goal == "min_cost":
        yield Item(
            ("cycle_time",), f"the target of {duration(request.line, request.cycle_time)}", role="goal"
        )
    if request.budget is not None:
        yield Item(("budget",), f"the budget of {amount(request.budget)}", role="goal")


RESTRICTION = Restriction(check=_check, items=_items)
