"""The one question that an engine answers in a search: is there a plan this fast and this cheap?"""

from collections.abc import Callable
from math import nextafter
from typing import NamedTuple, Protocol

from lineshare.design.arrangement import Arrangement
from lineshare.design.scope import Scope
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.solve import Method


class Query(NamedTuple):
    """Hard limits, with any slack already added. Either may be infinite."""

    cycle_time: float
    budget: float


class Answer(NamedTuple):
    """What an engine learned about a query: a plan, a proof, both or neither."""

    arrangement: Arrangement | None = None
    """A plan that is fast enough, though it may be over the budget."""
    ruled_out: float | None = None
    """Proven: no plan that is fast enough costs this much or less."""


class Incumbent(NamedTuple):
    """A plan that a search holds, and the method that found it."""

    cost: float
    cycle_time: float
    method: Method
    arrange: Callable[[], Arrangement]
    """The sweep's thousands of plans are written out only on demand."""

    @staticmethod
    def of(arrangement: Arrangement, method: Method) -> "Incumbent":
        """The incumbent for a plan that is already written out."""
        return Incumbent(arrangement.cost, arrangement.cycle_time, method, lambda: arrangement)


class Engine(Protocol):
    """A method that answers queries on one problem."""

    @property
    def scope(self) -> Scope:
        """Its name, and the features that it handles."""

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """Each step of `effort`, from 0 up, about doubles the work. `hint` is a plan close to the query."""


def cheaper_than(least_cost: float) -> float | None:
    """What a bound on the cost rules out, with a margin for rounding that is well within the tolerance."""
    return (
        min(least_cost * (1 - RELATIVE_TOLERANCE / 2), nextafter(least_cost, 0)) if least_cost > 0 else None
    )
