"""What the recurrence for stations in series knows of a policy, for one replication or for several."""

from math import ceil

import numpy as np

from lineshare.model.simulate import MAX_BACKLOG
from lineshare.simulation.compiling import Floats, Records, inlined
from lineshare.simulation.engines.decisions import backlog_limits
from lineshare.simulation.measures import STATES
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import weighs_work
from lineshare.simulation.segments import segments_of

_STATION = np.dtype(
    [
        ("pace", np.float64),
        ("end", np.uint64),  # Where its segments end.
        ("room", np.int64),  # Its buffer plus the next station; 0 if it is never blocked.
        ("is_limited", np.float64),
        ("free", np.float64),  # When it can start the next unit.
        ("spent", np.float64, len(STATES)),
        # The backlog reaches the threshold exactly if the unit that is this many places ahead has yet to
        # leave the next station. For a threshold of work, the count changes from unit to unit.
        ("ahead", np.int64),
        ("most_ahead", np.int64),
        ("work_ahead", np.float64),
        ("work_limit", np.float64),
        ("next_unit_work", np.float64),
        ("decides_at_start", np.int64),
    ]
)


def history_length(policy: Policy, aheads: list[int]) -> int:
    """How many units' departures must be remembered: a power of two."""
    rooms = [buffer + 1 for buffer in policy.buffers if buffer is not None]
    return 1 << max([policy.wip_limit or 1, *rooms, *aheads]).bit_length()


def most_ahead(policy: Policy) -> list[int]:
    """At each boundary, the backlog that is sure to reach the threshold, or one that cannot occur."""
    if not weighs_work(policy.rule):
        return list(map(ceil, backlog_limits(policy)))
    counts = []
    works = policy.allocation.unit_works[1:]
    for threshold, buffer, work in zip(policy.thresholds or (), policy.buffers, works, strict=True):
        most = MAX_BACKLOG if buffer is None else buffer + 2
        counts.append(0 if not threshold else most if threshold >= most * work else ceil(threshold / work))
    return counts


def station_table(policy: Policy, aheads: list[int]) -> Records:
    """A record for each station, as a replication starts. `aheads` is the policy's `most_ahead`."""
    segments = segments_of(policy.allocation)
    stations = np.zeros(len(segments.paces), _STATION)
    stations["pace"], stations["end"] = segments.paces, segments.firsts[1:]
    boundaries = stations[:-1]
    boundaries["room"] = [0 if buffer is None else buffer + 1 for buffer in policy.buffers]
    boundaries["is_limited"] = [buffer is not None for buffer in policy.buffers]
    boundaries["decides_at_start"] = policy.decide_at == "start"
    boundaries["ahead"] = boundaries["most_ahead"] = aheads
    if weighs_work(policy.rule):
        boundaries["work_limit"] = backlog_limits(policy)
        boundaries["next_unit_work"] = policy.allocation.unit_works[1:]
    return stations


@inlined
def slot(ring: Floats, unit: int) -> np.uint64:
    """A unit's row in a ring. Units before the first find zeros there."""
    return np.uint64(unit & (len(ring) - 1))
