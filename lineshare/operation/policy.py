"""One way of running a line: a layout, a rule and the buffers."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from lineshare.model.simulate import THRESHOLD_RULES
from lineshare.operation.layout import Layout, Workplace

LONGEST_PATTERN = 1_000
UNLIMITED_BUFFER_THRESHOLD = 5

Buffers = tuple[int | None, ...]
Thresholds = tuple[float | None, ...]


@dataclass(frozen=True)
class Policy:
    layout: Layout
    rule: str
    buffers: Buffers
    thresholds: Thresholds | None
    """For rules that have them; `None` at a boundary where nothing is shared."""
    wip_limit: int | None


def thresholds_of(
    layout: Layout, rule: str, buffers: Buffers, units: Sequence[float | None] | None = None
) -> Thresholds | None:
    """The rule's thresholds for a backlog of so many `units`, or else for the half-full buffer."""
    if rule not in THRESHOLD_RULES:
        return None
    thresholds: list[float | None] = []
    for boundary, buffer in enumerate(buffers):
        given = units[boundary] if units else None
        backlog = half_full(buffer) if given is None else ceil(given)
        if not layout.stations[boundary].shared:
            thresholds.append(None)
        elif rule == "threshold":
            thresholds.append(backlog)
        else:
            # Halfway to the next smaller backlog, so that passed tasks can tip it either way.
            thresholds.append(rounded(max(0.0, backlog - 0.5) * work_of_a_unit(layout, boundary)))
    return tuple(thresholds)


def work_of_a_unit(layout: Layout, boundary: int) -> float:
    """The load of the station after the boundary; if the plan gives it none, all that could be passed."""
    shared, following = layout.stations[boundary].shared, layout.stations[boundary + 1]
    load = following.unit_work + sum(s.task.time * (1 - s.share) for s in shared) / following.speed
    return load or sum(s.task.time for s in shared) / following.speed


def rounded(work: float) -> float:
    """To a figure that an operator can be told."""
    return float(f"{work:.3g}")


def half_full(buffer: int | None) -> int:
    return UNLIMITED_BUFFER_THRESHOLD if buffer is None else buffer // 2 + 1


def cyclic_ratios(station: Workplace) -> list[Fraction]:
    """For each shared task, the part that is kept of the units that reach it at this station."""
    ratios, reaching = [], 1.0
    for shared in station.shared:
        ratios.append(Fraction(shared.share / reaching if reaching else 0).limit_denominator(LONGEST_PATTERN))
        reaching = shared.share
    return ratios
