"""How long work reports progress and learns that it should stop."""

from typing import Protocol

COMPILING_LOG = "lineshare.compiling"
"""The logger that says, at the level INFO, what a first use has to compile."""


class Monitor(Protocol):
    """Handed to every engine function. Both methods are cheap and may be called from any thread."""

    @property
    def threads(self) -> int:
        """How many cores the work may keep busy."""

    def report(self, fraction: float) -> None:
        """Record that `fraction`, from 0 to 1, of the work is done."""

    def should_stop(self) -> bool:
        """Whether to return the best result so far, or raise `Cancelled` if there is none."""


class Unmonitored:
    """The monitor for work that nobody watches."""

    threads = 1

    def report(self, fraction: float) -> None:
        """Nobody listens."""

    def should_stop(self) -> bool:
        """Never."""
        return False
