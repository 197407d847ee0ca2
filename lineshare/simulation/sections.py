"""The pace of a line that unlimited buffers cut into sections.

In the long run it is that of the slowest section, since the units that pile up before it keep it fed. But
where sections are about equally slow, a run from an empty line approaches that pace only as 1 / √units. So
the slowest section is also run by itself, and gives the cycle time.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import inf

from lineshare.simulation.allocation import Allocation, StationTasks
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import ThresholdRule


def slowest_section(
    policy: Policy, estimate: Callable[[Policy], float], *, loads_hold: bool
) -> Policy | None:
    """`None` if the line is in one piece.

    `estimate` must not use the units that will be measured, or the choice would favour bad luck. With
    `loads_hold`, the units are in the line's own mix, so that a single station's pace is its load.
    """
    if policy.wip_limit or policy.rule.movement:
        return None
    stations, watches = policy.allocation.stations, isinstance(policy.rule, ThresholdRule)
    cuts = [
        boundary + 1
        for boundary, buffer in enumerate(policy.buffers)
        # A threshold ties the two sides together.
        if buffer is None and not (watches and stations[boundary].shared)
    ]
    if not cuts:
        return None

    def pace(span: tuple[int, int]) -> float:
        is_single = span[1] - span[0] == 1
        return (
            policy.allocation.loads[span[0]]
            if is_single and loads_hold
            else estimate(_section(policy, *span))
        )

    return _section(policy, *max(pairwise([0, *cuts, len(stations)]), key=pace))


def _section(policy: Policy, first: int, end: int) -> Policy:
    """A neighbour that it shares tasks with comes along, but takes no time."""
    stations, buffers = policy.allocation.stations, policy.buffers[first : end - 1]
    own = list(stations[first:end])
    if first and stations[first - 1].shared:
        own, buffers = [_instant(stations[first - 1]), *own], (0, *buffers)
    if own[-1].shared:
        own, buffers = [*own, replace(_instant(stations[end]), shared=())], (*buffers, 0)
    thresholds = policy.thresholds and policy.thresholds[first : end - 1]
    allocation = Allocation(policy.allocation.line, tuple(own))
    return replace(policy, allocation=allocation, buffers=buffers, thresholds=thresholds)


def _instant(station: StationTasks) -> StationTasks:
    return StationTasks(station.id, inf, (), station.shared, crew=station.crew[:1])
