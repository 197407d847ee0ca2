"""A first plan from a few quick passes, for engines that take a cycle time and look for any plan."""

from collections.abc import Callable
from math import inf
from typing import TypeVar

from lineshare.design.context import Context

_Plan = TypeVar("_Plan")


def fastest_guess(guess: Callable[[float], _Plan | None], context: Context) -> _Plan | None:
    """Raise the cycle time from the ideal until a guess succeeds, and then bisect a little."""
    low, parameters = context.problem.ideal_cycle_time, context.parameters.guess
    for high in (*(low * factor for factor in parameters.factors), inf):
        if (best := guess(high)) is not None:
            break
        low = high
    for _ in range(parameters.bisections if high < inf else 0):
        middle = (low + high) / 2
        if not context.clock.is_overdue() and (found := guess(middle)) is not None:
            best, high = found, middle
        else:
            low = middle
    return best
