"""Lets the pool's processes know that their worker is shutting down."""

import ctypes
import math
import mmap
import time


class Shutdown:
    """Make it before the fork: its state is in memory that parent and children share."""

    def __init__(self, drain_seconds: float) -> None:
        self._drain_seconds = drain_seconds
        self._leave_at = ctypes.c_double.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_double)))
        self._leave_at.value = math.inf

    def begin(self, **_: object) -> None:
        """Start the time that running jobs have to end."""
        self._leave_at.value = min(self._leave_at.value, time.monotonic() + self._drain_seconds)

    def has_begun(self) -> bool:
        """Whether the worker takes no more jobs."""
        return self._leave_at.value < math.inf

    def is_due(self) -> bool:
        """Whether running jobs have had their time to end."""
        return time.monotonic() >= self._leave_at.value
