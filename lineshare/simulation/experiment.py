"""Replications of several policies on common random numbers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import VariableRequest
from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.times import Draws, Purpose, TaskTimes

BATCHES = 20
_BLOCK_VALUES = 100_000
"""Task times drawn at once: few enough to stay in the processor's cache."""
_LEAST_BLOCK = 32
_GROUP_VALUES = 4_000_000
"""What the engines that run side by side may store together."""

_Group = list[tuple[type[SimulationEngine], Policy]]


class Experiment:
    """Runs every policy on the same units, for as many units and replications as the request says."""

    def __init__(
        self,
        request: VariableRequest,
        times: TaskTimes,
        policies: Sequence[Policy],
        monitor: Monitor,
        purpose: Purpose = Purpose.MEASURE,
    ) -> None:
        self._request, self._times, self._monitor, self._purpose = request, times, monitor, purpose
        self._groups = list(_groups(request, policies))
        batches = min(BATCHES, request.units)
        self._batch_ends = [request.warmup_units + request.units * n // batches for n in range(batches + 1)]
        stations = max(len(policy.allocation.stations) for policy in policies)
        self._block_units = max(_LEAST_BLOCK, _BLOCK_VALUES // (len(request.line.tasks) + stations))
        self._units_run = 0
        self._units_in_all = self._batch_ends[-1] * request.replications * len(policies)

    def measure(self) -> list[Measures]:
        """One for each policy. If stopped, they hold the finished replications, or `Cancelled` is raised."""
        count, threads = self._request.replications, self._monitor.threads
        measures: list[Measures] = []
        with ThreadPoolExecutor(threads) as pool:
            replications = (pool.map if threads > 1 else map)(self._replicate, range(count))
            try:
                for new in replications:
                    measures = list(map(Measures.joined, measures, new)) if measures else new
            except Cancelled:
                if not measures:
                    raise
            finally:
                pool.shutdown(cancel_futures=True)
        return measures

    def _replicate(self, replication: int) -> list[Measures]:
        return [measures for group in self._groups for measures in self._run_group(group, replication)]

    def _run_group(self, group: _Group, replication: int) -> list[Measures]:
        draws = Draws(self._times, self._purpose, replication)
        coins = coins_per_unit(policy for _, policy in group)
        engines = [engine(policy, self._batch_ends) for engine, policy in group]

        def feed(units: int) -> None:
            if self._monitor.should_stop():
                raise Cancelled
            block = draws.block(units, coins)
            for engine in engines:
                engine.feed(block)

        for begin, end in pairwise([0, *self._batch_ends]):
            for first in range(begin, end, self._block_units):
                feed(units := min(self._block_units, end - first))
                self._units_run += units * len(engines)
                self._monitor.report(self._units_run / self._units_in_all)
        while not all(engine.is_complete for engine in engines):
            feed(self._block_units)
        return [engine.measures() for engine in engines]


def _groups(request: VariableRequest, policies: Sequence[Policy]) -> Iterator[_Group]:
    """Policies run side by side, on times drawn once, as far as their engines fit in memory."""
    features = line_features(request.line)
    group: _Group = []
    size = 0
    for policy in policies:
        engine = engine_for(policy, features)
        own_size = engine.stored_values(policy)
        if group and size + own_size > _GROUP_VALUES:
            yield group
            group, size = [], 0
        group.append((engine, policy))
        size += own_size
    yield group
