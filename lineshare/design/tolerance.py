"""Comparing cycle times and costs, so that rounding never buys a task."""

from math import nextafter

from lineshare.model.plan import RELATIVE_TOLERANCE


def with_slack(limit: float) -> float:
    """The largest figure that still meets `limit`."""
    return limit * (1 + RELATIVE_TOLERANCE)


def with_little_slack(limit: float) -> float:
    """For a limit that engines fill to the brim: room for rounding, well within what the checker allows."""
    return limit * (1 + RELATIVE_TOLERANCE / 100)


def just_below(figure: float) -> float:
    """The largest figure that counts as smaller, far enough below to stay so with slack."""
    return min(figure * (1 - 2 * RELATIVE_TOLERANCE), nextafter(figure, 0))
