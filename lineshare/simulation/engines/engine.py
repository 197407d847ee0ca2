"""What every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from lineshare.simulation.engines.features import Features
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.times import UnitBlock

SAME_INSTANT = 1 - 1e-13
"""Instants in this ratio are equal, so that rounding never decides a tie."""


class SimulationEngine(ABC):
    """Runs one replication of a policy, from an empty line."""

    handles: ClassVar[Features]
    """The features that it has been taught. It is never given a line or a policy with any other."""

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        """`batch_ends` has the count of finished units at the end of the warm-up, and then of each batch."""
        self._policy, self._batch_ends = policy, batch_ends

    @staticmethod
    @abstractmethod
    def runs(rule: Rule) -> bool:
        """Whether it can move the workers as this rule does."""

    @staticmethod
    @abstractmethod
    def stored_values(policy: Policy) -> int:
        """About the most numbers that a replication of the policy holds at once."""

    @abstractmethod
    def feed(self, block: UnitBlock) -> None:
        """Run on with the next units. No block may reach across the end of a batch."""

    @property
    @abstractmethod
    def is_complete(self) -> bool:
        """Whether all measured units have finished. If units can overtake, that takes some more of them."""

    @abstractmethod
    def measures(self) -> Measures:
        """What the complete replication measured."""
