"""A request to fit a line to an event log, and its result. Times are in the fitted line's unit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lineshare.model.line import Line
from lineshare.model.plan import Plan, StationWork
from lineshare.model.simulate import DEFAULT_SEED, Estimate

if TYPE_CHECKING:
    from lineshare.model.events import EventLog


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """A log, and what is known of its line."""

    log: "EventLog"
    line: Line | None = None
    plan: tuple[StationWork, ...] | None = None
    rule: str | None = None
    stations: tuple[str, ...] = ()
    stamp: str | None = None
    seed: int = DEFAULT_SEED
    is_quick: bool = False
    """Never, since the back-test takes the general engine."""


@dataclass(frozen=True, slots=True)
class ObservedStation:
    """The four states are parts of its operators' running time."""

    id: str
    units: int
    operators: int
    time: float
    study_time: float | None
    busy: float
    down: float
    blocked: float
    starved: float
    stops: int
    buffer_filled: bool | None


@dataclass(frozen=True, slots=True)
class Pause:
    """A break, a night or another silence of the whole line, on the plant's clock."""

    start: str
    end: str
    length: float
    kind: str


@dataclass(frozen=True, slots=True)
class Period:
    """A day, or one hour of all days."""

    start: str
    units: int
    running_time: float


@dataclass(frozen=True, kw_only=True)
class Observed:
    """What the log shows, without its pauses."""

    start: str
    end: str
    events: int
    units: int
    scrapped: int
    running_time: float
    cycle_time: float
    throughput_per_hour: float
    flow_time: float
    wip: float
    bottleneck: str
    stations: tuple[ObservedStation, ...]
    pauses: tuple[Pause, ...]
    hours: tuple[Period, ...]
    days: tuple[Period, ...]


@dataclass(frozen=True, kw_only=True)
class BackTest:
    """Cycle times of the log's later part: as it ran, by a fit to the earlier part, and by the study."""

    split_at: str
    observed: Estimate
    predicted: Estimate
    error: float
    study: Estimate | None
    study_error: float | None


@dataclass(frozen=True, kw_only=True)
class FitResult:
    """The line that the log shows, and how far to trust it."""

    verdict: str
    explanation: str
    warnings: tuple[str, ...]
    line: Line
    plan: Plan | None
    observed: Observed
    back_test: BackTest | None
    mapping: dict[str, Any]
