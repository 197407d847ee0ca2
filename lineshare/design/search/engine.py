"""The one question that every engine answers: is there a plan this fast and this cheap?"""

from math import nextafter
from typing import NamedTuple, Protocol

from lineshare.design.search.pool import Found
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.solve import Method


class Query(NamedTuple):
    """Hard limits, with any slack already added. The budget may be infinite."""

    cycle_time: float
    budget: float


class Answer(NamedTuple):
    slots: tuple[int, ...] | None = None
    """A plan that is fast enough, though it may be over the budget."""
    ruled_out: float | None = None
    """Proven: no plan that is fast enough costs this much or less."""


def cheaper_than(least_cost: float) -> float | None:
    """What a bound on the cost rules out, with a margin for rounding that is well within the tolerance."""
    return (
        min(least_cost * (1 - RELATIVE_TOLERANCE / 2), nextafter(least_cost, 0)) if least_cost > 0 else None
    )


class Engine(Protocol):
    @property
    def method(self) -> Method: ...

    def answer(self, query: Query, effort: int, hint: Found | None) -> Answer:
        """Each step of `effort`, from 0 up, about doubles the work. `hint` is a plan close to the query."""
