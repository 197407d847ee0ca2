"""Task times. A unit's time for a task depends on the seed alone, so every run meets the same units."""

from collections import Counter
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from lineshare.model import timing
from lineshare.model.simulate import VariableRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Floats, Ints, compiled, inlined
from lineshare.simulation.quantiles import (
    CELLS_PER_TAIL,
    OCTAVE_BITS,
    gamma_shape,
    lognormal_sigma,
    quantile_table,
)
from lineshare.simulation.scaling import drawn_mean
from lineshare.simulation.segments import segments_of
from lineshare.simulation.sequence import Launcher
from lineshare.simulation.splitmix import INCREMENT, word_of

MOST_TABLES = 64
"""A table takes milliseconds to build; tasks with rarer cvs than these are drawn by NumPy."""

_LEAST_CV = 1e-6
_NO_TABLE = -1
_DIGITS_BELOW_CELL = 23 - OCTAVE_BITS
_FIRST_CELL = 127 << OCTAVE_BITS


class Purpose(IntEnum):
    """Each has random numbers of its own, so that no choice is judged on the numbers that made it."""

    MEASURE = 0
    SEARCH = 1
    SELECT = 2


class TaskTimes:
    """The distribution of each task's time, in the order of the line's tasks."""

    def __init__(self, request: VariableRequest) -> None:
        self.seed = request.seed
        self.distribution = request.distribution
        self.line, self.sequence = request.line, request.sequence
        self.means = np.array([drawn_mean(self.line, task) for task in self.line.tasks], dtype=np.float64)
        by_model = {
            row: [timing.own_work(task, model=model) / task.time for model in self.line.mix]
            for row, task in enumerate(self.line.tasks)
            if task.model_times and task.time and len(set(task.model_times.values())) > 1
        }
        self.model_rows = np.array(list(by_model), dtype=np.int64)
        self.model_factors = np.array(list(by_model.values()))
        """For each of `model_rows`, each model's time over the mean."""
        self.cvs = np.array(request.task_cvs, dtype=np.float64)
        varies = (self.cvs >= _LEAST_CV) & (self.means > 0)
        common = Counter(self.cvs[varies].tolist()).most_common(MOST_TABLES)
        table_of_cv = {cv: index for index, (cv, _) in enumerate(common)}
        self.tables = np.array(
            [quantile_table(self.distribution, cv) for cv in table_of_cv], dtype=np.uint64
        ).reshape(-1, 2 * CELLS_PER_TAIL)
        self.table_of_task = np.array([table_of_cv.get(cv, _NO_TABLE) for cv in self.cvs], dtype=np.int64)
        self.untabled = np.flatnonzero(varies & (self.table_of_task == _NO_TABLE))


class UnitBlock:
    """Some consecutive units: a row of times for each task, and a row of coins for each unit."""

    def __init__(
        self, task_times: Floats, coins: Floats, models: Ints | None = None, stop_key: int = 0
    ) -> None:
        self.task_times, self.coins, self.units = task_times, coins, len(coins)
        self.models = np.zeros(self.units, np.int64) if models is None else models
        self.stop_key = stop_key
        """Seeds the stops of the replication that these units belong to."""
        self._allocation: Allocation | None = None
        self._segment_times = task_times

    def segment_times(self, allocation: Allocation) -> Floats:
        """A row for each segment, added up once for as long as the same allocation asks."""
        if allocation is not self._allocation:
            self._segment_times = segments_of(allocation).times(self.task_times, self.models)
            self._allocation = allocation
        return self._segment_times


class Draws:
    """The random numbers of one replication. How they are cut into blocks does not change them."""

    def __init__(self, times: TaskTimes, purpose: Purpose, replication: int) -> None:
        self._times = times
        seeds = np.random.SeedSequence(times.seed, spawn_key=(purpose, replication))
        keys, rare, coins, models = seeds.spawn(4)
        self._stop_key = int(seeds.generate_state(1, np.uint64)[0])
        self._launcher = Launcher(times.line, times.sequence, np.random.default_rng(models))
        self._keys = np.random.PCG64(keys).random_raw(len(times.means))
        self._rare = np.random.default_rng(rare)
        self._coins = np.random.default_rng(coins)
        self._drawn = 0

    def task_times(self, units: int) -> Floats:
        """The next units' times at speed 1, before their models scale them: a row for each task."""
        times = self._times
        block = np.empty((len(times.means), units))
        _look_up(block, self._keys, self._drawn, times.means, times.table_of_task, times.tables)
        self._drawn += units
        if times.untabled.size:
            block[times.untabled] *= self._rare_factors(times.cvs[times.untabled], units).T
        return block

    def block(self, units: int, coins_per_unit: int = 0) -> UnitBlock:
        """The next units' times, coins and models."""
        task_times, models = self.task_times(units), self._launcher.models(units)
        if self._times.model_rows.size:
            _scale_by_model(task_times, self._times.model_rows, self._times.model_factors, models)
        return UnitBlock(task_times, self._coins.random((units, coins_per_unit)), models, self._stop_key)

    def _rare_factors(self, cvs: Floats, units: int) -> Floats:
        if self._times.distribution == "lognormal":
            sigma = lognormal_sigma(cvs)
            return self._rare.lognormal(-(sigma**2) / 2, sigma, (units, len(cvs)))
        shape = gamma_shape(cvs)
        return self._rare.gamma(shape, 1 / shape, (units, len(cvs)))


@compiled
def _scale_by_model(block: Floats, rows: Ints, factors: Floats, models: Ints) -> None:
    for index in range(len(rows)):
        row, by_model = block[rows[index]], factors[index]
        for unit in range(len(row)):
            row[unit] *= by_model[np.uint64(models[unit])]


@compiled
def _look_up(
    block: Floats,
    keys: NDArray[np.uint64],
    first_unit: int,
    means: Floats,
    table_of_task: Ints,
    tables: NDArray[np.uint64],
) -> None:
    """Each task has a SplitMix64 stream of its own, with half a word for each unit.

    `quantiles` explains the cells. The steps are separate loops so that all but the table look-up itself
    compile to vector instructions.
    """
    units = block.shape[1]
    words = np.empty(units // 2 + 1, np.uint64)
    halves = words.view(np.int32)[first_unit % 2 :]
    cells, fractions = np.empty(units, np.uint32), np.empty(units, np.float32)
    found = np.empty(units, np.uint64)
    for task in range(len(means)):
        row, mean = block[task], means[task]
        if table_of_task[task] == _NO_TABLE:
            for unit in range(units):
                row[unit] = mean
            continue
        _fill_words(words, keys[task] + np.uint64(first_unit // 2) * INCREMENT)
        _find_cells(halves, cells, fractions)
        table = tables[table_of_task[task]]
        for unit in range(units):
            found[unit] = table[cells[unit]]
        for unit in range(units):
            first = np.uint32(found[unit]).view(np.float32)
            rise = np.uint32(found[unit] >> np.uint64(32)).view(np.float32)
            row[unit] = mean * (first + rise * fractions[unit])


@inlined
def _fill_words(words: NDArray[np.uint64], state: np.uint64) -> None:
    for index in range(len(words)):
        state += INCREMENT
        words[index] = word_of(state)


@inlined
def _find_cells(halves: NDArray[np.int32], cells: NDArray[np.uint32], fractions: NDArray[np.float32]) -> None:
    """Each unit's cell of the table, and how far into the cell it lies."""
    for unit in range(len(cells)):
        bits = np.float32(np.int32(halves[unit] | 1)).view(np.uint32)
        in_tail = ((bits >> _DIGITS_BELOW_CELL) - _FIRST_CELL) & (CELLS_PER_TAIL - 1)
        cells[unit] = in_tail + (bits >> 31) * CELLS_PER_TAIL
        digits = np.int32(bits & (2**_DIGITS_BELOW_CELL - 1))
        fractions[unit] = np.float32(digits) * np.float32(0.5**_DIGITS_BELOW_CELL)
