"""What a restriction can say about shares. It says so once, to CP-SAT and to the linear program alike."""

from collections.abc import Callable
from typing import Protocol

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot

TimeAt = Callable[[int, Slot, int], float]
"""The time that a task, in a slot, takes at one of that slot's stations."""


class ShareModel(Protocol):
    """A model in which the shares of the shared tasks are unknowns."""

    @property
    def problem(self) -> Problem:
        """The problem, which also holds the request."""

    def limit_load(self, station: int, time_at: TimeAt, limit: float | None = None) -> None:
        """The station's mean time per unit, by these times, is at most `limit`; by default the cycle time."""

    def require_share(self, task: int, least: float) -> None:
        """If the task is shared, each of its two stations does it for at least this part of the units."""


class Imprecise(ArithmeticError):
    """The figures are too unevenly scaled for the shares to be found to within the tolerance."""
