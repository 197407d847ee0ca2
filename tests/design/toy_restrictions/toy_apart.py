"""A toy restriction, as it would stand among the others: some tasks never meet at a station."""

from lineshare.model.forms import Tags
from lineshare.restrictions import Item, Restriction, broken


def _check(request, plan, spans):
    for station in plan.stations:
        if sum(task.id in request.toy_apart for task in station.tasks) > 1:
            yield broken(f"{station.id} has tasks that must be apart.", station=station.id)


def _items(request):
    return [Item(("toy_apart",), "the toy")] if request.toy_apart else []


def _forms(request):
    yield Tags({task: [task] for task in request.toy_apart}, most=1)


RESTRICTION = Restriction({"toy_apart"}, _check, _items, _forms)
