"""The values that a cycle time or a cost can take. Knowing them tightens targets and rounds bounds up."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import floor, fsum, gcd, inf, isclose, lcm, nextafter
from typing import NamedTuple

from lineshare.model.plan import RELATIVE_TOLERANCE

# Six decimals cover measured times; a finer unit would round nothing that the tolerance does not.
_MOST_DENOMINATOR = 10**6
# Keeps neighbouring multiples of the unit further apart than the tolerance.
_MOST_UNITS = 10**8
# Every query reads every step, so a grid with more costs more than it saves.
_MOST_STEPS = 2_000
_HALF_SLACK = 1 + RELATIVE_TOLERANCE / 2


def common_unit(values: Iterable[float]) -> float | None:
    """The largest number of which all values are whole multiples, if they are simple enough to have one."""
    positive = set(values) - {0}
    numerator, denominator = 0, 1
    for value in positive:
        # Whole numbers are the usual case, and the search for a fraction is slow.
        fraction = int(value) if value % 1 == 0 else Fraction(value).limit_denominator(_MOST_DENOMINATOR)
        numerator, denominator = gcd(numerator, fraction.numerator), lcm(denominator, fraction.denominator)
        if not isclose(fraction, value, rel_tol=1e-14) or value * denominator > _MOST_UNITS * numerator:
            return None
    return (
        numerator / denominator
        if positive and max(positive) * denominator <= _MOST_UNITS * numerator
        else None
    )


class Grid(NamedTuple):
    """Every value is a multiple of one of the steps. With no steps, any value is possible."""

    steps: tuple[float, ...] = ()

    def limit_at(self, value: float) -> float:
        """A limit that admits the same values as `value`, and stands clear of the largest of them."""
        if value == inf:
            return value
        return max((floor(value / step) * step for step in self.steps), default=value) * _HALF_SLACK

    def above(self, limit: float) -> float:
        """A lower bound on the values that exceed `limit`."""
        if limit == inf:
            return limit
        return min(((floor(limit / step) + 1) * step for step in self.steps), default=nextafter(limit, inf))


def cycle_time_grid(unit: float | None, speeds: Sequence[float], most_shared: int) -> Grid:
    """A cycle time is the work of a run of stations, linked by shared tasks, over the sum of their speeds."""
    starts = range(1 if len(set(speeds)) == 1 else len(speeds))
    if unit is None or len(starts) * (most_shared + 1) > _MOST_STEPS:
        return Grid()
    sums = {fsum(speeds[first : first + 1 + shared]) for first in starts for shared in range(most_shared + 1)}
    return Grid(tuple(unit / total for total in sums))
