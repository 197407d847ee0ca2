"""Replications of several policies on common random numbers."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise
from math import ceil
from typing import NamedTuple

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import VariableRequest
from lineshare.simulation.arrays import reusing
from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.lockstep import LockstepEngine, VectorBlock
from lineshare.simulation.engines.overtaking import OvertakingEngine, lag_of
from lineshare.simulation.look_up import AT_ONCE
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from lineshare.simulation.vectors import WIDTH

BATCHES = 20
_BLOCK_VALUES = 100_000
"""Task times drawn at once: few enough to stay in the processor's cache."""
_VECTOR_BLOCK_VALUES = 600_000
"""The same for replications in lockstep. It is more because they use the same memory for every block."""
_LEAST_BLOCK = 48
_GROUP_VALUES = 4_000_000
"""What the engines that run side by side may store together."""
_LEAST_IN_LOCKSTEP = 3
"""With fewer replications, too much of a vector would be idle to gain anything."""
_PATIENCE_STEPS = 2_000_000_000
"""Some seconds' work. In a longer job the first replication runs alone, so that a cancel has a result."""


class _Group(NamedTuple):
    """Policies that run side by side, on times drawn once."""

    lockstep: type[LockstepEngine] | None
    policies: list[Policy]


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
        self._policies, self._features = policies, line_features(request.line)
        self._groups = list(self._grouped())
        batches = min(BATCHES, request.units)
        self._batch_ends = [request.warmup_units + request.units * n // batches for n in range(batches + 1)]
        self._stations = max(len(policy.allocation.stations) for policy in policies)
        self._units_run = 0
        self._units_in_all = self._batch_ends[-1] * request.replications * len(set(policies))

    def measure(self) -> list[Measures]:
        """One for each policy. If stopped, they hold the finished replications, or `Cancelled` is raised."""
        threads = self._monitor.threads
        measures: list[Measures] = []
        with ThreadPoolExecutor(threads) as pool:
            bunches = (pool.map if threads > 1 else map)(self._replicate, self._bunches())
            try:
                # Added up one by one and in order, so that the count of threads cannot change the rounding.
                for new in chain.from_iterable(bunches):
                    measures = list(map(Measures.joined, measures, new)) if measures else new
            except Cancelled:
                if not measures:
                    raise
            finally:
                pool.shutdown(cancel_futures=True)
        return measures

    def _grouped(self) -> Iterator[_Group]:
        """As large as the engines' memory allows."""
        by_engine: dict[type[LockstepEngine] | None, list[Policy]] = {}
        for policy in dict.fromkeys(self._policies):
            by_engine.setdefault(self._lockstep_for(policy), []).append(policy)
        for lockstep, policies in by_engine.items():
            group, size = _Group(lockstep, []), 0
            for policy in policies:
                own_size = (lockstep or engine_for(policy, self._features)).stored_values(policy)
                if group.policies and size + own_size > _GROUP_VALUES:
                    yield group
                    group, size = _Group(lockstep, []), 0
                group.policies.append(policy)
                size += own_size
            yield group

    def _lockstep_for(self, policy: Policy) -> type[LockstepEngine] | None:
        if self._request.replications < _LEAST_IN_LOCKSTEP or self._request.warmup_units < lag_of(policy):
            return None
        return next(
            (each for each in (LockstepEngine, OvertakingEngine) if each.takes(policy, self._features)), None
        )

    def _bunches(self) -> list[range]:
        """The replications of each piece of work: few enough for a vector, and some for each thread."""
        count, threads = self._request.replications, self._monitor.threads
        if not any(group.lockstep for group in self._groups):
            return [range(number, number + 1) for number in range(count)]
        alone = int(self._request.steps(len(self._policies), self._stations) > _PATIENCE_STEPS)
        rest = count - alone
        pieces = min(rest, threads * ceil(rest / (threads * WIDTH)))
        edges = {0, *(alone + rest * piece // pieces for piece in range(pieces + 1))}
        return [range(begin, end) for begin, end in pairwise(sorted(edges))]

    def _replicate(self, replications: range) -> list[list[Measures]]:
        """By replication and policy."""
        measured: list[dict[Policy, Measures]] = [{} for _ in replications]
        for lockstep, policies in self._groups:
            runs = (
                self._run_in_lockstep(lockstep, policies, replications)
                if lockstep
                else [self._run_alone(policies, replication) for replication in replications]
            )
            for found, measures in zip(measured, runs, strict=True):
                found.update(zip(policies, measures, strict=True))
        return [[found[policy] for policy in self._policies] for found in measured]

    def _run_in_lockstep(
        self, lockstep: type[LockstepEngine], policies: list[Policy], replications: range
    ) -> list[list[Measures]]:
        draws, count = (
            Draws(self._times, self._purpose, *replications, new_array=reusing()),
            len(replications),
        )
        engines, coins = (
            [lockstep(policy, self._batch_ends) for policy in policies],
            coins_per_unit(policies),
        )
        only_for = policies[0].allocation if len({policy.allocation for policy in policies}) == 1 else None
        for units in self._block_sizes(_VECTOR_BLOCK_VALUES // WIDTH, count * len(policies)):
            block = VectorBlock(draws.block(units, coins, only_for), count)
            for engine in engines:
                engine.feed(block)
        return [[engine.measures(element) for engine in engines] for element in range(count)]

    def _run_alone(self, policies: list[Policy], replication: int) -> list[Measures]:
        draws, coins = Draws(self._times, self._purpose, replication), coins_per_unit(policies)
        engines = [engine_for(policy, self._features)(policy, self._batch_ends) for policy in policies]
        for units in self._block_sizes(
            _BLOCK_VALUES, len(policies), lambda: all(each.is_complete for each in engines)
        ):
            block = draws.block(units, coins)
            for engine in engines:
                engine.feed(block)
            # Or two blocks would be held at once.
            del block
        return [engine.measures() for engine in engines]

    def _block_sizes(
        self, values: int, runs: int, is_complete: Callable[[], bool] = lambda: True
    ) -> Iterator[int]:
        """Up to the last batch's end, and on until `is_complete`. Reports the progress of so many `runs`."""
        size = max(_LEAST_BLOCK, values // (len(self._request.line.tasks) + self._stations))
        size -= size % AT_ONCE
        for begin, end in pairwise([0, *self._batch_ends]):
            for first in range(begin, end, size):
                self._stop_if_asked()
                yield (units := min(size, end - first))
                self._units_run += units * runs
                self._monitor.report(self._units_run / self._units_in_all)
        while not is_complete():
            self._stop_if_asked()
            yield size

    def _stop_if_asked(self) -> None:
        if self._monitor.should_stop():
            raise Cancelled
