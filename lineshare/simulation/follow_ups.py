"""Short runs that say what the chosen one means on the floor. Each gives None if it is stopped."""

from contextlib import suppress
from dataclasses import dataclass, replace

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Quiet
from lineshare.model.simulate import (
    DEFAULT_REPLICATIONS,
    LEAST_DEFAULT_WARMUP,
    SimulatedRun,
    SimulateRequest,
    VariableRequest,
)
from lineshare.model.solve import Shift
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import simulated_time
from lineshare.simulation.experiment import BATCHES, Experiment
from lineshare.simulation.measuring import measure, slowest_sections
from lineshare.simulation.policy import Policy
from lineshare.simulation.rules import cyclic, none
from lineshare.simulation.runs import common_size, summarise
from lineshare.simulation.times import TaskTimes

_MOST_STEPS = 50_000_000
"""In each run: a moment, so that a very long simulation is not slowed."""
_LEAST_UNITS = 500
_BINDS = 1.01
"""A limit on WIP that lengthens the cycle time by this factor holds the line back."""


@dataclass(frozen=True)
class FollowUps:
    """They meet the request's own units, as far as they go."""

    request: VariableRequest
    times: TaskTimes
    monitor: Monitor

    def run(self, policy: Policy, plan_cost: float) -> SimulatedRun | None:
        """As the request asks, unless that takes more than a moment."""
        request, affordable = self.request, self._affordable_units(policy)
        if request.replications * (request.units + request.warmup_units) > affordable:
            replications = min(request.replications, DEFAULT_REPLICATIONS)
            units = min(request.units, max(_LEAST_UNITS, affordable // replications))
            request = replace(
                request,
                replications=replications,
                units=units,
                warmup=min(request.warmup_units, max(units, LEAST_DEFAULT_WARMUP)),
            )
        with suppress(Cancelled):
            sections = slowest_sections(request, [policy], self.times, self._quiet)
            (measures,) = measure(request, self.times, [policy], sections, self._quiet)
            return summarise(
                policy, measures, buffer=common_size(policy.buffers), plan_cost=plan_cost, baseline=None
            )
        return None

    def shift(self, policy: Policy) -> Shift | None:
        """Each batch of a run is one shift, which begins with the units that the last one left in the line.

        None also without a target, or if even a few shifts would take long.
        """
        request = self.request
        horizon = request.horizon or request.line.usual_shift
        demand = round(min(_MOST_STEPS, horizon / request.cycle_time)) if request.cycle_time else 0
        warmup = min(request.warmup_units, max(LEAST_DEFAULT_WARMUP, demand))
        replications = min(
            DEFAULT_REPLICATIONS, self._affordable_units(policy) // (BATCHES * demand + warmup + 1)
        )
        if demand and replications:
            shifts = replace(request, units=BATCHES * demand, warmup=warmup, replications=replications)
            with suppress(Cancelled):
                lengths = Experiment(shifts, self.times, [policy], self._quiet).measure()[0].elapsed
                chance = float((lengths <= horizon * (1 + 1e-9)).mean())
                return Shift(horizon, demand, lengths.size, chance, float(lengths.mean()) / demand)
        return None

    def binding_limit(self, policy: Policy, run: SimulatedRun) -> str:
        """A sentence if the limit on WIP holds the run back; else empty."""
        free = policy.wip_limit and self.run(replace(policy, wip_limit=None), 0.0)
        if not free or run.cycle_time.low < _BINDS * free.cycle_time.high:
            return ""
        without = simulated_time(self.request.line, free.cycle_time.mean)
        return (
            f"The limit of {policy.wip_limit:,} on the units in the line (wip_limit) holds it back: "
            f"without that, the cycle time would be {without}."
        )

    @property
    def _quiet(self) -> Monitor:
        return Quiet(self.monitor, 0, 0)

    def _affordable_units(self, policy: Policy) -> int:
        one = replace(self.request, units=1, warmup=0, replications=1)
        return _MOST_STEPS // one.steps(1, len(policy.allocation.stations))


def shift_by_patterns(request: SimulateRequest, monitor: Monitor) -> Shift | None:
    """Of the request's plan, with the line's own buffers and the patterns that its cards give."""
    line, follow_ups = request.line, FollowUps(request, TaskTimes(request), monitor)
    allocation = Allocation.of(line, request.plan or ()).countable
    shift = follow_ups.shift(Policy(allocation, cyclic.RULE, allocation.own_buffers))
    if shift is None or line.unplaced():
        return shift
    standing = Allocation.standing(line, ())
    before = follow_ups.shift(Policy(standing, none.RULE, standing.own_buffers))
    return replace(shift, cycle_time_before=before.cycle_time if before else None)
