"""Changes that were made by hand, and the line as they leave it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lineshare.model.line import Line


@dataclass(frozen=True, slots=True)
class Edit:
    """A task at a station, at a place in the order or at a share; or else a station's operators."""

    task: str | None = None
    station: str | None = None
    share: float | None = None
    """The station's part of the units. The next station does the rest."""
    after: str | None = None
    before: str | None = None
    operators: int | None = None
    fixed: bool = True
    """Otherwise a plan may undo it, as far as the layout lets the task move from there."""


def edited(line: Line, edits: Sequence[Edit]) -> Line:
    """Each task's home is where the edits put it, and a fixed place in the order is a predecessor."""
    tasks, stations = dict(line.task_by_id), {station.id: station for station in line.stations}
    order = [task.id for own in (*line.station_tasks, line.homeless_tasks) for task in own]
    # A station's shared tasks come last, and the one that it keeps most often comes first among them.
    for edit in sorted((edit for edit in edits if edit.share), key=lambda edit: -(edit.share or 0)):
        order.append(order.pop(order.index(edit.task or "")))
    for edit in edits:
        if edit.station and edit.operators:
            stations[edit.station] = replace(stations[edit.station], operators=edit.operators)
        if edit.task is None:
            continue
        home = edit.station
        if neighbour := edit.after or edit.before:
            order.remove(edit.task)
            order.insert(order.index(neighbour) + bool(edit.after), edit.task)
            home = home or tasks[neighbour].station
        for earlier, later in ((edit.after, edit.task), (edit.task, edit.before)):
            if earlier and later and edit.fixed and earlier not in tasks[later].predecessors:
                tasks[later] = replace(tasks[later], predecessors=(*tasks[later].predecessors, earlier))
        if home in stations and not tasks[edit.task].pinned:
            tasks[edit.task] = replace(tasks[edit.task], station=home)
    return replace(line, tasks=tuple(map(tasks.__getitem__, order)), stations=tuple(stations.values()))
