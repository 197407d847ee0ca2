"""Simulated annealing on one short sample of units."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, log
from random import Random
from typing import NamedTuple

from lineshare.model.monitor import Monitor
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.recommend import RecommendRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.neighbourhood import Neighbourhood
from lineshare.recommending.parameters import AnnealingParameters
from lineshare.simulation.sample import Sample


class Trial(NamedTuple):
    """A candidate and its cycle time on a sample."""

    candidate: Candidate
    cycle_time: float


Trials = Mapping[Candidate, Trial]
"""By canonical form: the first candidate of that form that was tried."""


class Annealed(NamedTuple):
    """What one run of annealing found."""

    trials: Trials
    """Those that it was given, and its own."""
    is_complete: bool
    """False if it was stopped."""


class Schedule(NamedTuple):
    """What one run of annealing is after, and how long it goes on."""

    budget: float
    target: float
    """Each time that the cycle time reaches this, the budget is lowered."""
    trials: int
    temperature: float
    """The relative loss that is accepted with probability 1/e at first."""


@dataclass(frozen=True)
class Annealing:
    """Shortens the cycle time within a budget, by random changes of which some may lengthen it."""

    request: RecommendRequest
    sample: Sample
    neighbourhood: Neighbourhood
    random: Random
    parameters: AnnealingParameters

    def run(self, start: Candidate, known: Trials, schedule: Schedule, monitor: Monitor) -> Annealed:
        """`known` holds earlier trials on the same sample, which are not simulated again."""
        trials, budget, parameters = dict(known), schedule.budget, self.parameters

        def cycle_time(candidate: Candidate) -> float:
            if (form := candidate.canonical()) not in trials:
                trials[form] = Trial(
                    candidate, self.sample.cycle_time(candidate.policy(self.request.wip_limit))
                )
            return trials[form].cycle_time

        current, value, descending = start, cycle_time(start), 0
        for step in range(schedule.trials):
            if monitor.should_stop():
                return Annealed(trials, is_complete=False)
            monitor.report(progress := step / schedule.trials)
            if not descending and value <= schedule.target:
                if not (cost := current.cost(self.request.buffer_cost)):
                    break
                budget, descending = cost * (1 - RELATIVE_TOLERANCE), parameters.descent_choices
                start, value = current, inf
            # Just after the budget falls, the best of several ways to get within it is taken.
            proposal = self.neighbourhood.propose(start if descending else current, budget)
            if proposal is None:
                continue
            temperature = 0.0 if descending else schedule.temperature * parameters.cooling**progress
            acceptable = value * (1 - temperature * log(1 - self.random.random()))
            descending = max(0, descending - 1)
            if proposal.order.allocation(proposal.cuts).largest_load > acceptable * parameters.load_margin:
                continue
            if (new_value := cycle_time(proposal)) <= acceptable:
                current, value = proposal, new_value
        return Annealed(trials, is_complete=True)
