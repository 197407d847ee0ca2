"""The search, whose work grows only in step with the line's length.

In each tour a survey gives every small change its price and its effect on the cycle time. Baskets of them
are then made together, and long runs of the whole line find the one that just meets the goal.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import ceil, inf

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.changes import Basket, Offer
from lineshare.recommending.parameters import TourParameters
from lineshare.recommending.ranking import Ranking
from lineshare.recommending.rule_choice import WITH_THRESHOLDS
from lineshare.recommending.selection import Selection
from lineshare.recommending.survey import Survey, Tour
from lineshare.simulation.comparison import NEGLIGIBLE


class _Race:
    """The designs that one tour has had run. `limit` is the cycle time to reach; 0 asks for speed alone."""

    def __init__(
        self, ranking: Ranking, design: Candidate, limit: float, budget: float, selection: Selection
    ):
        self.ranking, self.limit, self._budget, self._selection = ranking, limit, budget, selection
        self._design, self.tried = design, [design]
        self.slack = limit - ranking.cycle_times[design]
        self.room = budget - ranking.cost(design)

    def excess(self, basket: Basket) -> float:
        """By how much the cycle time exceeds the limit with these changes; -inf if they exceed the budget."""
        found = basket.applied_to(self._design)
        if self.ranking.cost(found) > self._budget:
            return -inf
        self.ranking = self._selection.evaluate(self.ranking, [found])
        if found not in self.ranking.cycle_times:
            return inf
        self.tried.append(found)
        return self.ranking.cycle_times[found] - self.limit


@dataclass(frozen=True)
class Tours:
    """The search for one request."""

    survey: Survey
    selection: Selection
    budget: float
    monitor: Monitor
    parameters: TourParameters

    def improved(self, ranking: Ranking) -> Ranking:
        """The ranking with the designs that are found from its best."""
        parameters, ends = self.parameters, []
        trial, rest = range(parameters.deep[0]), range(parameters.deep[0], len(parameters.units))
        for start in self._starts(ranking):
            ranking, end = self._followed(ranking, start, trial)
            ends.append(end)
        ranking, _ = self._followed(ranking, _best_of(ends, ranking, ranking.safe_target), rest)
        if ranking.good_enough != ranking.safe_target:
            strict = replace(ranking, tolerance=NEGLIGIBLE * self.parameters.tolerance_for_cost)
            ranking = replace(self.trimmed(strict, spares_places=False), tolerance=NEGLIGIBLE)
        return ranking

    def _starts(self, ranking: Ranking) -> list[Candidate]:
        """The best design, and the one that meets the target with the cheapest tasks: places drop easily.

        Where times vary, a rule that looks at the backlog ends up ahead, though it may start behind.
        """
        speed, target = ranking.cycle_times, ranking.safe_target
        reacting = [each for each in speed if each.rule in WITH_THRESHOLDS and self.survey.times.cvs.any()]
        best = _best_of(reacting, ranking, target) if reacting else ranking.best
        meeting = [best, *(each for each in reacting if speed[each] <= target)]
        return list(dict.fromkeys([best, min(meeting, key=lambda c: (c.order.cost(c.cuts), sum(c.buffers)))]))

    def _followed(self, ranking: Ranking, design: Candidate, numbers: range) -> tuple[Ranking, Candidate]:
        """After these tours from a design: the ranking, and the best design on that way."""
        parameters, kept = self.parameters, design
        for number in numbers:
            race = _Race(ranking, design, ranking.safe_target, self.budget, self.selection)
            is_deep = number in parameters.deep
            try:
                self._tour(
                    race, design, Tour(number, parameters.units[number], self._most_loss(race), is_deep)
                )
            except Cancelled:
                return ranking.cut_short(), kept
            ranking, kept = race.ranking, _best_of([*race.tried, kept], race.ranking, race.limit)
            # A deep tour's near miss is followed up until the next one, and then wins or is dropped.
            design = _best_of(race.tried, ranking, race.limit * (1 + parameters.near_miss * is_deep))
            if number + 1 in (*parameters.deep, len(parameters.units) - 1):
                design = kept
            if (number + 1) % parameters.tours_per_rule == 0:
                ranking, design = self._under_best_rule(ranking, design)
            if number >= parameters.deep[0]:
                self.monitor.report((number + 1) / (len(parameters.units) + 1))
        return ranking, kept

    def _under_best_rule(self, ranking: Ranking, design: Candidate) -> tuple[Ranking, Candidate]:
        others = design.under_each_rule()
        speed = (ranking := self.selection.evaluate(ranking, others)).cycle_times
        faster = [each for each in others if speed.get(each, inf) < speed[design] * (1 - NEGLIGIBLE)]
        return ranking, min(faster, key=speed.__getitem__, default=design)

    def trimmed(self, ranking: Ranking, *, spares_places: bool) -> Ranking:
        """Drop the tasks, or the free places, that the best design can do without."""
        parameters, idle = self.parameters, 0
        for number in range(len(parameters.units), len(parameters.units) + parameters.most_trims):
            best = ranking.best
            race = _Race(ranking, best, ranking.good_enough, self.budget, self.selection)
            try:
                self._tour(
                    race,
                    best,
                    Tour(
                        number, parameters.units_for_trims, self._most_loss(race), spares_places=spares_places
                    ),
                )
            except Cancelled:
                return ranking.cut_short()
            ranking = race.ranking
            idle = 0 if ranking.preference(ranking.best) < ranking.preference(best) else idle + 1
            if idle == parameters.idle_trims:
                break
        return ranking

    def _most_loss(self, race: _Race) -> float:
        return max(0.0, race.slack) + self.parameters.most_excess * race.limit if race.limit else inf

    def _tour(self, race: _Race, design: Candidate, tour: Tour) -> None:
        parameters, changes = self.parameters, list(self.survey.changes(design, tour))
        offer = Offer(changes, parameters.gap_for_places if tour.spares_places else parameters.gap)
        breadth = parameters.breadths[tour.number % len(parameters.breadths)]
        self._find_rate(race, offer, ceil(breadth * len(design.buffers)))
        for trades in (False, True) if len(design.buffers) < parameters.most_for_trades else (False,):
            if race.limit:
                self._use_up_slack(race, offer, inf if tour.spares_places else race.room, trades=trades)
            else:
                race.excess(offer.fastest(race.room, trades=trades))

    def _find_rate(self, race: _Race, offer: Offer, most: int) -> None:
        """Towards the lowest rate that reaches the limit, or the highest that the budget allows."""
        rates = offer.rates()
        low, high = 0, len(rates)
        for _ in range(self.parameters.bisections):
            if low < high:
                middle = (low + high) // 2
                is_high = race.excess(offer.at_rate(rates[middle], most)) <= 0
                low, high = (low, middle) if is_high else (middle + 1, high)

    def _use_up_slack(self, race: _Race, offer: Offer, room: float, *, trades: bool) -> None:
        """A rate leaves some slack unused where changes are large. The stretches' losses are only a guide."""
        loss, too_little, too_much = race.slack, -inf, inf
        for _ in range(self.parameters.corrections):
            excess = race.excess(basket := offer.cheapest(loss, room, trades=trades))
            if excess > 0:
                too_much = min(too_much, basket.loss)
            else:
                too_little = max(too_little, basket.loss)
            if too_much - too_little < inf:
                loss = (too_little + too_much) / 2
            else:
                loss = basket.loss - self.parameters.overstatement * excess


def _best_of(designs: Iterable[Candidate], ranking: Ranking, limit: float) -> Candidate:
    """The cheapest within the limit, or else the fastest."""
    speed = ranking.cycle_times
    return min(designs, key=lambda each: (max(limit, speed[each]), ranking.preference(each)[:2], speed[each]))
