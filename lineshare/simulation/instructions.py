"""The parts that operators' instructions have in common, whatever the rule."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from lineshare.model.line import Task
from lineshare.model.wording import listed, task_label
from lineshare.simulation.allocation import StationTasks

_LONGEST_SPOKEN_NAME = 30
_MOST_NAMED_TASKS = 4


def task_names(tasks: Iterable[Task]) -> str:
    """Tasks that follow each other, in a few words. A card has their names in full, so none is ever cut."""
    first, *others = tasks
    if len(others) >= _MOST_NAMED_TASKS:
        return f"the {len(others) + 1:,} tasks from {first.id} to {others[-1].id}"
    if others:
        return f"tasks {listed([task.id for task in (first, *others)])}"
    if first.name and len(first.name) <= _LONGEST_SPOKEN_NAME:
        return task_label(first)
    return f"task {first.id}"


def in_turn(turns: Sequence[tuple[Task, str]]) -> str:
    """Each task with the units that it is kept for; tasks in a row with the same words are named together."""
    groups = [(list(same), units) for units, same in groupby(turns, key=lambda turn: turn[1])]
    return listed([f"{task_names(task for task, _ in same)} for {units}" for same, units in groups])


def or_leave(keeping: str, station: StationTasks, following: StationTasks) -> str:
    """From the words for what to keep and when, the whole clause on a station's shared tasks."""
    where = "on" if keeping.endswith(f" for {following.id}") else f"to {following.id}"
    return f"keep {keeping}, otherwise pass {'the rest' if station.shared[1:] else 'it'} {where}"


def station_sentence(keeping: str | None, received: Sequence[Task], sender: str, *, has_tasks: bool) -> str:
    """What a station has to decide; or else what `sender` may pass to it. It lists no other task."""
    if keeping:
        text = keeping
    elif received:
        text = f"do {task_names(received)} when {sender} passes {'it' if len(received) == 1 else 'them'} on"
    else:
        text = "do all your tasks for every unit" if has_tasks else "hand every unit on as it comes"
    return f"{text[0].upper()}{text[1:]}."
