"""Long runs of the search's finds, which decide among them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf, sqrt
from statistics import fmean

from lineshare.design.tolerance import with_slack
from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.recommend import RecommendRequest
from lineshare.operation.comparison import NEGLIGIBLE
from lineshare.operation.experiment import Experiment
from lineshare.operation.search.candidate import Candidate
from lineshare.operation.stage import Stage
from lineshare.operation.statistics import per_unit
from lineshare.operation.times import Purpose, TaskTimes

FIXED_TIME_TOLERANCE = 1e-4
"""With fixed times a run has no noise, but may end part way through a pattern."""

_REPLICATIONS = 8
_STEPS_PER_REPLICATION = 750_000
_LEAST_UNITS, _MOST_UNITS = 500, 50_000
_STANDARD_ERRORS = 1.65


class Judge:
    """All candidates meet the same units here: not those of the annealing, nor of the final confirmation."""

    def __init__(self, request: RecommendRequest, times: TaskTimes, monitor: Monitor) -> None:
        units = _STEPS_PER_REPLICATION // (len(request.line.tasks) + request.stations_used)
        units = min(max(_LEAST_UNITS, units), _MOST_UNITS)
        self._request, self._times = request, times
        self._trial = replace(request, units=units, warmup=None, replications=_REPLICATIONS)
        self._monitor = _Silent(monitor, 0, 0, most_threads=1)
        self._errors: list[float] = []
        self._essences: dict[Candidate, float] = {}
        self.cycle_times: dict[Candidate, float] = {}
        self.budget = inf if request.budget is None else with_slack(request.budget)

    def cost(self, candidate: Candidate) -> float:
        """Rounded, so that the order of adding never makes one of two equal costs the lower."""
        return float(f"{candidate.cost(self._request.buffer_cost):.12g}")

    def hear(self, candidates: Iterable[Candidate]) -> None:
        """Simulate those that are new; raises `Cancelled` if the time is up."""
        for candidate in candidates:
            if (essence := candidate.essence()) not in self._essences:
                self._essences[essence] = self._simulate(candidate)
            self.cycle_times[candidate] = self._essences[essence]

    def _simulate(self, candidate: Candidate) -> float:
        policies = [candidate.policy(self._request.wip_limit)]
        (measures,) = Experiment(self._trial, self._times, policies, self._monitor, Purpose.SELECT).measure()
        if len(measures.elapsed) < _REPLICATIONS:
            raise Cancelled
        error = per_unit(measures, measures.elapsed).std(ddof=1) / sqrt(_REPLICATIONS)
        self._errors.append(float(error) / (measures.cycle_time or 1.0))
        return measures.cycle_time

    @property
    def aim(self) -> float:
        """The target, less a margin that makes the confirmation likely to meet it; 0 without a target."""
        target, error = self._request.cycle_time or 0.0, fmean(self._errors)
        if error < 1e-9:
            return target * (1 + FIXED_TIME_TOLERANCE / 2)
        ratio = self._trial.units * _REPLICATIONS / (self._request.units * self._request.replications)
        return target * (1 - _STANDARD_ERRORS * error * sqrt(1 + min(4.0, ratio)))

    @property
    def reached_aim(self) -> bool:
        return min(self.cycle_times.values()) <= self.aim

    def best(self) -> Candidate:
        """The cheapest and simplest that reaches the aim; failing that, that is as good as the fastest."""
        allowed = self.aim if self.reached_aim else min(self.cycle_times.values()) * (1 + NEGLIGIBLE)
        good = (candidate for candidate, cycle_time in self.cycle_times.items() if cycle_time <= allowed)
        return min(good, key=lambda candidate: (self.burden(candidate), self.cycle_times[candidate]))

    def burden(self, candidate: Candidate) -> tuple[float, int, bool, int]:
        is_workload = candidate.essence().rule == "workload"
        return self.cost(candidate), sum(candidate.buffers), is_workload, sum(candidate.shared_counts)

    def frontier(self, cycle_times: Mapping[Candidate, float]) -> list[Candidate]:
        """Cheapest first, each noticeably faster than the one before."""
        frontier: list[Candidate] = []
        for candidate in sorted(cycle_times, key=lambda c: (self.cost(c), cycle_times[c])):
            if not frontier or cycle_times[candidate] < cycle_times[frontier[-1]] * (1 - NEGLIGIBLE):
                frontier.append(candidate)
        return frontier


class _Silent(Stage):
    def report(self, fraction: float) -> None:
        pass
