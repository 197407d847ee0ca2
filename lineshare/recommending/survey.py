"""Trying every small change to a long line's design, each on the stretch around it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.changes import Change
from lineshare.recommending.neighbourhood import Neighbourhood
from lineshare.recommending.parameters import SweepParameters
from lineshare.recommending.stretch import Stretch, Trace
from lineshare.simulation.times import TaskTimes


@dataclass(frozen=True)
class Survey:
    """Raises `Cancelled` when the monitor says to stop."""

    times: TaskTimes
    neighbourhood: Neighbourhood
    buffer_cost: float
    monitor: Monitor
    parameters: SweepParameters

    def changes(self, design: Candidate, sample: int, units: int, *, spares_places: bool) -> Iterator[Change]:
        """Those that save something or gain speed. With `spares_places`, prices are in free places."""
        core, margin, count = self.parameters.core, self.parameters.margin, len(design.buffers)
        cores = [range(first, min(count, first + core)) for first in range(0, count, core)]
        around = [range(max(0, each.start - margin), min(count, each.stop + margin) + 1) for each in cores]
        ends = sorted({end for stations in around for end in (stations[0], stations[-1])})
        trace = Trace(design, self.times, sample, (self.parameters.warmup, units), ends, self.monitor)
        for boundaries, stations in zip(cores, around, strict=True):
            stretch = Stretch(trace, stations)
            pace = stretch.cycle_time(design)
            for step, at, price in self._steps(design, boundaries, stretch, spares_places):
                if self.monitor.should_stop():
                    raise Cancelled
                loss = stretch.cycle_time(step) - pace
                if loss > 0:
                    loss *= 1 + loss / (self.parameters.new_bottleneck * (pace or loss))
                if price < 0 or loss < -self.parameters.least_gain * pace:
                    yield Change(step, at, price, loss)

    def _steps(
        self, design: Candidate, boundaries: range, stretch: Stretch, spares_places: bool
    ) -> Iterator[tuple[Candidate, range, float]]:
        """Each allowed step, with the boundaries that it changes and its price."""
        order = design.order
        cost = order.cost_at(design.cuts, stretch.stations)
        for boundary in boundaries:
            seen = {design.setting_at(boundary)}
            for step in self.neighbourhood.steps(
                design, boundary, resizes=spares_places or self.buffer_cost > 0
            ):
                at = _changed_boundaries(design, step, boundary)
                if step.setting_at(boundary) in seen or not {at[0], at[-1]} <= set(stretch.open):
                    continue
                seen.add(step.setting_at(boundary))
                if all(order.allows_at(each, *step.setting_at(each)[0]) for each in at):
                    places = step.buffers[boundary] - design.buffers[boundary]
                    more = order.cost_at(step.cuts, stretch.stations) - cost + self.buffer_cost * places
                    if more <= 0 if spares_places else more < inf:
                        yield step, at, places if spares_places else more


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
