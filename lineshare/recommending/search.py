"""The course of the search: rounds of annealing on ever longer samples, whose finds are ranked by long runs.

A long line gets `tours` in place of the annealing. Each step takes the ranking so far and returns a new one.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from random import Random
from typing import NamedTuple

from lineshare.design.tolerance import with_slack
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare.model.recommend import MOST_ALTERNATIVES, RecommendRequest
from lineshare.recommending.annealing import Annealing, Schedule, Trial, Trials
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.neighbourhood import Neighbourhood
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.ranking import Ranking, spread
from lineshare.recommending.rule_choice import RECOMMENDED, WITH_THRESHOLDS
from lineshare.recommending.selection import Selection
from lineshare.recommending.starts import Starts, starts_of
from lineshare.recommending.survey import Survey
from lineshare.recommending.task_order import Cuts, TaskOrder
from lineshare.recommending.tours import Tours
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.lanes import LaneEngine
from lineshare.simulation.phase import Phase
from lineshare.simulation.sample import Sample
from lineshare.simulation.times import TaskTimes


class Shortlist(NamedTuple):
    """What the search hands on to be confirmed."""

    best: Candidate
    alternatives: list[Candidate]
    """Other designs that may yet win, and then other trade-offs of cost and cycle time."""
    references: list[Candidate]
    """Those among them all that a user would have without a search."""
    is_finished: bool
    """Whether the clock had no say in it."""


class DesignSearch:
    """The search for one request. Nothing that it has found is kept in it."""

    def __init__(
        self, request: RecommendRequest, times: TaskTimes, monitor: Phase, parameters: RecommendParameters
    ) -> None:
        self._request, self._times, self._monitor, self._parameters = request, times, monitor, parameters
        self._budget = inf if request.budget is None else with_slack(request.budget)
        self._neighbourhood = Neighbourhood(request, parameters.neighbourhood)
        # A stretch cannot stand for a line on which units overtake, or whose WIP is limited as a whole.
        has_stretches = not (request.has_places or request.wip_limit)
        self._is_toured = has_stretches and request.stations_used >= parameters.tours.least_stations
        selection = parameters.selection
        if self._is_toured:
            selection = replace(selection, least_units=parameters.tours.least_selection_units)
        self._selection = Selection(request, times, monitor, selection)

    def run(self) -> Shortlist:
        """The best candidate is the first steady-state plan if there was no time for more."""
        # The first plan is needed however late it is, so only a cancel stops these solves.
        solving = Phase(self._monitor.job, 0, 0, most_threads=1)
        groups = starts_of(self._request, solving, self._parameters)
        starts = self._affordable(next(groups))
        while not starts.candidates:
            if (group := next(groups, None)) is None:
                raise InvalidInput("No design within the budget was found.")
            starts = starts.joined(self._affordable(group))
        if self._request.stations_used > 1:
            starts = self._with_the_rest(starts, groups)
        firsts = [*starts.references, starts.candidates[0]]

        ranking = self._selection.evaluate(self._selection.empty_ranking, firsts)
        if not ranking.cycle_times:
            # Unranked, each plan under its first rule is as good a guess as any.
            references = list({each.cuts: each for each in reversed(starts.references)}.values())
            return Shortlist(starts.candidates[0], references, references, is_finished=False)
        if self._request.stations_used > 1:
            ranking = self._improved(ranking, starts.candidates)
        return self._shortlist(ranking.cut_short(starts.is_cut_short), starts.references)

    def _shortlist(self, ranking: Ranking, references: list[Candidate]) -> Shortlist:
        best, target, speed = ranking.best, self._request.cycle_time, ranking.cycle_times
        # Of each reference plan, the rule that did best. A finished search has beaten them fairly.
        by_speed = sorted(references, key=lambda each: -speed.get(each, inf))
        references = list({(each.order, each.cuts): each for each in by_speed}.values())
        rivals = []
        if ranking.is_cut_short:
            modest = [each for each in speed if _has_own_buffers(each) and speed[each] <= ranking.safe_target]
            rivals = [*references, *sorted(modest, key=ranking.preference)[:1]]
        frontier = [each for each in ranking.frontier(speed) if ranking.cost(each) != ranking.cost(best)]
        if target:
            reach = 2 * target - ranking.safe_target
            near = [
                each for each in frontier if ranking.cost(each) < ranking.cost(best) and speed[each] <= reach
            ]
            # If the best misses the target in the confirmation after all, the next should cost little more.
            safer = [each for each in frontier if speed[each] <= 2 * ranking.safe_target - target]
            rivals = [*rivals, *safer[:1], *near[-self._parameters.selection.near_misses :]]
        rivals = [each for each in dict.fromkeys(rivals) if each != best][:MOST_ALTERNATIVES]
        others = spread([each for each in frontier if each not in rivals], MOST_ALTERNATIVES - len(rivals))
        return Shortlist(best, [*rivals, *others], references, not ranking.is_cut_short)

    def _affordable(self, starts: Starts) -> Starts:
        cost = self._selection.empty_ranking.cost
        candidates, references = (
            [each for each in part if cost(each) <= self._budget] for part in starts[:2]
        )
        return Starts(candidates, references, starts.is_cut_short)

    def _with_the_rest(self, starts: Starts, groups: Iterator[Starts]) -> Starts:
        try:
            while not self._monitor.should_stop():
                if (group := next(groups, None)) is None:
                    return starts
                starts = starts.joined(self._affordable(group))
        except Cancelled:
            pass
        return starts._replace(is_cut_short=True)

    def _improved(self, ranking: Ranking, starts: list[Candidate]) -> Ranking:
        ranking, origins = self._screened(ranking, starts)
        if self._is_toured and LaneEngine.takes(ranking.best.policy(None), line_features(self._request.line)):
            monitor, parameters = self._monitor, self._parameters.tours
            ranking = self._with_leanest(ranking, starts)
            survey = Survey(self._times, self._neighbourhood, self._request.buffer_cost, monitor, parameters)
            return Tours(survey, self._selection, self._budget, monitor, parameters).improved(ranking)
        for number in range(len(self._parameters.annealing.rounds)):
            if self._monitor.should_stop():
                return ranking.cut_short()
            ranking = self._after_round(ranking, number, [ranking.best] if number else origins)
        return self._descended(self._simplified(ranking))

    def _screened(self, ranking: Ranking, starts: list[Candidate]) -> tuple[Ranking, list[Candidate]]:
        """Also returns the best start for each order of tasks and rule, between which no change leads."""
        sample = self._sample(0, self._parameters.annealing.rounds[0].units)
        by_form: dict[Candidate, float] = {}
        for start in starts:
            if self._monitor.should_stop():
                return ranking.cut_short(), []
            if (form := start.canonical()) not in by_form:
                by_form[form] = sample.cycle_time(start.policy(self._request.wip_limit))
        cycle_times = {start: by_form[start.canonical()] for start in starts}
        ranks = {s: (max(ranking.safe_target, cycle_times[s]), ranking.cost(s)) for s in starts}
        worst_first = sorted(starts, key=ranks.__getitem__, reverse=True)
        origins = list({(start.order, start.rule): start for start in worst_first}.values())
        trade_offs = spread(ranking.frontier(cycle_times), self._parameters.selection.starts)
        promising = [*sorted(origins, key=ranks.__getitem__), *trade_offs]
        modest = [start for start in dict.fromkeys(starts) if _has_own_buffers(start)]
        promising += sorted(modest, key=ranks.__getitem__)[: self._parameters.selection.near_misses]
        return self._selection.evaluate(ranking, promising), origins

    def _with_leanest(self, ranking: Ranking, starts: list[Candidate]) -> Ranking:
        """With the starts of the cheapest tasks that meet the target. A long line outlasts a short sample."""
        plans: dict[tuple[TaskOrder, Cuts], list[Candidate]] = {}
        for start in sorted(starts, key=lambda each: (each.order.cost(each.cuts), sum(each.buffers))):
            if start.rule in WITH_THRESHOLDS:
                plans.setdefault((start.order, start.cuts), []).append(start)
        for (order, cuts), by_places in plans.items():
            if order.allocation(cuts).largest_load <= ranking.safe_target:
                ranking = self._selection.evaluate(ranking, by_places[-1:])
                if ranking.cycle_times.get(by_places[-1], inf) <= ranking.safe_target:
                    return self._selection.evaluate(ranking, by_places)
        return ranking

    def _after_round(self, ranking: Ranking, number: int, origins: list[Candidate]) -> Ranking:
        request, parameters, best = self._request, self._parameters.annealing, ranking.best
        round_ = parameters.rounds[number]
        sample = self._sample(number + 1, round_.units)
        on_sample = sample.cycle_time(best.policy(request.wip_limit))
        schedule = Schedule(
            budget=self._budget,
            # A short sample is off by much the same factor for every candidate.
            target=ranking.safe_target * on_sample / (ranking.cycle_times[best] or 1.0),
            trials=round_.trials_per_boundary * len(best.buffers) // min(2, len(origins)),
            temperature=round_.temperature / request.stations_used,
        )
        annealing = Annealing(request, sample, self._neighbourhood, Random(request.seed), parameters)
        trials: Trials = {best.canonical(): Trial(best, on_sample)}
        for index, origin in enumerate(origins):
            trials, is_complete = annealing.run(
                origin, trials, schedule, self._phase(number, index, len(origins))
            )
            ranking = ranking.cut_short(not is_complete)
        return self._selection.evaluate(ranking, self._finalists(ranking, trials, schedule.target))

    def _finalists(self, ranking: Ranking, trials: Trials, target: float) -> list[Candidate]:
        """The trade-offs nearest to the target if it was reached, and otherwise the fastest."""
        tried = dict(trials.values())
        if min(tried.values()) <= target:
            finalists = sorted(ranking.frontier(tried), key=lambda candidate: abs(tried[candidate] - target))
        else:
            finalists = sorted(tried, key=tried.__getitem__)
        return finalists[: self._parameters.selection.finalists]

    def _simplified(self, ranking: Ranking) -> Ranking:
        """Drop the tasks and places that the goal can do without."""
        for capped in self._neighbourhood.with_fewer_places(best := ranking.best):
            if (ranking := self._selection.evaluate(ranking, [capped])).best != best:
                break
        settled = None
        while (best := ranking.best) != settled:
            settled = best
            for boundary in range(len(best.buffers)):
                for simpler in self._neighbourhood.simplifications(best, boundary):
                    if self._monitor.should_stop():
                        return ranking.cut_short()
                    if ranking.preference(simpler) < ranking.preference(best):
                        ranking = self._selection.evaluate(ranking, [simpler])
                        if ranking.best != best:
                            best = ranking.best
                            break
        return ranking

    def _descended(self, ranking: Ranking) -> Ranking:
        """For a target that is met: try every saving near the best design, for as long as one holds."""
        parameters, wip_limit = self._parameters.selection, self._request.wip_limit
        sample = self._sample(len(self._parameters.annealing.rounds) + 1, parameters.units_for_descent)
        settled = None
        while (best := ranking.best) != settled and ranking.cycle_times[best] <= ranking.safe_target:
            settled, on_sample = best, dict[Candidate, float]()
            for boundary in range(len(best.buffers)):
                for saving in map(Candidate.canonical, self._neighbourhood.savings(best, boundary)):
                    if self._monitor.should_stop():
                        return ranking.cut_short()
                    if saving not in on_sample:
                        on_sample[saving] = sample.cycle_time(saving.policy(wip_limit))
            ranking = self._selection.evaluate(
                ranking, sorted(on_sample, key=on_sample.__getitem__)[: parameters.finalists]
            )
        return ranking

    def _sample(self, number: int, units: int) -> Sample:
        coins = self._request.stations_used * any(rule.tosses_coins for rule in RECOMMENDED)
        return Sample(self._request.line, self._times, number, units, coins)

    def _phase(self, number: int, index: int, count: int) -> Phase:
        """The time and the stretch of progress for one of the `count` runs of annealing in a round."""
        parameters, now = self._parameters.annealing, time.monotonic()
        part = 1 / (len(parameters.rounds) + 1)
        begin = part * (number + index / count)
        deadline = now + (self._monitor.deadline - now) * parameters.time_for_a_round / count
        return Phase(self._monitor, begin, begin + part / count, deadline=deadline)


def _has_own_buffers(candidate: Candidate) -> bool:
    """Whether it takes no more places anywhere than the line has."""
    sizes = zip(candidate.buffers, candidate.order.own_buffers, strict=True)
    return all(own is None or size <= own for size, own in sizes)
