"""Two other ways to balance a line without sharing, each on one thread.

Both take a line document, a case and a time limit, and give their best figure (None if they have none) and
whether they proved it. The time to build the model counts.
"""

import time
from math import ceil

import didppy
from ortools.sat.python import cp_model


def _graph(line):
    number = {task["id"]: index for index, task in enumerate(line["tasks"])}
    predecessors = [[number[p] for p in task.get("predecessors", ())] for task in line["tasks"]]
    return [task["time"] for task in line["tasks"]], predecessors


def _greedy(times, predecessors, cycle_time):
    """Each task's station when the longest free task that fits always goes next."""
    stations, station, room = {}, 0, cycle_time
    while len(stations) < len(times):
        free = (t for t in range(len(times)) if t not in stations and times[t] <= room)
        task = max(
            (t for t in free if all(p in stations for p in predecessors[t])),
            key=times.__getitem__,
            default=None,
        )
        if task is None:
            station, room = station + 1, cycle_time
        else:
            stations[task], room = station, room - times[task]
    return stations


def _least_cycle_time(times, stations):
    return max(*times, ceil(sum(times) / stations))


def _greedy_cycle_time(times, predecessors, stations):
    cycle_time = _least_cycle_time(times, stations)
    while max(_greedy(times, predecessors, cycle_time).values()) >= stations:
        cycle_time = ceil(1.01 * cycle_time)
    return cycle_time


def textbook_cp_sat(line, case, seconds):
    """One Boolean for each task and station, started from a greedy plan."""
    deadline, (times, predecessors) = time.monotonic() + seconds, _graph(line)
    start_cycle_time = (
        case.given if case.problem == 1 else _greedy_cycle_time(times, predecessors, case.given)
    )
    start = _greedy(times, predecessors, start_cycle_time)
    count = max(start.values()) + 1 if case.problem == 1 else case.given
    model = cp_model.CpModel()
    at = [[model.new_bool_var("") for _ in range(count)] for _ in times]
    station_of = [cp_model.LinearExpr.weighted_sum(choices, range(count)) for choices in at]
    if case.problem == 1:
        greedy_figure, cycle_time = count, case.given
        figure = model.new_int_var(ceil(sum(times) / case.given), count, "")
        for station in station_of:
            model.add(station < figure)
    else:
        greedy_figure = start_cycle_time
        figure = cycle_time = model.new_int_var(_least_cycle_time(times, count), start_cycle_time, "")
    for task, choices in enumerate(at):
        model.add_exactly_one(choices)
        for station, choice in enumerate(choices):
            model.add_hint(choice, station == start[task])
        for predecessor in predecessors[task]:
            model.add(station_of[predecessor] <= station_of[task])
    for choices in zip(*at, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(choices, times) <= cycle_time)
    model.minimize(figure)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = max(0, deadline - time.monotonic())
    status = solver.solve(model)
    has_plan = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(figure) if has_plan else greedy_figure, status == cp_model.OPTIMAL


def didppy_cabs(line, case, seconds):
    """Complete anytime beam search on a dynamic program for SALBP-1; SALBP-2 bisects on the cycle time."""
    deadline, (times, predecessors) = time.monotonic() + seconds, _graph(line)
    if case.problem == 1:
        solution = didppy.CABS(
            _program(times, predecessors, case.given), time_limit=seconds, quiet=True
        ).search()
        return solution.cost, solution.is_optimal
    proven = low = _least_cycle_time(times, case.given)
    best = _greedy_cycle_time(times, predecessors, case.given)
    while proven < best and (left := deadline - time.monotonic()) > 0.01:
        low = min(low, best - 1)
        target = (low + best - 1) // 2
        limit = left if target == best - 1 else left / 3
        program = _program(times, predecessors, target)
        solution, _ = didppy.CABS(
            program, primal_bound=case.given + 1, time_limit=limit, quiet=True
        ).search_next()
        if solution.cost is not None and solution.cost <= case.given:
            best = target
        else:
            low = target + 1
            proven = low if solution.is_infeasible else proven
    return best, proven >= best


def _program(times, predecessors, cycle_time):
    """Place one free task at a time, and open a station only when none fits. With three classic bounds."""
    model = didppy.Model()
    kind = model.add_object_type(number=len(times))
    left = model.add_set_var(object_type=kind, target=list(range(len(times))))
    room = model.add_int_resource_var(target=0, less_is_better=False)
    time_of = model.add_int_table(times)
    before = model.add_set_table(predecessors, object_type=kind)
    model.add_base_case([left.is_empty()])
    nothing_fits = []
    for task, task_time in enumerate(times):
        is_free = (left & before[task]).is_empty()
        nothing_fits.append(~left.contains(task) | (room < task_time) | ~is_free)
        effects = [(left, left.remove(task)), (room, room - task_time)]
        conditions = [left.contains(task), room >= task_time, is_free]
        model.add_transition(
            didppy.Transition(f"place {task}", didppy.IntExpr.state_cost(), conditions, effects)
        )
    opening = didppy.Transition("open", didppy.IntExpr.state_cost() + 1, nothing_fits, [(room, cycle_time)])
    model.add_transition(opening, forced=True)

    model.add_dual_bound((time_of[left] - room + cycle_time - 1) // cycle_time)
    for parts in (2, 3):
        # In sixths of a station: halves and thirds, with tasks on an edge at their own size.
        sixths = [
            6 * t // cycle_time if parts * t % cycle_time == 0 else parts * t // cycle_time * 6 // (parts - 1)
            for t in times
        ]
        has_room = (parts * room >= cycle_time).if_then_else(1, 0)
        model.add_dual_bound((model.add_int_table(sixths)[left] + 5) // 6 - has_room)
    return model


PEERS = {"didppy, CABS": didppy_cabs, "textbook CP-SAT": textbook_cp_sat}
