"""What a restriction can say about shares. It says so once, to CP-SAT and to the linear program alike."""

from collections.abc import Callable
from typing import Protocol

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model.line import Worker

WorkAt = Callable[[int, Slot, int, Worker | None], float]
"""The work of a task, in a slot, at one of that slot's stations, with a worker."""


class ShareModel(Protocol):
    """A model in which the shares of the shared tasks are unknowns."""

    @property
    def problem(self) -> Problem:
        """The problem, which also holds the request."""

    def limit_load(self, station: int, work_at: WorkAt, limit: float | None = None) -> None:
        """This work of the station's, over its speed, is at most `limit`; by default the cycle time."""

    def limit_share(self, task: int, least: float, most: float) -> None:
        """If the task is shared, the upstream station does it for a part of the units in this range."""

    def order_shares(self, earlier: int, later: int) -> None:
        """Of two tasks that are shared at one boundary, the later is kept for no more units."""


class Imprecise(ArithmeticError):
    """The figures are too unevenly scaled for the shares to be found to within the tolerance."""
