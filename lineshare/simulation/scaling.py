"""How a drawn time becomes a person's time. The figures are those of `model.timing`."""

from lineshare.model import timing
from lineshare.model.line import Line, Task, Worker


def drawn_mean(line: Line, task: Task) -> float:
    """The mean of the task's draws. With workers it is 1, as one may need time for a task that has none."""
    return 1.0 if line.workers else task.time


def skill(line: Line, task: Task, worker: Worker | None) -> float:
    """What multiplies a drawn time when this worker does the task."""
    return timing.own_work(task, worker) if line.workers else 1.0


def handovers(line: Line, task: Task) -> list[float]:
    """What the task's helper adds to a unit of each model; one figure if the line lists no models."""
    return [timing.handover_time(line, task, model) for model in line.mix or [None]]


def longest_unit(line: Line) -> float:
    """A mean time for a whole unit that no model, worker, helper or station of the line exceeds."""
    listed: dict[str, float] = {}
    for worker in line.workers:
        listed |= {task: max(listed.get(task, 0.0), time or 0.0) for task, time in worker.times.items()}
    slowest, total = min((worker.speed for worker in line.workers), default=1.0), 0.0
    for task in line.tasks:
        by_model = max(task.model_times.values()) / task.time if task.model_times and task.time else 1.0
        work = max(task.time / slowest, listed.get(task.id, 0.0)) * by_model
        total += work * max(1.0, timing.away_factor(line, task)) + max(handovers(line, task))
    total = line.most_passes * (total + sum(station.handling_time for station in line.stations))
    return total / line.planned_efficiency / min((station.speed for station in line.stations), default=1.0)
