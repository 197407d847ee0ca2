"""What a search does however short its time: each step is a bisection, and so takes a few long runs."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from lineshare.recommending.candidate import Candidate
from lineshare.recommending.neighbourhood import with_buffers
from lineshare.recommending.ranking import Ranking
from lineshare.recommending.selection import Selection


def first_to_reach(
    ranking: Ranking,
    selection: Selection,
    limit: float,
    count: int,
    step: Callable[[int], Sequence[Candidate]],
) -> tuple[Ranking, list[Candidate]]:
    """Of so many steps, each faster than the last: the first with a design within the limit.

    Gives the ranking with all that were run, and that step's fastest design after the one of the step before.
    """
    fastest: dict[int, Candidate] = {}

    def reaches(number: int) -> bool:
        nonlocal ranking
        ranking = selection.evaluate(ranking, designs := step(number))
        if run := [each for each in designs if each in ranking.cycle_times]:
            fastest[number] = min(run, key=ranking.cycle_times.__getitem__)
        return bool(run) and ranking.cycle_times[fastest[number]] <= limit

    first = bisect_left(range(count), True, key=reaches)
    return ranking, [fastest[number] for number in (first - 1, first) if number in fastest]


def with_fewest_places(ranking: Ranking, selection: Selection) -> Ranking:
    """With the best design under the lowest cap on all of its buffers that will do."""
    best = ranking.best
    caps = range(min(best.order.least_places, default=0), max(best.buffers, default=0))

    def capped(number: int) -> list[Candidate]:
        smaller = with_buffers(best, best.with_at_most(caps[number]))
        return [*smaller.under_each_rule(), smaller.with_default_backlogs()]

    return first_to_reach(ranking, selection, ranking.good_enough, len(caps), capped)[0]
