"""Both stations do a shared task for at least `min_share` of the units."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.forms import Form, ShareRange
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for station in plan.stations if request.min_share else ():
        for task in station.tasks:
            if task.share < request.min_share - RELATIVE_TOLERANCE:
                detail = (
                    f"{station.id} does task {task.id} for {100 * task.share:.3g}% of the units, "
                    f"less than min_share, {request.min_share:g}."
                )
                yield broken(detail, task=task.id, station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.min_share:
        yield Item(("min_share",), f"min_share of {request.min_share:g}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    yield ShareRange(None, request.min_share, 1 - request.min_share)


RESTRICTION = Restriction({"min_share"}, _check, _items, _forms)
