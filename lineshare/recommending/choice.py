"""The last word among the confirmed designs, which the search's own runs may have ranked otherwise."""

from collections.abc import Sequence

from lineshare.model.recommend import Design
from lineshare.simulation.comparison import NEGLIGIBLE


def places(design: Design) -> int:
    """Its buffer places in all."""
    return sum(buffer or 0 for buffer in design.buffers)


def chosen(designs: Sequence[Design], good: Sequence[Design], untrimmed_against: Sequence[Design]) -> Design:
    """The cheapest of the `good` ones, which meet the target; or else the fastest. Ties go to the first.

    A search that was cut short has not trimmed its free buffers. Its designs then count only if they take no
    more places than the best of `untrimmed_against` that is good too.
    """
    if not good:
        fastest = min(design.simulated.cycle_time.mean for design in designs)
        return next(
            each for each in designs if each.simulated.cycle_time.mean <= fastest * (1 + 2 * NEGLIGIBLE)
        )
    most_places = min((places(each) for each in untrimmed_against if each in good), default=None)
    modest = [design for design in good if most_places is None or places(design) <= most_places]
    return min(
        modest, key=lambda design: (float(f"{design.cost:.12g}"), design.plan.people_moved, places(design))
    )
