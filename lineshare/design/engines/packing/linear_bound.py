"""The best weights there are: the duals of the linear program that covers the tasks with full stations.

Its columns are generated as they are needed. Two tasks conflict if a chain of tasks from one to the other is
too long for a station. No bound rests on GLOP's arithmetic: the duals are cut to whole numbers, and divided
by what an exact knapsack says that a station can weigh.
"""

from functools import cache
from math import ceil, inf

import numpy as np
from ortools.linear_solver import pywraplp

from lineshare.design.clock import Clock
from lineshare.design.engines.arrays import Flags, Floats, Integers
from lineshare.design.engines.packing.kernel import NO_TASK, Knapsack, heaviest_sets
from lineshare.design.engines.whole_tasks import WholeTasks
from lineshare.design.parameters import PackingParameters
from lineshare.model.monitor import Unmonitored

# A weight of 1 in whole numbers, and by how much a new column must beat it to be more than GLOP's rounding.
_ONE = 2**32
_LEAST_GAIN = 1e-6


class LinearBound:
    """Weights that are valid at any time, and get better with more work."""

    def __init__(self, tasks: WholeTasks, parameters: PackingParameters) -> None:
        self._parameters, self._task_count = parameters, len(tasks.sizes)
        sizes = np.minimum(tasks.sizes, tasks.capacity)
        self._by_work = sizes.sum() / tasks.capacity
        longest_first = np.argsort(-sizes, kind="stable")
        self._tasks = longest_first[
            sizes[longest_first] * parameters.most_tasks_at_a_station > tasks.capacity
        ]
        self._sizes, self._capacity = sizes[self._tasks], tasks.capacity
        self._compatible = _compatible(tasks._replace(sizes=sizes))[np.ix_(self._tasks, self._tasks)]
        self._weightings: list[Floats] = [self._sizes / tasks.capacity]
        self._demand = np.ones(len(self._tasks))
        tilt = parameters.tilt * (2 * self._tasks / self._task_count - 1)
        self._next_demands = [1 - tilt, 1 + tilt]
        self._spent = 0
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve, each solve starts from the basis of the last.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self._rows = [self._solver.Constraint(1, inf) for _ in self._tasks]
        self._is_finished = not self._rows
        self._add_first_fit()

    @property
    def weights(self) -> Floats | None:
        """A column for each weighting; None while they are of no use."""
        if not self.is_of_use:
            return None
        weights = np.zeros((self._task_count, len(self._weightings)))
        weights[self._tasks] = np.column_stack(self._weightings)
        return weights

    def improve(self, work: float, clock: Clock) -> None:
        """Go on until this much work is spent in all. A simplex step counts once for each row."""
        parameters = self._parameters
        while not self._is_finished and self._spent < work and not clock.is_up():
            self._solver.SetTimeLimit(
                ceil(1000 * min(max(clock.seconds_left, 1e-3), parameters.most_seconds))
            )
            if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
                self._is_finished = not clock.is_up()
                return
            self._spent += len(self._rows) * (self._solver.iterations() + len(self._rows))
            enough = self._solver.Objective().Value() - parameters.precision
            duals = np.clip([row.dual_value() for row in self._rows], 0, 1)
            if max(self._by_work, self._weightings[-1] @ self._demand) >= enough or not (
                self._add_columns(duals, parameters.smoothing) or self._add_columns(duals, 0.0)
            ):
                self._begin_next_weighting()

    @property
    def is_of_use(self) -> bool:
        """Whether the weights say more than the total work does."""
        return bool(self._weightings[0].sum() > self._by_work + self._parameters.precision)

    def _begin_next_weighting(self) -> None:
        """Many weightings tie. A search from one end prunes most with one that is heavy at the other."""
        self._is_finished = not (self._next_demands and self.is_of_use)
        if not self._is_finished:
            self._demand = self._next_demands.pop()
            self._weightings.append(self._weightings[0])
            for row, demand in zip(self._rows, self._demand.tolist(), strict=True):
                row.SetLb(demand)

    def _add_columns(self, duals: Floats, smoothing: float) -> bool:
        """Try weights between the best and the duals. Whether that gave columns which the duals underrate."""
        best = self._weightings[-1]
        weights = ((smoothing * best + (1 - smoothing) * duals) * _ONE).astype(np.int64)
        heaviest, sets = self._heaviest_sets(weights)
        if weights @ self._demand / heaviest > best @ self._demand:
            self._weightings[-1] = weights / heaviest
        useful = sets[np.where(sets == NO_TASK, 0, duals[sets]).sum(axis=1) > 1 + _LEAST_GAIN]
        for members in useful.tolist():
            self._add_column([task for task in members if task != NO_TASK])
        return len(useful) > 0

    def _heaviest_sets(self, weights: Integers) -> tuple[int, Integers]:
        count, most_tasks = len(weights), self._parameters.most_tasks_at_a_station
        shift = max(0, self._capacity.bit_length() - self._parameters.bits_of_room)
        knapsack = Knapsack(
            size=self._sizes,
            capacity=self._capacity,
            compatible=self._compatible,
            shift=shift,
            most_weight=np.zeros((count + 1, (self._capacity >> shift) + 1), np.int64),
            candidates=np.empty(count, np.int64),
            taken=np.empty(most_tasks, np.int64),
        )
        sets = np.empty((count, most_tasks), np.int64)
        return heaviest_sets(knapsack, weights, _ONE, self._parameters.nodes_per_task, sets), sets

    def _add_first_fit(self) -> None:
        is_left = np.ones(len(self._sizes), np.bool_)
        while is_left.any():
            members, fits, room = [], is_left.copy(), self._capacity
            while fits.any():
                members.append(task := int(fits.argmax()))
                is_left[task], room = False, room - self._sizes[task]
                fits &= is_left & self._compatible[task] & (self._sizes <= room)
            self._add_column(members)

    def _add_column(self, members: list[int]) -> None:
        stations = self._solver.NumVar(0, inf, "")
        self._solver.Objective().SetCoefficient(stations, 1)
        for task in members:
            self._rows[task].SetCoefficient(stations, 1)


def _compatible(tasks: WholeTasks) -> Flags:
    """A station that does two tasks also does every task that lies between them."""
    sizes, count = tasks.sizes, len(tasks.sizes)
    # The longest chain to each task from each earlier one; negative where there is none.
    chain = np.full((count, count), np.iinfo(np.int64).min)
    for task, predecessors in enumerate(tasks.predecessors):
        if predecessors:
            chain[task] = chain[list(predecessors)].max(axis=0) + sizes[task]
        chain[task, task] = sizes[task]
    fits: Flags = chain <= tasks.capacity
    return fits & fits.T


@cache
def compile_kernel() -> None:
    """Have numba compile the kernel, or load it from its cache, by bounding a line of two tasks."""
    bound = LinearBound(WholeTasks(np.array([2, 2]), 3, ((), ())), PackingParameters())
    bound.improve(inf, Clock(inf, Unmonitored()))
