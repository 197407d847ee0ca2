"""A smaller model of the cycle time, for lines on which the run formula holds.

Shares then need no variables: they exist exactly when every run of stations can do the work that lies wholly
within it.
"""

from math import ceil, floor
from typing import NamedTuple

from ortools.sat.python import cp_model

from lineshare.design.context import Context
from lineshare.design.engines.cp_sat.variables import FINE_GRID, LARGEST_SUM, Variables
from lineshare.design.engines.engine import Query
from lineshare.design.shares import run_formula
from lineshare.design.slots import Slot


class WholeWork(NamedTuple):
    """Each task's work as a whole number of `unit`, rounded up if the times have no common unit."""

    unit: float
    counts: list[int]


def whole_work(context: Context, query: Query) -> WholeWork | None:
    """None if this model does not apply, has too many runs, or cannot be counted in 64 bits."""
    problem = context.problem
    runs = len(problem.stations) * (problem.most_shared_within(query.budget) + 1)
    if not context.admits(run_formula.SCOPE) or runs > context.parameters.cp_sat.most_runs:
        return None
    cycle_time = min(query.cycle_time, problem.slowest_cycle_time)
    unit = problem.time_unit or FINE_GRID * cycle_time * min(problem.speeds) / len(problem.tasks)
    if problem.total_work * (problem.slot_count + 3) > LARGEST_SUM * unit:
        return None
    whole = round if problem.time_unit else ceil
    return WholeWork(unit, [whole(work / unit) for work in problem.work])


def limit_runs(variables: Variables, work: WholeWork) -> None:
    """Each run of stations that shared tasks could link has room for the work within it."""
    problem, model, query = variables.problem, variables.model, variables.query
    total = sum(work.counts)

    def room(speed: float) -> int:
        return floor(min(total, query.cycle_time * speed / work.unit))

    work_before = [model.new_constant(0)]
    for slot in Slot.at(0).through(problem.last_slot):
        choices = variables.choices_in.get(slot, {})
        within = cp_model.LinearExpr.sum([work.counts[task] * choice for task, choice in choices.items()])
        work_before.append(model.new_int_var(0, total, ""))
        model.add(work_before[-1] == work_before[-2] + within)
        if not slot.is_shared:
            model.add(within <= room(problem.speeds[slot.station]))
    model.add(work_before[-1] == total)
    longest_run = problem.most_shared_within(query.budget) + 1
    for first in range(len(problem.stations)):
        speed = 0.0
        for last in range(first, min(first + longest_run, len(problem.stations))):
            speed += problem.speeds[last]
            model.add(work_before[Slot.after(last)] - work_before[Slot.at(first)] <= room(speed))
