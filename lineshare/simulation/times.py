"""Task times. A unit's time for a task depends on the seed alone, so every run meets the same units."""

from collections import Counter
from copy import copy
from enum import IntEnum

import numpy as np

from lineshare.model import timing
from lineshare.model.line import Line
from lineshare.model.simulate import VariableRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.arrays import NewArray, aligned
from lineshare.simulation.compiling import Floats, Ints
from lineshare.simulation.fates import GOOD, Fates, Repeat
from lineshare.simulation.look_up import Terms, look_up
from lineshare.simulation.quantiles import FIXED_TABLE, gamma_shape, lognormal_sigma, quantile_table
from lineshare.simulation.scaling import drawn_mean
from lineshare.simulation.segments import segments_of
from lineshare.simulation.sequence import Launcher

MOST_TABLES = 64
"""A table takes milliseconds to build; tasks with rarer cvs than these are drawn by NumPy."""

_LEAST_CV = 1e-6
_PASS_STRIDE = 2**48
"""Each pass over a unit has its own stretch of the task's random stream."""
_NO_TIMES = np.empty((0, 0))


class Purpose(IntEnum):
    """Each has random numbers of its own, so that no choice is judged on the numbers that made it."""

    MEASURE = 0
    SEARCH = 1
    SELECT = 2
    FILL = 3


class TaskTimes:
    """The distribution of each task's time, in the order of the line's tasks."""

    def __init__(self, request: VariableRequest) -> None:
        self.seed = request.seed
        self.distribution = request.distribution
        self.line, self.sequence = request.line, request.sequence
        self.means = np.array([drawn_mean(self.line, task) for task in self.line.tasks], dtype=np.float64)
        self._row_of = {task.id: row for row, task in enumerate(self.line.tasks)}
        self.model_means = np.repeat(self.means[:, None], len(self.line.mix) or 1, axis=1)
        """By task and model."""
        for row, task in zip(self.model_means, self.line.tasks, strict=True):
            if task.model_times and task.time and len(set(task.model_times.values())) > 1:
                row *= [timing.own_work(task, model=model) / task.time for model in self.line.mix]
        self.by_model = np.ptp(self.model_means, axis=1) > 0
        self.cvs = np.array(request.task_cvs, dtype=np.float64)
        varies = (self.cvs >= _LEAST_CV) & (self.means > 0)
        common = Counter(self.cvs[varies].tolist()).most_common(MOST_TABLES)
        table_of_cv = {cv: index for index, (cv, _) in enumerate(common)}
        self.tables = np.array([*(quantile_table(self.distribution, cv) for cv in table_of_cv), FIXED_TABLE])
        fixed = len(table_of_cv)
        self.table_of_task = np.array([table_of_cv.get(cv, fixed) for cv in self.cvs], dtype=np.int64)
        self.untabled = np.flatnonzero(varies & (self.table_of_task == fixed))
        self.has_fates = self.line.has_fates
        self.streams = np.arange(len(self.means))
        """The number of each task's random stream."""

    def of_part(self, part: Line) -> "TaskTimes":
        """For a line that has only some of the tasks, in the same order. Tabled ones keep their times."""
        rows = np.array([self._row_of[task.id] for task in part.tasks], dtype=np.int64)
        times = copy(self)
        times.line, times.means, times.cvs = part, self.means[rows], self.cvs[rows]
        times.table_of_task, times.streams = self.table_of_task[rows], self.streams[rows]
        times.untabled = np.flatnonzero(np.isin(rows, self.untabled))
        times.model_means, times.by_model = self.model_means[rows], self.by_model[rows]
        times._row_of = {task.id: row for row, task in enumerate(part.tasks)}
        return times


class UnitBlock:
    """Some consecutive units: a row of times for each task, and a row of coins for each unit."""

    has_one_sequence = True
    """Whether every replication has its models in the same order."""

    def __init__(
        self,
        task_times: Floats,
        coins: Floats,
        models: Ints | None = None,
        stop_keys: tuple[int, ...] = (0,),
        new_array: NewArray = aligned,
    ) -> None:
        self.task_times, self.coins, self.units = task_times, coins, len(coins)
        self.models = np.zeros(self.units, np.int64) if models is None else models
        self.new_array, self.stop_keys = new_array, stop_keys
        """`stop_keys` seed the stops of the replications that these units belong to."""
        self.fates: Fates | None = None
        """None on a line without rework or scrap."""
        self._allocation: Allocation | None = None
        self._segment_times = task_times

    def segment_times(self, allocation: Allocation) -> Floats:
        """A row for each segment, added up once for as long as the same allocation asks."""
        if allocation is not self._allocation:
            self.hold(allocation, segments_of(allocation).times(self.task_times, self.models, self.new_array))
        return self._segment_times

    def exits(self, allocation: Allocation) -> Ints:
        """By unit: the station that scraps it, or `GOOD`."""
        return self.fates.exits(allocation) if self.fates else np.full(self.units, GOOD)

    def hold(self, allocation: Allocation, segment_times: Floats) -> None:
        """Take these as the allocation's `segment_times`."""
        self._allocation, self._segment_times = allocation, segment_times


class _Streams:
    """The generators of one replication."""

    def __init__(self, times: TaskTimes, purpose: Purpose, replication: int) -> None:
        seeds = np.random.SeedSequence(times.seed, spawn_key=(purpose, replication))
        keys, rare, coins, models, fates = seeds.spawn(5)
        self.stop_key = int(seeds.generate_state(1, np.uint64)[0])
        self.launcher = Launcher(times.line, times.sequence, np.random.default_rng(models))
        self.keys = np.random.PCG64(keys).random_raw(times.streams.max(initial=0) + 1)[times.streams]
        self.rare, self.coins = np.random.default_rng(rare), np.random.default_rng(coins)
        self.fates = np.random.default_rng(fates) if times.has_fates else None


class Draws:
    """The random numbers of some replications. How they are cut into blocks does not change them.

    A block holds the same stretch of each replication, one after the other.
    """

    def __init__(
        self, times: TaskTimes, purpose: Purpose, *replications: int, new_array: NewArray = aligned
    ) -> None:
        self._times, self._new_array, self._drawn = times, new_array, 0
        self._streams = [_Streams(times, purpose, replication) for replication in replications]
        self._keys = np.column_stack([streams.keys for streams in self._streams])

    def _times_of_pass(self, number: int, models: Ints) -> Floats:
        """The last units' times at speed 1: a row for each task."""
        times, count = self._times, len(self._times.means)
        terms, units = (
            Terms(np.arange(count), np.arange(count), np.ones(count)),
            len(models) // len(self._streams),
        )
        block = self._added_up("repeats" if number else "tasks", count, terms, models, number * _PASS_STRIDE)
        for replication, streams in enumerate(self._streams if times.untabled.size else ()):
            block[times.untabled, replication] *= self._rare_factors(streams.rare, units).T
        return block.reshape(len(block), -1)

    def block(self, units: int, coins_per_unit: int = 0, only_for: Allocation | None = None) -> UnitBlock:
        """The next units' times, coins and models. A block `only_for` one allocation may lack task times."""
        times, models = self._times, None
        if len(times.line.mix) > 1:
            models = np.concatenate([streams.launcher.models(units) for streams in self._streams])
        coins = np.empty((len(self._streams) * units, coins_per_unit))
        for number, streams in enumerate(self._streams if coins_per_unit else ()):
            streams.coins.random(out=coins[number * units : (number + 1) * units])
        block = UnitBlock(
            _NO_TIMES, coins, models, tuple(each.stop_key for each in self._streams), self._new_array
        )
        block.has_one_sequence = models is None or times.sequence != "random"
        self._drawn += units
        if only_for and not times.untabled.size:
            # Adding the times up as they are drawn spares storing them.
            segments = segments_of(only_for)
            sums = self._added_up("segments", segments.rows, segments.terms, block.models).reshape(
                segments.rows, -1
            )
            block.hold(only_for, segments.with_fixed(sums, block.models))
        else:
            block.task_times = self._times_of_pass(0, block.models)
        if random := self._streams[0].fates:
            block.fates = Fates.drawn(times.line, units, random)
            most_passes = block.fates.passes.max(axis=0)
            for done in range(1, most_passes.max()):
                again, drawn = np.flatnonzero(most_passes > done), self._times_of_pass(done, block.models)
                block.fates.repeats.append(Repeat(again, drawn.take(again, 1)))
        return block

    def _added_up(self, use: str, rows: int, terms: Terms, models: Ints, offset: int = 0) -> Floats:
        """For the units that were drawn last."""
        times, models = self._times, models.reshape(len(self._streams), -1)
        block, first = self._new_array(use, (rows, *models.shape)), self._drawn - models.shape[1] + offset
        look_up(
            block,
            terms,
            self._keys,
            first,
            models,
            times.model_means,
            times.by_model,
            times.table_of_task,
            times.tables,
        )
        return block

    def _rare_factors(self, random: np.random.Generator, units: int) -> Floats:
        cvs = self._times.cvs[self._times.untabled]
        if self._times.distribution == "lognormal":
            sigma = lognormal_sigma(cvs)
            return random.lognormal(-(sigma**2) / 2, sigma, (units, len(cvs)))
        shape = gamma_shape(cvs)
        return random.gamma(shape, 1 / shape, (units, len(cvs)))
