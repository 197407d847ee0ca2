"""No more tasks are shared than the request allows."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.forms import Form, ShareCount
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    most = request.max_shared_tasks
    if most is not None and sum(first != last for first, last in spans.values()) > most:
        yield broken(f"The plan shares more tasks than max_shared_tasks, {most}.")


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.max_shared_tasks is not None:
        yield Item(("max_shared_tasks",), f"max_shared_tasks of {request.max_shared_tasks:,}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    yield ShareCount(request.max_shared_tasks or 0)


RESTRICTION = Restriction({"max_shared_tasks"}, _check, _items, _forms)
