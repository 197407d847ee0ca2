"""The tasks of a group are at one station, and are not shared."""

from collections.abc import Iterator

from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Block
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for group in request.line.together:
        if len({index for task in group for index in spans[task]}) > 1:
            detail = f"Tasks {name_some(group)} must be together at one station, and not shared."
            yield broken(detail, task=group[0])


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, group in enumerate(request.line.together):
        yield Item(("line", "together", number), f"tasks {name_some(group, 4)} being together")


RESTRICTION = Restriction(
    {"line.together"}, _check, _items, lambda request: map(Block, request.line.together)
)
