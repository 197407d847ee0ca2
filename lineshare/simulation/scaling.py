"""How a drawn time becomes a person's time. The figures are those of `model.timing`."""

from lineshare.model import timing
from lineshare.model.line import Line, Task, Worker


def drawn_mean(line: Line, task: Task) -> float:
    """The mean of the task's draws. A worker may need time for a task that has none, so that gets 1."""
    return task.time or float(bool(line.workers))


def skill(line: Line, task: Task, worker: Worker | None) -> float:
    """What multiplies a drawn time when this worker does the task."""
    return timing.own_work(task, worker) / drawn_mean(line, task) if line.workers else 1.0


def handovers(line: Line, task: Task) -> list[float]:
    """What the task's helper adds to a unit of each model; one figure if the line lists no models."""
    return [timing.handover_time(line, task, model) for model in line.mix or [None]]
