"""The order of a log's stations, and which of them are one station with several places."""

import re
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from lineshare.importing.lines.stations import station_key
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.events import LEAVE, START, EventLog, Flags, Ints
from lineshare.model.line import Line

_USUAL = 0.2
"""A step between two stations counts if this part of the units of either one takes it."""
_SIDE_TRACK = 0.25
"""A station that sees less than this part of the units is beside the line."""


class Route(NamedTuple):
    """The stations in line order."""

    ids: list[str]
    places: list[list[int]]
    """Each one's stations in the log."""
    is_loop: bool
    """Whether ids come round again, as pallets do."""


def route_of(log: EventLog, study: Line | None, stated: Sequence[str], warnings: list[str]) -> Route:
    """As the request states it, or else as the units went."""
    events = log.events[log.events["kind"] <= LEAVE]
    events = events[np.lexsort((events["kind"] == START, events["time"], events["unit"]))]
    is_first = np.append(True, np.diff(events["unit"]) != 0)
    is_arrival = is_first | np.append(True, np.diff(events["station"]) != 0)
    stations, is_first, count = (
        events["station"][is_arrival].astype(np.int64),
        is_first[is_arrival],
        len(log.stations),
    )
    steps = np.bincount((stations[:-1] * count + stations[1:])[~is_first[1:]], minlength=count**2).reshape(
        count, count
    )
    visits = np.bincount(stations, minlength=count)
    is_source = 2 * np.bincount(stations[is_first], minlength=count) > visits
    # Units also begin at a station whose neighbour's log begins later, and a stray id begins anywhere.
    is_source &= steps.sum(axis=1) + (count == 1) > 0
    is_loop = visits[is_source].sum() < _SIDE_TRACK * np.median(visits[visits > 0])
    if stated:
        places = [_named(log, entry) for entry in stated]
        if len({at for own in places for at in own}) < sum(map(len, places)):
            raise InvalidInput([Fault("/stations", "A station is listed twice.", "repeated")])
    else:
        is_usual = (steps > 0) & (steps >= _USUAL * np.minimum.outer(steps.sum(axis=1), steps.sum(axis=0)))
        own = _one_line(log, is_usual, visits, study)
        sources = (
            _start_of_loop(log, steps, own, study, warnings)
            if is_loop or not (is_source & own).any()
            else is_source & own
        )
        places = _layers(steps * is_usual, visits, np.flatnonzero(sources).tolist())
    ids = ["+".join(sorted((log.stations[at] for at in own), key=_natural))[:200] for own in places]
    for name in (name for name, own in zip(ids, places, strict=True) if own[1:] and not stated):
        warnings.append(f"A unit visits only one of {name}, so they are one station with several places.")
    numbers = [_natural(name) for name in ids]
    if (
        not stated
        and not study
        and len({re.sub(r"\d+", "0", name) for name in ids}) == 1
        and numbers != sorted(numbers)
    ):
        warnings.append(
            f"By the stamps, units go through {name_some(ids)}, against their numbers. If a station's clock "
            "is wrong, set the option clock_offsets."
        )
    if aside := [name for at, name in enumerate(log.stations) if not any(at in own for own in places)]:
        warnings.append(
            f"Left out as no part of the line: {name_some(aside)}. The option stations can change that."
        )
    return Route(ids, places, bool(is_loop))


def _natural(name: str) -> list[tuple[int, str]]:
    return [(int(figures or 0), letters) for figures, letters in re.findall(r"(\d{0,9})(\D*)", name)]


def _named(log: EventLog, entry: str) -> list[int]:
    known = {station_key(name): at for at, name in enumerate(log.stations)}
    keys = (
        [station_key(entry)]
        if station_key(entry) in known
        else [station_key(part) for part in entry.split("+")]
    )
    if not known.keys() >= {*keys}:
        raise InvalidInput(
            [Fault("/stations", f"The log has no station {entry}. It has {name_some(log.stations, 30)}.")]
        )
    return [known[key] for key in keys]


def _in_study(log: EventLog, study: Line | None) -> Ints:
    """Each station's position in the study; -1 if it has none."""
    position = {station_key(station.id): at for at, station in enumerate(study.stations if study else ())}
    return np.array([position.get(station_key(name), -1) for name in log.stations])


def _one_line(log: EventLog, is_usual: Flags, visits: Ints, study: Line | None) -> Flags:
    """An export may hold several lines, between which no unit goes."""
    _, parts = connected_components(is_usual, directed=False)
    sizes = np.bincount(parts, visits * (np.bincount(parts)[parts] >= min(2, len(parts))))
    if not sizes.any():
        detail = (
            "No unit goes from one station to another. The column of units must follow a unit along the line."
        )
        raise InvalidInput([Fault("/unit_column", detail)])
    known = np.bincount(parts, _in_study(log, study) >= 0) * (sizes > 0)
    if not known.any() and len(lines := np.flatnonzero(sizes > 0.05 * sizes.max())) > 1:
        groups = "; ".join(
            name_some([log.stations[at] for at in np.flatnonzero(parts == each)], 6) for each in lines[:4]
        )
        detail = f"The log holds {len(lines)} lines: {groups}. Set the option stations to those of one."
        raise InvalidInput([Fault("/stations", detail, "ambiguous")])
    return np.asarray(parts == (known if known.any() else sizes).argmax())


def _start_of_loop(log: EventLog, steps: Ints, own: Flags, study: Line | None, warnings: list[str]) -> Flags:
    """The study's first station, or the one with the lowest number; and any that stand beside it."""
    positions, members = _in_study(log, study), np.flatnonzero(own).tolist()
    first = min(members, key=lambda at: (positions[at] < 0, positions[at], _natural(log.stations[at])))
    if positions[first] < 0 and not all(re.search(r"\d", log.stations[at]) for at in members):
        detail = (
            "The units go round in a loop, so it is not known where the line begins. Set the option "
            f"stations to all of them in order: {name_some(log.stations, 30)}."
        )
        raise InvalidInput([Fault("/stations", detail, "ambiguous")])
    warnings.append(
        f"Ids come round again, as pallets do. Each round from {log.stations[first]} on is a new unit."
    )
    return np.asarray(
        own
        & (steps.argmax(axis=0) == steps[:, first].argmax())
        & (steps[first] <= _USUAL * steps.sum(axis=0))
    )


def _layers(steps: Ints, visits: Ints, sources: list[int]) -> list[list[int]]:
    """Stations that lie equally far down the line are one. A step back is no part of the route."""
    before: dict[int, set[int]] = {source: set() for source in sources}
    returning: set[int] = set()
    for source in sources:
        path = [(source, iter(np.argsort(-steps[source])))]
        while path:
            here, onward = path[-1]
            if not steps[here, there := int(next(onward, here))]:
                path.pop()
            elif there in sources or any(there == each for each, _ in path):
                returning |= {here} if 2 * visits[here] < visits[there] and there not in sources else set()
            else:
                path += [] if there in before else [(there, iter(np.argsort(-steps[there])))]
                before.setdefault(there, set()).add(here)
    depths: dict[int, int] = {}
    layers: dict[int, list[int]] = {}
    for station in TopologicalSorter(before).static_order():
        depths[station] = 1 + max((depths[each] for each in before[station]), default=0)
        layers.setdefault(depths[station], []).extend({station} - returning)
    usual = np.median([visits[layer].sum() for layer in layers.values()])
    return [
        sorted(layer) for _, layer in sorted(layers.items()) if visits[layer].sum() >= _SIDE_TRACK * usual
    ]
