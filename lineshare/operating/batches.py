"""A batch of events, checked against the design."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime

from lineshare.model.errors import Fault, InvalidInput, first_faults, name_some
from lineshare.operating.deciding import model_faults
from lineshare.operating.design import Design
from lineshare.operating.tracking import STEPS, Floor
from lineshare.operating.units import Event

_ORDER = {"done": 0.5, **STEPS, "scrap": 1.5, "remove": 3}


def in_order(design: Design, events: Sequence[Event]) -> list[Event]:
    """By time, without repeats. If any event is faulty, `InvalidInput` has the place of each."""
    if faults := first_faults(_faults(design, events)):
        raise InvalidInput(faults)

    def order(event: Event) -> tuple[float, int, float]:
        return event.time, design.index.get(event.station, -1), _ORDER[event.event or design.stamp]

    return sorted(dict.fromkeys(events), key=order)


def take_all(floor: Floor, events: Sequence[Event]) -> None:
    """Learn from checked events."""
    for event in events:
        floor.take(event)
    floor.records.counts["floor_events",] += len(events)


def names_for(design: Design, events: Sequence[Event]) -> list[str]:
    """The records that these events are likely to need."""
    indexes = {design.index.get(event.station, 0) for event in events}
    queues = {site["id"] for index in indexes for site in design.sites[index : index + 2]}
    return [*(f"unit:{event.unit}" for event in events), *(f"queue:{station}" for station in queues)]


def _faults(design: Design, events: Sequence[Event]) -> Iterator[Fault]:
    for number, event in enumerate(events):
        place = f"/events/{number}"
        if event.station not in design.index and event.station not in design.former_stations:
            detail = (
                f"The line has no station {event.station}. It has {name_some(list(design.index)) or 'none'}."
            )
            yield Fault(f"{place}/station", detail, "unknown_station")
        # Before a design is at work, a line may share any task by its cards.
        if (
            event.task
            and event.task not in design.names
            and (design.rule or event.task not in design.first_stations)
        ):
            shared = name_some(list(design.names)) or "none"
            detail = f"Task {event.task} is not shared. The tasks to report are: {shared}."
            yield Fault(f"{place}/task", detail, "not_shared", event.task)
        yield from model_faults(design, event.model, place)


def for_a_fit(kept: Sequence[str], since: datetime | None) -> list[dict[str, str | None]]:
    """From the rows that were kept, the `events` of a fit's request."""
    names = "unit", "station", "event", "time", "model", "task"
    rows = (dict(zip(names, json.loads(row), strict=True)) for row in dict.fromkeys(kept))
    return [row for row in rows if since is None or datetime.fromisoformat(row["time"]) >= since]
