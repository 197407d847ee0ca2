"""The fast way to the shares, in exact arithmetic. It needs a task to be the same work at either station."""

from collections.abc import Iterable

from lineshare.design.arrangement import Arrangement
from lineshare.design.problem import Problem
from lineshare.design.runs import tightest_run
from lineshare.design.scope import Scope
from lineshare.design.slots import Slot
from lineshare.model.features import SIMPLE_LINE

SCOPE = Scope("run_formula", handles=SIMPLE_LINE)

# Decimal times are not exact in binary: a part this much smaller than a load is no share.
_NEGLIGIBLE = 10**12


def arrange(problem: Problem, slots: Iterable[Slot]) -> Arrangement:
    """The fastest plan with these slots. A task that need not alternate after all goes to one station."""
    settled, stations = list(slots), range(len(problem.stations))
    work_in = [0] * (problem.slot_count + 1)
    for work, slot in zip(problem.exact_work, settled, strict=True):
        work_in[slot] += work
    shared_work = [work_in[Slot.after(station)] for station in stations]
    own_work = [work_in[Slot.at(station)] + shared_work[station] for station in stations]
    bottleneck = tightest_run(zip(own_work, problem.exact_speeds, shared_work, strict=True))

    # From here on work is multiplied by the bottleneck's speed, which keeps it whole.
    room = [speed * bottleneck.work for speed in problem.exact_speeds]
    excess = [work * bottleneck.speed - free for work, free in zip(own_work, room, strict=True)]
    most_passed = [0] * len(room)
    for station in reversed(stations[:-1]):
        taken = most_passed[station + 1] - excess[station + 1]
        most_passed[station] = min(shared_work[station] * bottleneck.speed, taken)

    task_in = dict(zip(settled, range(len(settled)), strict=True))
    kept, passed = {}, 0
    for station in stations[:-1]:
        passed = max(0, passed + excess[station])
        if (task := task_in.get(Slot.after(station))) is None:
            continue
        lives_downstream = problem.lives_after(task, station)
        if lives_downstream:
            passed = most_passed[station]
        whole = shared_work[station] * bottleneck.speed
        negligible = min(room[station], room[station + 1]) // _NEGLIGIBLE
        stays_up, goes_down = passed <= negligible, whole - passed <= negligible
        if goes_down and (lives_downstream or not stays_up):
            settled[task] = Slot.at(station + 1)
        elif stays_up:
            settled[task] = Slot.at(station)
        else:
            kept[task] = (whole - passed) / whole
    return Arrangement(tuple(settled), kept, bottleneck.cycle_time, problem.cost_of(settled), bottleneck)
