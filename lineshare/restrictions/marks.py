"""A pinned task stays at home, and some tasks are not shared. No plan that breaks these fits its line."""

from collections.abc import Iterator

from lineshare.model.forms import Block, Form
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, task in enumerate(request.line.tasks):
        place = "line", "tasks", number
        if task.pinned:
            yield Item((*place, "pinned"), f"task {task.id} being pinned to {task.station}", "pins")
        if not task.shareable:
            yield Item((*place, "shareable"), f"task {task.id} not being shareable")


def _forms(request: SolveRequest) -> Iterator[Form]:
    return (Block((task.id,)) for task in request.line.tasks if not task.shareable)


RESTRICTION = Restriction({"line.tasks.shareable"}, items=_items, forms=_forms)
