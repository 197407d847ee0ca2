"""Shares as patterns of kept and passed units."""

from collections.abc import Iterable
from fractions import Fraction

LONGEST_COUNTED = 10
"""Units in a pattern that an operator can count."""


def ratios(shares: Iterable[float], longest: int) -> list[Fraction]:
    """For each of a boundary's shared tasks, the part that is kept of the units that reach it."""
    found, reaching = [], Fraction(1)
    for share in shares:
        found.append(Fraction(min(1.0, share / reaching) if reaching else 0).limit_denominator(longest))
        reaching *= found[-1]
    return found


def countable(shares: Iterable[float]) -> list[float]:
    """The nearest shares whose patterns an operator can count."""
    found, reaching = [], Fraction(1)
    for ratio in ratios(shares, LONGEST_COUNTED):
        reaching *= ratio
        found.append(float(reaching))
    return found


def letters(ratio: Fraction) -> str:
    """K for a unit that is kept and P for one that is passed, spread as evenly as they can be."""
    keep, every = ratio.numerator, ratio.denominator
    return "".join("K" if -unit * keep % every < keep else "P" for unit in range(every))
