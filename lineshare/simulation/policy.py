"""One way of running a line."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lineshare.simulation.allocation import Allocation

if TYPE_CHECKING:
    from lineshare.simulation.rule import Rule

Buffers = tuple[int | None, ...]
Thresholds = tuple[float | None, ...]


@dataclass(frozen=True)
class Policy:
    """An allocation, a rule and the buffers. A field with a default is a feature, which engines declare."""

    allocation: Allocation
    rule: "Rule"
    buffers: Buffers
    """The places at each boundary; `None` is unlimited."""
    thresholds: Thresholds | None = None
    """For rules that have them; `None` at a boundary where nothing is shared."""
    wip_limit: int | None = None
    decide_at: str = "task"
    """Set only for a rule that looks at the backlog. To any other it makes no difference."""
    takeover: str = "task_edge"
    """This and those after it are set only for a rule that has them among its `settings`."""
    floaters: int = 0
    rotation_units: int = 0

    @property
    def heads(self) -> int:
        """All who work on the line."""
        return self.allocation.heads + self.floaters


def coins_per_unit(policies: Iterable[Policy]) -> int:
    """How many coins a unit needs if it is to run under each of these policies: one a station, or none."""
    return max((len(policy.allocation.stations) * policy.rule.tosses_coins for policy in policies), default=0)
