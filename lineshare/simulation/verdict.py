"""Whether a run meets a target, as far as its interval bears that out."""

from typing import NamedTuple

from lineshare.model.line import Line
from lineshare.model.simulate import Estimate
from lineshare.model.wording import duration, with_margin

NO_NOISE = 1e-9
"""A relative error below this is rounding: the times are fixed."""
FIXED_TIME_TOLERANCE = 1e-4
"""With fixed times a run has no noise, but may end part way through a pattern."""


class Verdict(NamedTuple):
    """`is_met` goes by the mean, and `is_confirmed` says that the whole interval agrees."""

    is_met: bool
    is_confirmed: bool


def verdict_on(cycle_time: Estimate, target: float) -> Verdict:
    """Of one run."""
    if cycle_time.high - cycle_time.low < FIXED_TIME_TOLERANCE * cycle_time.mean:
        return Verdict(cycle_time.mean <= target * (1 + FIXED_TIME_TOLERANCE), True)
    return Verdict(cycle_time.mean <= target, not cycle_time.low <= target < cycle_time.high)


def verdict_in_words(line: Line, cycle_time: Estimate, target: float, noun: str) -> str:
    """One sentence."""
    verdict, subject = verdict_on(cycle_time, target), f"The {noun} of {duration(line, target)}"
    if verdict.is_confirmed:
        return f"{subject} is {'met' if verdict.is_met else 'not met'}."
    found = with_margin(cycle_time.mean, (cycle_time.high - cycle_time.low) / 2)
    side = "" if verdict.is_met else ", and may be missed"
    return f"{subject} is not confirmed{side}: the run gives {found} {line.time_unit}."
