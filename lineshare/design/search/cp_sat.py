"""The cheapest plan for a cycle time, on OR-Tools' CP-SAT.

The model chooses only each task's slot. Shares need no variables: they exist exactly when every run of
stations can do the work that lies wholly within it. Times and costs are counted in their common unit where
they have one, and otherwise rounded up on a grid far finer than the tolerance.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil, floor, inf

import numpy as np
from ortools.sat.python import cp_model

from lineshare.design.problem import Problem
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Answer, Query, cheaper_than
from lineshare.design.search.graph import graph_of, latest_starts
from lineshare.design.search.pool import Found
from lineshare.design.search.windows import Windows
from lineshare.model.solve import Method

_MOST_CHOICES = 20_000
_MOST_RUNS = 10_000
_LARGEST_SUM = 2**60
_FINE_GRID = 1e-10
_SECONDS_PER_CHOICE = 1e-4
_SECONDS_AT_NO_EFFORT = 0.001
_POLL_SECONDS = 0.05

_Choices = list[dict[int, cp_model.IntVar]]


class CpSatEngine:
    method: Method = "cp_sat"

    def __init__(self, problem: Problem, windows: Windows, clock: Clock) -> None:
        self._problem, self._clock, self._unit = problem, clock, problem.time_unit
        times = np.array([task.time for task in problem.tasks], dtype=np.float64)
        self._graphs = [graph_of(problem, windows, times, backwards=end) for end in (False, True)]
        self._cost_unit = problem.cost_unit

    def answer(self, query: Query, effort: int, hint: Found | None) -> Answer:
        problem = self._problem
        seconds = min(_SECONDS_AT_NO_EFFORT * 2 ** min(effort, 40), self._clock.seconds_left)
        options = self._options(query, int(min(_MOST_CHOICES, seconds / _SECONDS_PER_CHOICE)))
        if options is None:
            return Answer()
        if not all(options):
            return Answer(None, query.budget)
        model = cp_model.CpModel()
        choices = [{slot: model.new_bool_var("") for slot in slots} for slots in options]
        self._add_structure(model, choices)
        if not self._add_capacity(model, choices, query):
            return Answer()
        cost_unit = self._add_cost(model, choices, query.budget)
        for task, hinted in enumerate(hint.arrange().slots if hint else ()):
            for slot, choice in choices[task].items():
                model.add_hint(choice, slot == hinted)

        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, min(seconds, self._clock.seconds_left))
        solver.parameters.num_workers = self._clock.monitor.threads
        solver.parameters.catch_sigint_signal = False
        with _stopped_on_cancel(solver, self._clock):
            status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return Answer(None, query.budget)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer()
        slots = tuple(next(slot for slot, choice in task.items() if solver.value(choice)) for task in choices)
        rounded_up = 0 if problem.cost_unit else len(choices)
        least_cost = min(problem.cost_of(slots), (solver.best_objective_bound - rounded_up) * cost_unit)
        return Answer(slots, cheaper_than(least_cost))

    def _options(self, query: Query, most: int) -> list[list[int]] | None:
        """The slots that leave room before and after each task, or None if the model would be too large."""
        problem, most_shared = self._problem, self._problem.most_shared_within(query.budget)
        if len(problem.stations) * (most_shared + 1) > _MOST_RUNS:
            return None
        capacity = np.array([query.cycle_time * station.speed for station in problem.stations])
        forwards, backwards = self._graphs
        last_slot = problem.slot_count - 1
        last = np.minimum(2 * latest_starts(forwards, capacity) + 1, 2 * forwards.last_station)
        first = last_slot - np.minimum(
            2 * latest_starts(backwards, capacity[::-1]) + 1, 2 * backwards.last_station
        )
        options = []
        for number, task in enumerate(problem.tasks):
            options.append(
                [
                    slot
                    for slot in range(first[number], last[number] + 1)
                    if (slot % 2 == 0 or (task.shareable and most_shared))
                    and problem.cost_at(number, slot) <= query.budget
                ]
            )
            most -= len(options[-1]) + len(problem.predecessors[number]) // 4
            if most < 0:
                return None
        return options

    def _add_structure(self, model: cp_model.CpModel, choices: _Choices) -> None:
        positions: list[cp_model.IntVar] = []
        shared_at: dict[int, list[cp_model.IntVar]] = {}
        for task, predecessors in zip(choices, self._problem.predecessors, strict=True):
            model.add_exactly_one(task.values())
            position = model.new_int_var_from_domain(cp_model.Domain.from_values(list(task)), "")
            model.add(position == cp_model.LinearExpr.weighted_sum(list(task.values()), list(task)))
            for predecessor in predecessors:
                model.add(positions[predecessor] <= position)
            positions.append(position)
            for slot, choice in task.items():
                if slot % 2:
                    shared_at.setdefault(slot, []).append(choice)
        for shared in shared_at.values():
            model.add_at_most_one(shared)
        model.add(
            sum(choice for shared in shared_at.values() for choice in shared) <= self._problem.max_shared
        )

    def _add_capacity(self, model: cp_model.CpModel, choices: _Choices, query: Query) -> bool:
        """False if the times are too unevenly scaled to be counted in 64 bits."""
        problem = self._problem
        speeds = [station.speed for station in problem.stations]
        unit = self._unit or _FINE_GRID * query.cycle_time * min(speeds) / len(choices)
        times = [round(task.time / unit) if self._unit else ceil(task.time / unit) for task in problem.tasks]
        total = sum(times)
        if total * (problem.slot_count + 3) > _LARGEST_SUM:
            return False
        work_before = [model.new_constant(0)]
        terms: list[list[cp_model.LinearExpr]] = [[] for _ in range(problem.slot_count)]
        for time, task in zip(times, choices, strict=True):
            for slot, choice in task.items():
                terms[slot].append(time * choice)
        for slot, work in enumerate(map(cp_model.LinearExpr.sum, terms)):
            work_before.append(model.new_int_var(0, total, ""))
            model.add(work_before[-1] == work_before[-2] + work)
            if slot % 2 == 0:
                model.add(work <= floor(min(total, query.cycle_time * speeds[slot // 2] / unit)))
        model.add(work_before[-1] == total)
        most_shared = problem.most_shared_within(query.budget)
        for first in range(len(speeds)):
            speed = 0.0
            for last in range(first, min(first + most_shared + 1, len(speeds))):
                speed += speeds[last]
                room = floor(min(total, query.cycle_time * speed / unit))
                model.add(work_before[2 * last + 1] - work_before[2 * first] <= room)
        return True

    def _add_cost(self, model: cp_model.CpModel, choices: _Choices, budget: float) -> float:
        """Returns the unit of the objective; 0 if there is none."""
        if not 1e-200 < budget < inf:
            return 0.0
        unit = self._cost_unit or _FINE_GRID * budget / len(choices)
        whole = round if self._cost_unit else ceil
        priced = [
            (choice, whole(self._problem.cost_at(number, slot) / unit))
            for number, task in enumerate(choices)
            for slot, choice in task.items()
        ]
        cost = cp_model.LinearExpr.weighted_sum(*zip(*priced, strict=True))
        model.add(cost <= floor(min(budget / unit, _LARGEST_SUM)))
        model.minimize(cost)
        return unit


@contextmanager
def _stopped_on_cancel(solver: cp_model.CpSolver, clock: Clock) -> Iterator[None]:
    finished = threading.Event()

    def watch() -> None:
        # A stop that comes before the search has started is lost, so it is repeated.
        while not finished.wait(_POLL_SECONDS):
            if clock.is_up():
                solver.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
