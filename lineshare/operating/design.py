"""What the floor must know of a design. It is worked out once, so that no decision needs the line."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypedDict

from lineshare.operating.records import Record

MOST_AT_A_STATION = 2_000
"""No backlog is counted beyond this."""


class Site(TypedDict):
    """A station."""

    id: str
    operators: int
    room: int | None
    """The most units that can be at it or wait for it; None is unlimited."""
    long_stop: int
    """The units that the line makes during one of its longest stops."""


class SharedTask(TypedDict):
    """A task that a station keeps or passes."""

    id: str
    share: float
    """The part of the units for which the simulation kept it."""
    passed_work: float
    state: dict[str, Any]
    """The fields of the rule's `state_type`, as a run starts."""
    pattern: dict[str, Any]
    """The same for the pattern to fall back on."""
    by_model: bool
    """Whether the line has models that a rule could count apart."""


class Boundary(TypedDict):
    """A station that shares tasks with the next."""

    tasks: list[SharedTask]
    threshold: float | None
    unit_work: float


@dataclass
class Design(Record):
    """Without a `rule`, units are followed, and nothing new is decided."""

    token: str = ""
    """No other design of any line has it."""
    rule: str | None = None
    stamp: str = "leave"
    confirm: bool = False
    decide_at: str = "task"
    version: int = 0
    sites: list[Site] = field(default_factory=list)
    boundaries: dict[str, Boundary] = field(default_factory=dict)
    """By the upstream station."""
    first_stations: dict[str, str] = field(default_factory=dict)
    """By task: the first station that may do it."""
    models: list[str] = field(default_factory=list)
    skipping: dict[str, list[str]] = field(default_factory=dict)
    """By task: the models that do not have it."""
    names: dict[str, str] = field(default_factory=dict)
    """Of each task that a unit may be owed, under this design or an earlier one."""
    former_stations: list[str] = field(default_factory=list)
    former_models: list[str] = field(default_factory=list)
    time_unit: str = "s"
    cycle_time: float = 0.0
    """As predicted."""
    spread: float = 0.0
    """The standard error of the cycle time over some units, times the root of their number."""
    plan: dict[str, Any] | None = None
    published: dict[str, Any] = field(default_factory=dict)
    """What GET /operation gives."""

    @cached_property
    def index(self) -> dict[str, int]:
        """Each station's place in the line."""
        return {site["id"]: index for index, site in enumerate(self.sites)}
