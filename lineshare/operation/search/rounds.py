"""The course of the search: rounds of annealing on ever longer samples, each checked by the judge."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from lineshare.model.errors import Cancelled
from lineshare.model.recommend import RecommendRequest
from lineshare.operation.sample import Sample
from lineshare.operation.search.annealing import Annealing
from lineshare.operation.search.candidate import Candidate
from lineshare.operation.search.judge import Judge
from lineshare.operation.search.moves import Moves, simplifications
from lineshare.operation.search.starts import Starts
from lineshare.operation.stage import Stage
from lineshare.operation.times import TaskTimes


class _Round(NamedTuple):
    units: int
    trials_per_boundary: int
    heat: float
    """Divided by the number of stations, since one change matters less on a longer line."""


_ROUNDS = (
    _Round(2_000, 300, 0.06),
    _Round(3_000, 300, 0.04),
    _Round(6_000, 200, 0.02),
    _Round(12_000, 100, 0.008),
    _Round(24_000, 50, 0.003),
)
_FINALISTS = 4
_STARTS_HEARD = 8
_TIME_FOR_A_ROUND = 0.4
"""Of the time that is left."""


class Search:
    def __init__(self, request: RecommendRequest, times: TaskTimes, monitor: Stage) -> None:
        self._request, self._times, self._monitor = request, times, monitor
        self._moves = Moves(request)
        self.judge = Judge(request, times, monitor)
        self.finished = False
        """Whether the clock had no say in the outcome."""

    def run(self) -> Candidate:
        """The best candidate, which is the first steady-state plan if there was no time for more."""
        starts = Starts(self._request, Stage(self._monitor.job, 0, 0, most_threads=1))
        affordable = (start for start in starts if self.judge.cost(start) <= self.judge.budget)
        first = next(affordable)
        with suppress(Cancelled):
            self.judge.hear([first])
            in_time = True
            if first.buffers:
                lanes = self._lanes([first, *self._while_in_time(affordable)])
                for number, round_ in enumerate(_ROUNDS):
                    in_time &= self._run_round(number, round_, [self.judge.best()] if number else lanes)
                self._simplify()
            self.finished = in_time and not starts.cut_short
        return self.judge.best() if self.judge.cycle_times else first

    def _while_in_time(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        for candidate in candidates:
            if self._monitor.should_stop():
                raise Cancelled
            yield candidate

    def _lanes(self, starts: list[Candidate]) -> list[Candidate]:
        """The best start for each order of tasks and each kind of rule, between which no move leads."""
        trial = Annealing(self._request, Sample(self._times, 0, _ROUNDS[0].units), self._moves)
        cycle_times = {start: trial.cycle_time(start) for start in self._while_in_time(starts)}
        aim = self.judge.aim

        def rank(start: Candidate) -> tuple[float, float]:
            return max(aim, cycle_times[start]), self.judge.cost(start)

        lanes = {(start.chain, start.rule): start for start in sorted(starts, key=rank, reverse=True)}
        self.judge.hear(sorted(lanes.values(), key=rank))
        self.judge.hear(spread(self.judge.frontier(cycle_times), _STARTS_HEARD))
        return list(lanes.values())

    def _run_round(self, number: int, round_: _Round, starts: list[Candidate]) -> bool:
        judge, best = self.judge, self.judge.best()
        annealing = Annealing(self._request, Sample(self._times, number + 1, round_.units), self._moves)
        # A short sample is off by much the same factor for every candidate.
        aim = judge.aim * annealing.cycle_time(best) / (judge.cycle_times[best] or 1.0)
        in_time = True
        for index, start in enumerate(starts):
            now, part = time.monotonic(), 1 / (len(_ROUNDS) + 1)
            begin = part * (number + index / len(starts))
            deadline = now + (self._monitor.deadline - now) * _TIME_FOR_A_ROUND / len(starts)
            in_time &= annealing.run(
                start,
                budget=judge.budget,
                aim=aim,
                trials=round_.trials_per_boundary * len(start.buffers) // min(2, len(starts)),
                heat=round_.heat / self._request.stations_used,
                monitor=Stage(self._monitor, begin, begin + part / len(starts), deadline=deadline),
            )
        tried = annealing.cycle_times
        if min(tried.values()) <= aim:
            finalists = sorted(judge.frontier(tried), key=lambda candidate: abs(tried[candidate] - aim))
        else:
            finalists = sorted(tried, key=tried.__getitem__)
        judge.hear(finalists[:_FINALISTS])
        return in_time

    def _simplify(self) -> None:
        """Drop the tasks and places that the goal can do without."""
        judge, settled = self.judge, None
        while (best := judge.best()) != settled:
            settled = best
            for boundary in range(len(best.buffers)):
                for simpler in simplifications(best, boundary):
                    if judge.burden(simpler) < judge.burden(best):
                        judge.hear([simpler])
                        if judge.best() != best:
                            best = judge.best()
                            break


def spread(candidates: list[Candidate], count: int) -> list[Candidate]:
    """At most `count` of them, evenly spaced from the first to the last."""
    if len(candidates) <= count:
        return candidates
    return [candidates[round(index * (len(candidates) - 1) / (count - 1))] for index in range(count)]
