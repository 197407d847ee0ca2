"""Whether the service gets on: who is live, who is stalled, and what waits."""

import socket
from dataclasses import dataclass
from typing import NamedTuple

from lineshare_jobs.connection import Connection
from lineshare_jobs.records import LANES

HOUSEKEEPER = "housekeeper"
ROLES = (*LANES, HOUSEKEEPER)
BEAT_SECONDS = 1.0


def member_name(role: str, pid: int) -> str:
    """The name under which a worker or housekeeper of this host announces itself."""
    return f"{role}-{pid}@{socket.gethostname()}"


class Heartbeat:
    """A worker's or housekeeper's sign of life. A worker beats every `BEAT_SECONDS`."""

    def __init__(
        self, connection: Connection, role: str, name: str, stall_seconds: float, processes: int = 0
    ) -> None:
        self._connection = connection
        self._member = role, name
        self._stall_ms = round(stall_seconds * 1000)
        self._processes = processes

    def beat(self) -> None:
        """Count as live for another `stall_seconds`."""
        beat_ms = round(BEAT_SECONDS * 1000)
        self._connection.run("announce", *self._member, self._stall_ms, beat_ms, self._processes)

    def leave(self) -> None:
        """Stop counting as live at once."""
        self._connection.run("announce", *self._member, 0, 0, 0)


class PlantQueue(NamedTuple):
    """One plant's queued jobs in one lane."""

    depth: int = 0
    oldest_seconds: float = 0
    next_job: str = ""
    """The id of the first job, if this release may start it now."""


@dataclass(frozen=True)
class LaneState:
    """A lane's live workers by name, its unread messages, and each plant's queue."""

    workers: list[str]
    stalled_workers: list[str]
    messages: int
    queues: dict[str, PlantQueue]


@dataclass(frozen=True)
class Health:
    """The state of Redis, the housekeepers and the lanes at one moment."""

    accepts_jobs: bool
    is_past_memory_limit: bool
    housekeepers: list[str]
    lanes: dict[str, LaneState]

    def live(self, role: str) -> list[str]:
        """The names of those in this role who are not silent."""
        return self.housekeepers if role == HOUSEKEEPER else self.lanes[role].workers

    def is_stalled(self, name: str) -> bool:
        """Whether this worker has been idle for too long while jobs waited."""
        return any(name in lane.stalled_workers for lane in self.lanes.values())

    def troubles_on_this_host(self) -> list[str]:
        """A sentence for each role that is missing here, and each stalled worker."""
        troubles = []
        for role in ROLES:
            here = [name for name in self.live(role) if name.endswith(f"@{socket.gethostname()}")]
            if not here and role == HOUSEKEEPER:
                troubles.append("No housekeeper on this host is at work.")
            elif not here:
                troubles.append(f"No worker on this host serves the {role} lane.")
            troubles += [f"Worker {name} is idle while jobs wait." for name in here if self.is_stalled(name)]
        return troubles


def read_health(connection: Connection) -> Health:
    """Raises `StoreUnavailable` unless a primary answers."""
    accepts_jobs, is_past_limit, housekeepers, rows = connection.run("health", connection.min_replicas)
    lanes = {
        lane: LaneState(
            workers,
            stalled,
            messages,
            {plant: PlantQueue(depth, ms / 1000, next_job) for plant, depth, ms, next_job in queues},
        )
        for lane, (workers, stalled, messages, queues) in zip(LANES, rows, strict=True)
    }
    return Health(bool(accepts_jobs), bool(is_past_limit), housekeepers, lanes)


def count_restart(connection: Connection, role: str) -> None:
    """Record that a part was restarted for making no progress."""
    connection.run("count", "restarts", role)
