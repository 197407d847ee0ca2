"""Trying every small change to a design, each on the stretch around it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, product
from math import inf
from operator import itemgetter
from typing import NamedTuple

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.changes import Change, with_all
from lineshare.recommending.neighbourhood import Neighbourhood
from lineshare.recommending.parameters import TourParameters
from lineshare.recommending.stretch import Stretch, Trace
from lineshare.simulation.length import units_to_settle
from lineshare.simulation.times import TaskTimes


class Tour(NamedTuple):
    """What one survey is to do."""

    number: int
    """Each has units of its own."""
    units: int
    most_loss: float
    """A change that loses more than this on its stretch is out of the race."""
    is_deep: bool = False
    """Whether to try changes that only pay together: at several boundaries, or of tasks against places."""
    spares_places: bool = False
    """Whether prices are in free places, and no change may cost more."""


@dataclass(frozen=True)
class Survey:
    """Raises `Cancelled` when the monitor says to stop."""

    times: TaskTimes
    neighbourhood: Neighbourhood
    buffer_cost: float
    wip_limit: int | None
    monitor: Monitor
    parameters: TourParameters

    def changes(self, design: Candidate, tour: Tour) -> Iterator[Change]:
        """Those that save something or gain speed."""
        for boundaries, stretch in self._stretches(design, tour):
            trials = _Trials(self, design, stretch, tour)
            found = [change for boundary in boundaries for change in trials.at(boundary)]
            if tour.is_deep:
                found += trials.paired(found)
            yield from (trials.bent(each) for each in found if trials.matters(each))

    def _stretches(self, design: Candidate, tour: Tour) -> Iterator[tuple[range, Stretch]]:
        """A limit on WIP ties the whole line together, so that is then the one stretch."""
        margin, count = self.parameters.margin, len(design.buffers)
        core = count if self.wip_limit else self.parameters.core
        cores = [range(first, min(count, first + core)) for first in range(0, count, core)]
        around = [range(max(0, each.start - margin), min(count, each.stop + margin) + 1) for each in cores]
        ends = {end for stations in around for end in (stations[0], stations[-1])} - {0, count}
        least, most = self.parameters.warmups
        warmup = min(max(least, units_to_settle(count + 1) // 2), most)
        trace = Trace(design, self.times, tour.number, (warmup, tour.units), ends, self.monitor)
        yield from zip(cores, (Stretch(trace, stations, self.wip_limit) for stations in around), strict=True)


class _Trials:
    """The trials on one stretch."""

    def __init__(self, survey: Survey, design: Candidate, stretch: Stretch, tour: Tour) -> None:
        self._survey, self._design, self._stretch, self._tour = survey, design, stretch, tour
        self._pace = stretch.cycle_time(design)
        self._cost = design.order.cost_at(design.cuts, stretch.stations)

    def at(self, boundary: int) -> Iterator[Change]:
        """Each allowed step at the boundary, and on a deep tour the places that could offset them."""
        yield from (steps := list(self._steps(boundary)))
        if self._tour.is_deep and self._survey.buffer_cost:
            yield from (
                each for change in _worth_following(self._design, steps) for each in self._offset(change)
            )

    def paired(self, changes: list[Change]) -> list[Change]:
        """The best gains, each paid for by one of the best savings. Changes so near are tried as one."""
        by_loss = sorted(changes, key=lambda each: -each.loss)
        distinct = {(each.design.cuts, each.design.buffers): each for each in by_loss if each.price}.values()
        ranked = sorted(distinct, key=lambda each: each.loss / abs(each.price))
        most, pairs = self._survey.parameters.most_paired, []
        gains, savings = [c for c in ranked if c.loss < 0 < c.price], [c for c in ranked if c.price < 0]
        for pair in product(gains[:most], savings[:most]):
            first, second = sorted((each.boundaries for each in pair), key=min)
            if 0 <= second.start - first.stop < self._survey.parameters.gap:
                both, price = with_all(self._design, pair), pair[0].price + pair[1].price
                if list(both.cuts) == sorted(both.cuts) and both.order.allows(both.cuts):
                    pairs.append(Change(both, range(first.start, second.stop), price, self._loss(both)))
        return pairs

    def _steps(self, boundary: int) -> Iterator[Change]:
        survey, design, spares_places = self._survey, self._design, self._tour.spares_places
        steps = survey.neighbourhood.steps(design, boundary, resizes=spares_places or survey.buffer_cost > 0)
        if self._tour.is_deep:
            steps = chain(steps, survey.neighbourhood.chain_steps(design, boundary))
        seen = {tuple(map(design.setting_at, [boundary]))}
        for step in steps:
            at = _changed_boundaries(design, step, boundary)
            settings = tuple(map(step.setting_at, at))
            if settings in seen or at[0] not in self._stretch.open or at[-1] not in self._stretch.open:
                continue
            seen.add(settings)
            if all(
                design.order.allows_at(each, *cuts) for each, (cuts, *_) in zip(at, settings, strict=True)
            ):
                places = step.buffers[boundary] - design.buffers[boundary]
                more = design.order.cost_at(step.cuts, self._stretch.stations) - self._cost
                more += survey.buffer_cost * places
                if more <= 0 if spares_places else more < inf:
                    yield Change(step, at, places if spares_places else more, self._loss(step))

    def _offset(self, change: Change) -> Iterator[Change]:
        """A saving with more and more places to make up for it, or a gain with fewer and fewer."""
        survey, opened, reach = self._survey, self._stretch.open, self._survey.parameters.offset_reach
        near = range(
            max(opened.start, change.boundaries.start - reach),
            min(opened.stop, change.boundaries.stop + reach),
        )
        sign = 1 if change.price < 0 else -1
        for _ in range(survey.parameters.most_offsets):
            steps = [step for at in near for step in survey.neighbourhood.resized(change.design, at, sign)]
            if not steps or change.price * change.loss >= 0:
                return
            loss, step = min(((self._loss(step), step) for step in steps), key=itemgetter(0))
            places_left = abs(change.price) / survey.buffer_cost
            # Each further place does less than this one, and each one less does more harm.
            is_hopeless = change.loss + (loss - change.loss) * places_left * survey.parameters.hope**sign > 0
            change = Change(step, near, change.price + sign * survey.buffer_cost, loss)
            yield change
            if is_hopeless:
                return

    def matters(self, change: Change) -> bool:
        """Whether it saves something at a loss that can be borne, or gains more speed than luck would."""
        if change.price < 0:
            return change.loss <= self._tour.most_loss
        return change.loss < -self._survey.parameters.least_gain * self._pace

    def bent(self, change: Change) -> Change:
        """With a large loss counted for more."""
        if change.loss <= 0:
            return change
        bottleneck = self._survey.parameters.new_bottleneck * (self._pace or change.loss)
        return change._replace(loss=change.loss * (1 + change.loss / bottleneck))

    def _loss(self, step: Candidate) -> float:
        if self._survey.monitor.should_stop():
            raise Cancelled
        return self._stretch.cycle_time(step) - self._pace


def _worth_following(design: Candidate, changes: list[Change]) -> list[Change]:
    """Of the changes of tasks at a boundary: each saving at its best threshold, and the best gain."""
    by_cuts = {each.design.cuts: each for each in sorted(changes, key=lambda each: -each.loss)}
    by_cuts.pop(design.cuts, None)
    gains = sorted(
        (each for each in by_cuts.values() if each.loss < 0 < each.price), key=lambda c: c.loss / c.price
    )
    return [*(each for each in by_cuts.values() if each.price < 0 < each.loss), *gains[:1]]


def _changed_boundaries(design: Candidate, changed: Candidate, boundary: int) -> range:
    """The boundary, with those whose cuts it has pushed along."""

    def differs(at: int) -> bool:
        return at >= 0 and design.cuts[2 * at : 2 * at + 2] != changed.cuts[2 * at : 2 * at + 2]

    first, stop = boundary, boundary + 1
    while differs(first - 1):
        first -= 1
    while differs(stop):
        stop += 1
    return range(first, stop)
