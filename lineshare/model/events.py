"""A plant's event log, as columns. Units are mere numbers here, so nothing in it can name a person."""

import base64
import json
import zlib
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

EVENTS = ("start", "finish", "leave", "scrap", "remove", "done")
START, FINISH, LEAVE, SCRAP, REMOVE, DONE = range(len(EVENTS))
EVENT = np.dtype(
    [
        ("time", "<f8"),  # Seconds since 1970, on a clock that is never changed.
        ("offset", "<i2"),  # The minutes that the plant's clock is ahead of that.
        ("kind", "i1"),
        ("unit", "<i4"),
        # These three count into the log's names. The last two are -1 where there is none.
        ("station", "<i2"),
        ("model", "<i2"),
        ("task", "<i2"),
    ]
)

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class EventLog:
    """Checked events in the order of time, and how they were read."""

    events: NDArray[np.void]
    stations: list[str]
    models: list[str]
    tasks: list[str]
    warnings: list[str]
    mapping: dict[str, Any]

    def on_the_clock(self, time: float) -> datetime:
        """An instant as the plant's clock showed it."""
        nearest = min(int(self.events["time"].searchsorted(time)), len(self.events) - 1)
        return datetime(1970, 1, 1) + timedelta(
            seconds=round(time), minutes=int(self.events["offset"][nearest])
        )

    def packed(self) -> str:
        """The form in which it waits for a worker."""
        head = json.dumps({name: value for name, value in vars(self).items() if name != "events"})
        columns = (self.events[name].tobytes() for name in EVENT.names or ())
        return base64.b64encode(zlib.compress(b"".join([head.encode(), b"\n", *columns]), 1)).decode()

    @classmethod
    def unpacked(cls, text: str) -> Self:
        """The reverse of `packed`."""
        head, _, body = zlib.decompress(base64.b64decode(text)).partition(b"\n")
        events, start = np.empty(len(body) // EVENT.itemsize, EVENT), 0
        for name in EVENT.names or ():
            events[name] = np.frombuffer(body, EVENT[name], len(events), start)
            start += events[name].nbytes
        return cls(events, **json.loads(head))
