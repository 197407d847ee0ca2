"""The time that a search has left."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import count
from math import inf

from lineshare.design.parameters import DEFAULT_PARAMETERS, TimeParameters
from lineshare.model.monitor import Monitor


class Clock:
    """Counts down a time limit, of which a stage of the search may be given a part."""

    def __init__(
        self, time_limit: float, monitor: Monitor, parameters: TimeParameters = DEFAULT_PARAMETERS.time
    ) -> None:
        self.monitor = monitor
        self._limit = time_limit
        self._start = time.monotonic()
        self._allowed = time_limit
        self._chargeable_loading = parameters.most_for_loading * time_limit
        self._grace, self._up_since = parameters.seconds_for_a_first_plan, inf

    @property
    def seconds_left(self) -> float:
        """The time left to the current stage."""
        return self._allowed - self._elapsed

    @property
    def part_passed(self) -> float:
        """The part of the whole limit that has passed."""
        return min(1.0, self._elapsed / self._limit)

    @property
    def part_kept(self) -> float:
        """The part of the whole limit that is left when the current stage must stop."""
        return 1 - self._allowed / self._limit

    def is_up(self) -> bool:
        """Whether the current stage must stop. Also reports the part of the time limit that has passed."""
        self.monitor.report(self.part_passed)
        return self.seconds_left <= 0 or self.monitor.should_stop()

    def is_overdue(self) -> bool:
        """Whether time has been up for a moment. Only a first plan is sought until then."""
        self._up_since = min(self._up_since, time.monotonic()) if self.is_up() else inf
        return time.monotonic() > self._up_since + self._grace

    def efforts(self) -> Iterator[int]:
        """The effort of each round, from 0 up, until time is up. There is always a first round."""
        yield 0
        for effort in count(1):
            if self.is_up():
                return
            yield effort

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
        """The block loads a solver, and only so much of that counts against the limit."""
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
