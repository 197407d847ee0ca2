"""What every kind of request has."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from lineshare.model.line import Line


@dataclass(frozen=True, kw_only=True)
class Request(ABC):
    """A question about a line."""

    line: Line
    absent: tuple[str, ...] = ()
    """The workers who are out today."""

    @property
    @abstractmethod
    def is_quick(self) -> bool:
        """Whether the work is sure to take no more than about a second, and so skips the long jobs."""
