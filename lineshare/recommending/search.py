"""The course of the search: the starts are screened on a short sample, and tours go on from the best.

Each step takes the ranking so far, which long runs make, and returns a new one.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from math import inf
from typing import NamedTuple

from lineshare.design.tolerance import with_slack
from lineshare.model.errors import Cancelled, InvalidInput
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Phase
from lineshare.model.recommend import MOST_ALTERNATIVES, RecommendRequest
from lineshare.model.solve import ABOUT_AS_FAST, FAR_CHEAPER
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.essentials import first_to_reach, with_fewest_places
from lineshare.recommending.neighbourhood import Neighbourhood
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.ranking import Ranking, spread
from lineshare.recommending.rule_choice import RECOMMENDED, WITH_THRESHOLDS
from lineshare.recommending.selection import Selection
from lineshare.recommending.starts import Starter, Starts
from lineshare.recommending.survey import Survey
from lineshare.recommending.task_order import Cuts, TaskOrder
from lineshare.recommending.tours import Tours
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
        self._neighbourhood = Neighbourhood(parameters.neighbourhood)
        selection = parameters.selection
        if not request.line.has_fates:
            selection = replace(selection, least_units=parameters.tours.least_selection_units)
        self._selection = Selection(request, times, monitor, selection)
        # Only a cancel stops these runs.
        self._essential = self._selection.with_monitor(monitor.job if self._selection.is_brief else monitor)

    def run(self) -> Shortlist:
        """The best candidate is the first steady-state plan if there was no time for more."""
        # The first plan is needed however late it is, so only a cancel stops these solves.
        solving = Phase(self._monitor.job, 0, 0, most_threads=1)
        starter = Starter(self._request, solving, self._parameters)
        groups = starter.groups()
        starts = self._affordable(next(groups))
        while not starts.candidates:
            if (group := next(groups, None)) is None:
                raise InvalidInput("No design within the budget was found.")
            starts = starts.joined(self._affordable(group))
        if self._request.stations_used > 1:
            is_brief = starter.is_instant and self._selection.is_brief
            starts = self._with_the_rest(starts, groups, solving if is_brief else self._monitor)
        standing = [
            each
            for each in starts.candidates
            if each.cuts == each.order.standing_cuts and _has_own_buffers(each)
        ]
        firsts = [*standing[-1:], *starts.references, starts.candidates[0]]

        ranking = self._essential.evaluate(self._selection.empty_ranking, firsts)
        if not ranking.cycle_times:
            # Unranked, each plan under its first rule is as good a guess as any.
            references = list({each.cuts: each for each in reversed(starts.references)}.values())
            return Shortlist(starts.candidates[0], references, references, is_finished=False)
        ranking, leanest = self._with_leanest_plan(ranking, starter)
        if self._request.stations_used > 1:
            ranking = self._improved(ranking, starts.candidates)
        return self._shortlist(ranking.cut_short(starts.is_cut_short), [*leanest[::-1], *starts.references])

    def _with_leanest_plan(self, ranking: Ranking, starter: Starter) -> tuple[Ranking, list[Candidate]]:
        """The cheapest steady-state plan to meet the target with the line's buffers, after a near miss."""
        try:
            times = (
                starter.cycle_times() if self._selection.is_brief or not self._monitor.should_stop() else []
            )
            return first_to_reach(
                ranking,
                self._essential,
                ranking.safe_target,
                len(times),
                lambda at: starter.cheapest_for(times[at]),
            )
        except Cancelled:
            return ranking.cut_short(), []

    def _shortlist(self, ranking: Ranking, references: list[Candidate]) -> Shortlist:
        best, target, speed = ranking.best, self._request.cycle_time, ranking.cycle_times
        # Of each reference plan, the rule that did best. A finished search has beaten them fairly.
        by_speed = sorted(references, key=lambda each: -speed.get(each, inf))
        fastest = {(each.order, each.cuts): each for each in by_speed}
        references = list(dict.fromkeys(fastest[each.order, each.cuts] for each in references))
        rivals = []
        if ranking.is_cut_short:
            modest = [each for each in speed if _has_own_buffers(each) and speed[each] <= ranking.safe_target]
            rivals = [*sorted(modest, key=ranking.preference)[:1], *references]
        frontier = [each for each in ranking.frontier(speed) if ranking.cost(each) != ranking.cost(best)]
        if target:
            reach = 2 * target - ranking.safe_target
            near = [
                each for each in frontier if ranking.cost(each) < ranking.cost(best) and speed[each] <= reach
            ]
            # If the best misses the target in the confirmation after all, the next should cost little more.
            safer = [each for each in frontier if speed[each] <= 2 * ranking.safe_target - target]
            leaner = [each for each in speed if ranking.preference(each) < ranking.preference(best)]
            leaner = [each for each in leaner if ranking.cost(each) == ranking.cost(best)]
            fewer_places = (
                sorted((each for each in leaner if speed[each] <= limit), key=ranking.preference)[:1]
                for limit in (target, reach)
            )
            rivals += [*safer[:1], *chain(*fewer_places), *near[-self._parameters.selection.near_misses :]]
        near_time = ABOUT_AS_FAST * max(speed[best], target or 0)
        rivals += [
            e
            for e in frontier
            if speed[e] <= near_time and ranking.cost(e) <= FAR_CHEAPER * ranking.cost(best)
        ][:1]
        rivals = [each for each in dict.fromkeys(rivals) if each != best][:MOST_ALTERNATIVES]
        others = spread([each for each in frontier if each not in rivals], MOST_ALTERNATIVES - len(rivals))
        return Shortlist(best, [*rivals, *others], references, not ranking.is_cut_short)

    def _affordable(self, starts: Starts) -> Starts:
        cost = self._selection.empty_ranking.cost
        candidates, references = (
            [each for each in part if cost(each) <= self._budget] for part in starts[:2]
        )
        return Starts(candidates, references, starts.is_cut_short)

    def _with_the_rest(self, starts: Starts, groups: Iterator[Starts], monitor: Monitor) -> Starts:
        try:
            while not monitor.should_stop():
                if (group := next(groups, None)) is None:
                    return starts
                starts = starts.joined(self._affordable(group))
        except Cancelled:
            pass
        return starts._replace(is_cut_short=True)

    def _improved(self, ranking: Ranking, starts: list[Candidate]) -> Ranking:
        request, monitor, parameters = self._request, self._monitor, self._parameters.tours
        ranking = self._with_leanest(self._screened(ranking, starts), starts)
        if request.buffer_cost:
            return self._tours(monitor).improved(ranking)
        earlier = replace(
            monitor, deadline=monitor.deadline - parameters.time_for_places * request.time_limit
        )
        ranking = with_fewest_places(self._tours(earlier).improved(ranking), self._essential)
        return self._tours(monitor).trimmed(ranking, spares_places=True)

    def _tours(self, monitor: Phase) -> Tours:
        request, parameters = self._request, self._parameters.tours
        survey = Survey(
            self._times, self._neighbourhood, request.buffer_cost, request.wip_limit, monitor, parameters
        )
        return Tours(survey, self._selection.with_monitor(monitor), self._budget, monitor, parameters)

    def _screened(self, ranking: Ranking, starts: list[Candidate]) -> Ranking:
        """With the best start for each order of tasks and rule, and some from along their trade-off."""
        coins = self._request.stations_used * any(rule.tosses_coins for rule in RECOMMENDED)
        sample = Sample(self._request.line, self._times, 0, self._parameters.starts.units, coins)
        by_form: dict[Candidate, float] = {}
        for start in starts:
            if self._monitor.should_stop():
                return ranking.cut_short()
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
        return self._selection.evaluate(ranking, promising)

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


def _has_own_buffers(candidate: Candidate) -> bool:
    """Whether it takes no more places anywhere than the line has."""
    sizes = zip(candidate.buffers, candidate.order.own_buffers, strict=True)
    return all(own is None or size <= own for size, own in sizes)
