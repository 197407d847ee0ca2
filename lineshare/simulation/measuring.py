"""Measuring policies, each at its pace in the long run."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import VariableRequest
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.sample import Sample
from lineshare.simulation.sections import slowest_section
from lineshare.simulation.times import TaskTimes
from lineshare.simulation.tuning import TUNING


def slowest_sections(
    request: VariableRequest, policies: Sequence[Policy], times: TaskTimes, monitor: Monitor
) -> dict[Policy, Policy]:
    """For each policy that unlimited buffers cut up, the part that sets its pace."""

    @cache
    def sample() -> Sample:
        units = min(TUNING.units, request.units * request.replications)
        return Sample(request.line, times, 1, units, coins_per_unit(policies))

    def estimate(section: Policy) -> float:
        if monitor.should_stop():
            raise Cancelled
        return sample().cycle_time(section)

    loads_hold = isinstance(request.sequence, str)
    found = ((p, slowest_section(p, estimate, loads_hold=loads_hold)) for p in dict.fromkeys(policies))
    return {policy: section for policy, section in found if section}


def measure(
    request: VariableRequest,
    times: TaskTimes,
    policies: Sequence[Policy],
    sections: dict[Policy, Policy],
    monitor: Monitor,
) -> list[Measures]:
    """One for each policy, at the pace of its section if it has one."""
    distinct = [*dict.fromkeys(policies), *sections.values()]
    measured = dict(zip(distinct, Experiment(request, times, distinct, monitor).measure(), strict=True))
    return [replace(measured[p], elapsed=measured[sections.get(p, p)].elapsed) for p in policies]
