"""What is known of a unit, and of the units at a station."""

from dataclasses import dataclass, field
from typing import NamedTuple, Required, TypedDict

from lineshare.operating.records import Record

NEVER = -1e18
_UNHEARD_UNITS = 20


class Event(NamedTuple):
    """A checked event."""

    time: float
    unit: str
    station: str
    event: str | None
    """None stands for the design's `stamp`."""
    stated_time: str
    model: str | None = None
    task: str | None = None


class Passage(TypedDict, total=False):
    """What became of one shared task on one unit."""

    upstream: Required[str]
    downstream: Required[str]
    confirm: bool
    is_skipped: bool
    """The unit's model does not have the task."""

    keep: bool
    """The decision, with its grounds below."""
    basis: str
    backlog: int
    version: int

    done_at: str
    done_time: float
    left_helper: str
    """`seen` by the unit's own scan, or `presumed` from another's."""
    asked_again: bool
    """After the unit had gone on, so perhaps for the next unit on its pallet."""
    is_borrowed: bool
    """Such an answer, on that next unit. It holds once the unit leaves without having asked anew."""
    has_moved_on: bool
    """The unit had the task at `upstream`, and a new design has it further on."""
    is_doubted: bool
    """It was owed when the id came back to the first station, and no scan shows that the unit had left."""


def doer(passage: Passage) -> str | None:
    """The station that did the task, or is to; None if nothing says."""
    if "done_at" in passage:
        return passage["done_at"]
    if "keep" not in passage or passage.get("is_borrowed"):
        return None
    return passage["upstream"] if passage["keep"] else passage["downstream"]


def is_passed(passage: Passage) -> bool:
    """Whether the task went on from its upstream station."""
    return doer(passage) not in (None, passage["upstream"])


def is_owed(passage: Passage) -> bool:
    """Whether the unit still lacks the task."""
    if "done_at" in passage or passage.get("is_skipped") or passage.get("is_borrowed"):
        return False
    return passage.get("confirm") or (is_passed(passage) and "left_helper" not in passage)


@dataclass
class Unit(Record):
    """A serial number, or a pallet and the unit that is on it. Times are those of events."""

    model: str | None = None
    status: str = "unseen"
    tasks: dict[str, Passage] = field(default_factory=dict)

    station: str | None = None
    step: int = 0
    """How far it has got there: see `tracking.STEPS`."""
    queue: str | None = None
    """The station whose `Queue` holds it."""
    seen: float = NEVER
    """The time of its latest scan."""
    presumed: float | None = None
    """If another unit's scan has moved it on since: that one's time."""
    joined: float = NEVER
    """It joined its queue no earlier."""
    went_back: float = NEVER
    """Older scans say nothing of where it is now."""

    lap: int = 0
    lap_began: float = NEVER
    came_round: float = NEVER
    """Its first scan on this lap."""
    at_first: float = NEVER
    """Its latest scan at the first station."""
    reached_second: float | None = None
    left_second: float | None = None

    def is_on_this_lap(self, time: float, index: int) -> bool:
        """Whether an event at this station is of the unit that has the id now."""
        return time > (self.came_round if index else self.lap_began)

    @property
    def owed(self) -> list[str]:
        """The tasks that it still lacks."""
        return [] if self.status == "scrapped" else [task for task, own in self.tasks.items() if is_owed(own)]

    @property
    def shelf(self) -> str:
        """Units that lack a task, or are being repaired, are never pushed out by ordinary ones."""
        if self.owed:
            return "overdue" if self.status == "finished" else "owing"
        return "removed" if self.status == "removed" else "units"


class Waiting(TypedDict, total=False):
    """A unit in a queue."""

    unit: Required[str]
    since: Required[float]
    """It joined no later."""
    departures: Required[int]
    """The queue's, when it joined."""
    begun: float
    """Its first scan at the station."""
    overtaken: int


@dataclass
class Queue(Record):
    """The units at a station or waiting for it, in the order in which they came."""

    units: list[Waiting] = field(default_factory=list)
    departures: int = 0
    scans: int = 0
    unheard: int = 0
    """The units that have come to it since its last scan."""
    is_quiet: bool = False

    @property
    def shelf(self) -> str:
        """For the metrics."""
        return "quiet" if self.is_quiet else ""


def patience(operators: int) -> int:
    """The units that may come to a station without a scan from it. Counting units, a night is no silence."""
    return _UNHEARD_UNITS + 2 * operators
