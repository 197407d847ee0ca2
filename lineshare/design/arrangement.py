"""From a slot for each task to exact shares and the least cycle time that they allow."""

from collections.abc import Iterable
from dataclasses import dataclass

from lineshare.design.problem import Problem
from lineshare.design.runs import Run, tightest_run
from lineshare.model.plan import StationWork, TaskShare

# Decimal times are not exact in binary: a part this much smaller than a load is no share.
_NEGLIGIBLE = 10**12


@dataclass(frozen=True)
class Arrangement:
    slots: tuple[int, ...]
    kept: dict[int, float]
    """For each shared task, the share of the upstream station."""
    bottleneck: Run
    cost: float

    @property
    def cycle_time(self) -> float:
        return self.bottleneck.cycle_time


def arrange(problem: Problem, slots: Iterable[int]) -> Arrangement:
    """The fastest plan with these slots. A task that need not alternate after all goes to one station."""
    settled = list(slots)
    work_in = [0] * (problem.slot_count + 1)
    for work, slot in zip(problem.work, settled, strict=True):
        work_in[slot] += work
    shared_work = work_in[1::2]
    own_work = [whole + shared for whole, shared in zip(work_in[::2], shared_work, strict=True)]
    bottleneck = tightest_run(zip(own_work, problem.speeds, shared_work, strict=True))

    # From here on work is multiplied by the bottleneck's speed, which keeps it whole.
    room = [speed * bottleneck.work for speed in problem.speeds]
    excess = [work * bottleneck.speed - free for work, free in zip(own_work, room, strict=True)]
    most_passed = [0] * len(room)
    for station in reversed(range(len(room) - 1)):
        taken = most_passed[station + 1] - excess[station + 1]
        most_passed[station] = min(shared_work[station] * bottleneck.speed, taken)

    shared_at = {slot // 2: task for task, slot in enumerate(settled) if slot % 2}
    kept, passed = {}, 0
    for station in range(len(room) - 1):
        passed = max(0, passed + excess[station])
        if (task := shared_at.get(station)) is None:
            continue
        lives_downstream = (problem.homes[task] or 0) > 2 * station
        if lives_downstream:
            passed = most_passed[station]
        whole = shared_work[station] * bottleneck.speed
        negligible = min(room[station], room[station + 1]) // _NEGLIGIBLE
        stays_up, goes_down = passed <= negligible, whole - passed <= negligible
        if goes_down and (lives_downstream or not stays_up):
            settled[task] += 1
        elif stays_up:
            settled[task] -= 1
        else:
            kept[task] = (whole - passed) / whole
    return Arrangement(tuple(settled), kept, bottleneck, problem.cost_of(tuple(settled)))


def station_work(problem: Problem, arrangement: Arrangement) -> list[StationWork]:
    listed: list[list[TaskShare]] = [[] for _ in problem.stations]
    slots = arrangement.slots
    for task in sorted(range(len(slots)), key=slots.__getitem__):
        task_id, station = problem.tasks[task].id, slots[task] // 2
        share = arrangement.kept.get(task, 1.0)
        listed[station].append(TaskShare(task_id, share))
        if slots[task] % 2:
            listed[station + 1].append(TaskShare(task_id, 1 - share))
    return [StationWork(s.id, tuple(tasks)) for s, tasks in zip(problem.stations, listed, strict=True)]


def keeps_the_rules(problem: Problem, slots: tuple[int, ...]) -> bool:
    """Whether the slots respect the layout, the direction, the pins and the limits on sharing."""
    shared = [slot for slot in slots if slot % 2]
    return len(set(shared)) == len(shared) <= problem.max_shared and all(
        first <= slot <= last
        and (task.shareable or slot % 2 == 0)
        and all(slots[predecessor] <= slot for predecessor in predecessors)
        for task, slot, (first, last), predecessors in zip(
            problem.tasks, slots, problem.allowed, problem.predecessors, strict=True
        )
    )
