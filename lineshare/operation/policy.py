"""One way of running a line: a layout, a rule and the buffers."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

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


def unit_thresholds(layout: Layout, buffers: Buffers, given: Sequence[float | None] | None) -> Thresholds:
    """The given thresholds of the rule `threshold`, and the half-full buffer where there is none."""
    return tuple(
        None if not station.shared else half_full(buffer) if threshold is None else ceil(threshold)
        for station, buffer, threshold in zip(
            layout.stations, buffers, given or [None] * len(buffers), strict=False
        )
    )


def half_full(buffer: int | None) -> int:
    return UNLIMITED_BUFFER_THRESHOLD if buffer is None else buffer // 2 + 1


def cyclic_ratios(station: Workplace) -> list[Fraction]:
    """For each shared task, the part that is kept of the units that reach it at this station."""
    ratios, reaching = [], 1.0
    for shared in station.shared:
        ratios.append(Fraction(shared.share / reaching if reaching else 0).limit_denominator(LONGEST_PATTERN))
        reaching = shared.share
    return ratios
