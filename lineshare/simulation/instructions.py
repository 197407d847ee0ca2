"""The parts that operators' instructions have in common, whatever the rule."""

from collections.abc import Iterable, Sequence

from lineshare.model.errors import name_some
from lineshare.model.line import Task
from lineshare.simulation.allocation import StationTasks


def task_names(tasks: Iterable[Task]) -> str:
    """The tasks as an operator knows them."""
    return name_some([f"{task.name:.40} ({task.id})" if task.name else task.id for task in tasks])


def or_leave(keeping: str, station: StationTasks, following: StationTasks) -> str:
    """From the words for what to keep and when, the whole clause on a station's shared tasks."""
    rest = "it" if len(station.shared) == 1 else "the rest"
    return f"do {keeping}, otherwise leave {rest} to {following.id}"


def station_sentence(stations: Sequence[StationTasks], index: int, shared_clause: str | None) -> str:
    """All that a station does for a unit, in order: passed tasks, whole tasks, shared tasks."""
    parts = []
    if index and (received := stations[index - 1].shared):
        parts.append(f"do {task_names(s.task for s in received)} if left undone by {stations[index - 1].id}")
    if stations[index].whole:
        parts.append(f"do {task_names(stations[index].whole)} for every unit")
    if shared_clause:
        parts.append(shared_clause)
    text = "; then ".join(parts) or "hand every unit on as it comes"
    return f"{text[0].upper()}{text[1:]}."
