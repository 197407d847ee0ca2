"""The time that a search has left."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from lineshare.model.monitor import Monitor

# Loading a solver takes about a second, but the first use of a kernel also compiles it.
_MOST_SPENT_ON_LOADING = 0.25


class Clock:
    def __init__(self, time_limit: float, monitor: Monitor) -> None:
        self.monitor = monitor
        self._limit = time_limit
        self._start = time.monotonic()
        self._allowed = time_limit
        self._chargeable_loading = _MOST_SPENT_ON_LOADING * time_limit

    @property
    def seconds_left(self) -> float:
        return self._allowed - self._elapsed

    def is_up(self) -> bool:
        self.monitor.report(min(1.0, self._elapsed / self._limit))
        return self.seconds_left <= 0 or self.monitor.should_stop()

    def repeat(self, one_round: Callable[[int], bool]) -> bool:
        """Run rounds of growing effort until one succeeds, which gives True, or time is up."""
        effort = 0
        while not one_round(effort):
            if self.is_up():
                return False
            effort += 1
        return True

    def at_most(self, part: float) -> AbstractContextManager[None]:
        """Within the block, time is up once this part of the whole limit has passed."""
        return self._until(self._elapsed + part * self._limit)

    def leaving(self, part: float) -> AbstractContextManager[None]:
        """Within the block, time is up when only this part of the whole limit is left."""
        return self._until((1 - part) * self._limit)

    @contextmanager
    def _until(self, seconds: float) -> Iterator[None]:
        allowed = self._allowed
        self._allowed = min(allowed, seconds)
        try:
            yield
        finally:
            self._allowed = allowed

    @contextmanager
    def loading(self) -> Iterator[None]:
        before = time.monotonic()
        yield
        seconds = time.monotonic() - before
        charged = min(seconds, self._chargeable_loading)
        self._chargeable_loading -= charged
        self._start += seconds - charged
        # A short stage of the search must not be used up by loading alone.
        self._allowed = min(self._limit, self._allowed + charged)

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._start
