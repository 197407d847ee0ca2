"""How much of an API process one plant may use, so that its requests crowd out no other's.

A thread that waits here has read no body and takes no processor time.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from lineshare_api.problems import Problem

QUEUE_PER_PLANT = 400
"""With its clients that wait for jobs."""
_TURNS_PER_PLANT = 2
# Whoever keeps a turn for so long is waiting for Redis, and need hold up no one.
_TURN_SECONDS = 1.0
_PATIENCE_SECONDS = 30.0


def busy(cause: str) -> Problem:
    """The refusal of a request that has not been begun."""
    return Problem(429, cause, kind="too-many-large-requests", headers={"Retry-After": "1"})


@contextmanager
def within(places: threading.Semaphore) -> Iterator[None]:
    """Holds one of the places, or refuses the request if none comes free in time."""
    if not places.acquire(timeout=_PATIENCE_SECONDS):
        raise busy(f"The request waited {_PATIENCE_SECONDS:.0f} s behind other large ones.")
    try:
        yield
    finally:
        places.release()


class Queue:
    """One plant's requests in this process."""

    def __init__(self) -> None:
        self.places = threading.Semaphore(QUEUE_PER_PLANT)
        self.front = threading.Lock()
        self.turns = threading.Semaphore(_TURNS_PER_PLANT)
        # For large work, by the group of its route, so that a check never waits behind a report.
        self.bodies: defaultdict[str, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(3))
        self.helpers: defaultdict[str, threading.Semaphore] = defaultdict(threading.Semaphore)


class Ticket:
    """One request's place in its plant's queue."""

    def __init__(self, queue: Queue) -> None:
        if not queue.places.acquire(blocking=False):
            raise busy(f"The plant is at its limit of {QUEUE_PER_PLANT} requests at a time.")
        self.queue = queue
        self._take_turn()

    def _take_turn(self) -> None:
        with self.queue.front:
            self._has_turn = self.queue.turns.acquire(timeout=_TURN_SECONDS)

    def _end_turn(self) -> None:
        if self._has_turn:
            self.queue.turns.release()

    @contextmanager
    def standing_aside(self) -> Iterator[None]:
        """Wraps a wait, during which the plant's other requests may go first."""
        self._end_turn()
        try:
            yield
        finally:
            self._take_turn()

    def hand_in(self) -> None:
        """The request is answered."""
        self._end_turn()
        self.queue.places.release()
