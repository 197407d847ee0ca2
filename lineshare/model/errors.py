"""What the engine raises."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

MAX_FAULTS = 1_000


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input. `pointer` is an RFC 6901 JSON pointer to its place."""

    pointer: str
    detail: str
    """For people. Code reads the fields below, never this."""
    code: str = ""
    """The kind of fault, such as `pinned`."""
    task: str | None = None
    station: str | None = None

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


class InvalidInput(ValueError):
    """The input cannot be used; `faults` lists everything wrong with it."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class Cancelled(Exception):
    """The work was stopped before it had anything to show."""


def first_faults(faults: Iterable[Fault]) -> list[Fault]:
    """Up to `MAX_FAULTS`, and then one that says that there are more."""
    first = list(islice(faults, MAX_FAULTS + 1))
    if len(first) > MAX_FAULTS:
        first[-1] = Fault(
            "", f"There are more faults; only the first {MAX_FAULTS:,} are listed.", "more_faults"
        )
    return first


def name_some(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, cut short so that the message stays readable."""
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most:,} more"
