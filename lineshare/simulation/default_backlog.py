"""The backlog from which a station keeps its shared tasks, unless a request says otherwise.

The constants were fitted to tuned thresholds on generated lines. `benchmarks.simulation_thresholds` checks
them on others.
"""

from lineshare.simulation.allocation import Allocation

UNLIMITED_AS = 8
"""The size that an unlimited buffer counts as."""
_RESERVE = 0.25
"""A unit that is being worked on is partly done, so it shields the next station less than one that waits."""
_LEAN = 0.65
"""Units for each operator, between a share of 0 and one of 1."""


def default_backlog(allocation: Allocation, boundary: int, buffer: int | None) -> float:
    """In units: a busy next station and a half-full buffer, and the less the more the plan keeps."""
    station, following = allocation.stations[boundary : boundary + 2]
    offered = sum(shared.kept_work for shared in station.shared)
    share = sum(shared.kept_work * shared.share for shared in station.shared) / offered if offered else 0.5
    places = UNLIMITED_AS if buffer is None else buffer
    # Halfway between two whole backlogs, so that passed tasks can tip a threshold of work either way.
    busy = following.operators - 0.5
    lean = _LEAN * (0.5 - share) * (following if share < 0.5 else station).operators
    # Only a strong lean may take it past a full backlog, where the task is never kept.
    most = busy + places + (lean > 0.5)
    return min(most, max(0.0, busy + (places / 2 + _RESERVE if places else 0) + lean))


def usable_buffer(allocation: Allocation, buffer: int | None, wip_limit: int | None) -> int | None:
    """Under a limit on WIP, the size that the spare units would half fill if they were spread evenly."""
    if wip_limit is None:
        return buffer
    size = 2 * max(0, wip_limit - allocation.heads) // (len(allocation.stations) - 1)
    return min(size, UNLIMITED_AS if buffer is None else buffer)
