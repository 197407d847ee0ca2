"""Simulated annealing on one short sample of units."""

from math import inf, log
from random import Random

from lineshare.model.monitor import Monitor
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.recommend import RecommendRequest
from lineshare.operation.sample import Sample
from lineshare.operation.search.candidate import Candidate
from lineshare.operation.search.moves import Moves

_COOLING = 0.05
_DESCENT_CHOICES = 8


class Annealing:
    def __init__(self, request: RecommendRequest, sample: Sample, moves: Moves) -> None:
        self._request, self._sample, self._moves = request, sample, moves
        self._random = Random(request.seed)
        self._essences: dict[Candidate, float] = {}
        self.cycle_times: dict[Candidate, float] = {}
        """Of every candidate that was tried."""

    def cycle_time(self, candidate: Candidate) -> float:
        if (essence := candidate.essence()) not in self._essences:
            cycle_time = self._sample.cycle_time(candidate.policy(self._request.wip_limit))
            self._essences[essence] = self.cycle_times[candidate] = cycle_time
        return self._essences[essence]

    def run(
        self, start: Candidate, *, budget: float, aim: float, trials: int, heat: float, monitor: Monitor
    ) -> bool:
        """Shorten the cycle time within the budget; each time it reaches `aim`, lower the budget.

        `heat` is the relative loss that is accepted with probability 1/e at first. Returns whether all
        trials were made.
        """
        current, value = start, self.cycle_time(start)
        descending = 0
        for trial in range(trials):
            if monitor.should_stop():
                return False
            monitor.report(trial / trials)
            if not descending and value <= aim:
                if not (cost := current.cost(self._request.buffer_cost)):
                    break
                budget, start, value, descending = (
                    cost * (1 - RELATIVE_TOLERANCE),
                    current,
                    inf,
                    _DESCENT_CHOICES,
                )
            # Just after the budget falls, the best of several ways to get within it is taken.
            proposal = self._moves.propose(start if descending else current, budget)
            if proposal is None:
                continue
            temperature = 0.0 if descending else heat * _COOLING ** (trial / trials)
            acceptable = value * (1 - temperature * log(1 - self._random.random()))
            descending = max(0, descending - 1)
            if proposal.chain.layout(proposal.cuts).largest_load > acceptable * 1.01:
                continue
            if (new_value := self.cycle_time(proposal)) <= acceptable:
                current, value = proposal, new_value
        return True
