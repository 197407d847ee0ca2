"""No station does two tasks of a group, even for a part of the units."""

from collections.abc import Iterator

from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Form, Tags
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for group in request.line.apart:
        tasks_at: dict[int, list[str]] = {}
        for task in group:
            for index in set(spans[task]):
                tasks_at.setdefault(index, []).append(task)
        for index in sorted(index for index, names in tasks_at.items() if len(names) > 1):
            station, names = plan.stations[index].id, tasks_at[index]
            detail = f"{station} does tasks {name_some(names)}, which must be apart."
            yield broken(detail, task=names[0], station=station)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, group in enumerate(request.line.apart):
        yield Item(("line", "apart", number), f"tasks {name_some(group, 4)} being apart")


def _forms(request: SolveRequest) -> Iterator[Form]:
    return (Tags({task: (task,) for task in group}, most=1) for group in request.line.apart)


RESTRICTION = Restriction({"line.apart"}, _check, _items, _forms)
