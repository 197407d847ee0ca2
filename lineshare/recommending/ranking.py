"""Which of the candidates that have had a long run is the best."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from lineshare.model.recommend import RecommendRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import SelectionParameters
from lineshare.simulation.comparison import NEGLIGIBLE
from lineshare.simulation.verdict import FIXED_TIME_TOLERANCE, NO_NOISE


class Score(NamedTuple):
    """What a long run says of a candidate."""

    cycle_time: float
    relative_error: float


@dataclass(frozen=True)
class Ranking:
    """The candidates that have been scored so far. Adding one gives a new ranking."""

    request: RecommendRequest
    parameters: SelectionParameters
    units_per_score: int
    cycle_times: Mapping[Candidate, float] = field(default_factory=dict)
    scores: Mapping[Candidate, Score] = field(default_factory=dict)
    """By canonical form."""
    tolerance: float = NEGLIGIBLE
    """The relative loss within which a candidate ties with the fastest."""
    is_cut_short: bool = False
    """Whether the clock or a cancel kept some candidate from being found or scored."""

    def including(self, candidate: Candidate, score: Score) -> "Ranking":
        """With one more candidate."""
        return replace(
            self,
            cycle_times={**self.cycle_times, candidate: score.cycle_time},
            scores={**self.scores, candidate.canonical(): score},
        )

    def cut_short(self, is_so: bool = True) -> "Ranking":
        """Marked as cut short, if it was."""
        return replace(self, is_cut_short=True) if is_so else self

    def cost(self, candidate: Candidate) -> float:
        """Rounded, so that the order of adding never makes one of two equal costs the lower."""
        return float(f"{candidate.cost(self.request.buffer_cost):.12g}")

    @cached_property
    def safe_target(self) -> float:
        """The target, less a margin that makes the confirmation likely to meet it; 0 without a target."""
        request, parameters = self.request, self.parameters
        target, error = request.cycle_time or 0.0, fmean(s.relative_error for s in self.scores.values())
        if error < NO_NOISE:
            return target * (1 + FIXED_TIME_TOLERANCE / 2)
        ratio = min(
            parameters.most_variance_ratio, self.units_per_score / (request.units * request.replications)
        )
        return target * (1 - parameters.standard_errors * error * sqrt(1 + ratio))

    @cached_property
    def good_enough(self) -> float:
        """The safe target if any candidate reaches it; or else what ties with the fastest."""
        fastest = min(self.cycle_times.values())
        return self.safe_target if fastest <= self.safe_target else fastest * (1 + self.tolerance)

    @cached_property
    def best(self) -> Candidate:
        """The first in `preference` that is good enough."""
        good = (each for each, cycle_time in self.cycle_times.items() if cycle_time <= self.good_enough)
        return min(good, key=lambda candidate: (self.preference(candidate), self.cycle_times[candidate]))

    def preference(self, candidate: Candidate) -> tuple[float, int, int, bool, int, int]:
        """Lower is better: by cost, people moved, places, any change, the rule's complexity, and shares."""
        complexity, moved = candidate.canonical().rule.complexity, candidate.order.people_moved
        places, is_changed = sum(candidate.buffers), candidate.cuts != candidate.order.standing_cuts
        return self.cost(candidate), moved, places, is_changed, complexity, sum(candidate.shared_counts)

    def frontier(self, cycle_times: Mapping[Candidate, float]) -> list[Candidate]:
        """Of these candidates, the cheapest, and then each that is noticeably faster than the one before."""
        frontier: list[Candidate] = []
        for candidate in sorted(cycle_times, key=lambda c: (self.cost(c), cycle_times[c])):
            if not frontier or cycle_times[candidate] < cycle_times[frontier[-1]] * (1 - NEGLIGIBLE):
                frontier.append(candidate)
        return frontier


def spread(candidates: list[Candidate], count: int) -> list[Candidate]:
    """At most `count` of them, evenly spaced from the first to the last."""
    if len(candidates) <= count:
        return candidates
    return [candidates[round(index * (len(candidates) - 1) / max(1, count - 1))] for index in range(count)]
