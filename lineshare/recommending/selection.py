"""Long runs of the search's finds, on which they are ranked."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from math import sqrt

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Quiet
from lineshare.model.recommend import RecommendRequest
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import SelectionParameters
from lineshare.recommending.ranking import Ranking, Score
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.length import units_to_settle
from lineshare.simulation.statistics import per_unit
from lineshare.simulation.times import Purpose, TaskTimes


class Selection:
    """All candidates meet the same units here: not those of the surveys, nor of the final confirmation."""

    def __init__(
        self, request: RecommendRequest, times: TaskTimes, monitor: Monitor, parameters: SelectionParameters
    ) -> None:
        units = parameters.steps_per_replication // (len(request.line.tasks) + request.stations_used)
        units = min(max(parameters.least_units, units), parameters.most_units)
        self._times = times
        run = replace(request, units=units, warmup=None, replications=parameters.replications)
        settled = min(units_to_settle(request.stations_used), parameters.most_warmup * units)
        self._long_run = replace(run, warmup=max(run.warmup_units, settled))
        self._monitor = Quiet(monitor, 0, 0, most_threads=1)
        self.empty_ranking = Ranking(request, parameters, units * parameters.replications)

    def with_monitor(self, monitor: Monitor) -> "Selection":
        """The same runs, under another clock."""
        other = copy(self)
        other._monitor = Quiet(monitor, 0, 0, most_threads=1)
        return other

    @property
    def is_brief(self) -> bool:
        """Whether a dozen runs take so little that they are made however late it is."""
        steps = self._long_run.steps(1, self._long_run.stations_used)
        return steps <= self.empty_ranking.parameters.most_brief_steps[self._long_run.needs_general_engine]

    def evaluate(self, ranking: Ranking, candidates: Iterable[Candidate]) -> Ranking:
        """The ranking with these candidates too, or with as many as there was time for."""
        for candidate in candidates:
            try:
                score = ranking.scores.get(candidate.canonical()) or self._score(candidate)
            except Cancelled:
                return ranking.cut_short()
            ranking = ranking.including(candidate, score)
        return ranking

    def _score(self, candidate: Candidate) -> Score:
        request = self._long_run
        policies = [candidate.policy(request.wip_limit)]
        (measures,) = Experiment(request, self._times, policies, self._monitor, Purpose.SELECT).measure()
        if len(measures.elapsed) < request.replications:
            raise Cancelled
        error = per_unit(measures, measures.elapsed).std(ddof=1) / sqrt(request.replications)
        return Score(measures.cycle_time, float(error) / (measures.cycle_time or 1.0))
