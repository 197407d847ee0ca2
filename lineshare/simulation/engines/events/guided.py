"""A line whose stations are told from outside what to keep, and which tells what its scanners would see."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lineshare.model.simulate import MAX_UNITS, Sighting, SimulateRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.engines.events.calendar import earliest, next_place
from lineshare.simulation.engines.events.engine import StayingEngine
from lineshare.simulation.fates import GOOD
from lineshare.simulation.policy import Buffers, Policy
from lineshare.simulation.rules import rule_named
from lineshare.simulation.times import Draws, Purpose, TaskTimes

_STEPS = ("start", "finish", "leave")
_STEPS_TAKEN = {"waiting": 0, "working": 1, "blocked": 2}


class Scan(NamedTuple):
    """Units count from 0. Where a station asks, `event` is the id of the task."""

    time: float
    unit: int
    model: str | None
    station: str
    event: str


class GuidedLine(StayingEngine):
    """It runs the rule random, and `keeps` says how each coin falls."""

    def __init__(self, request: SimulateRequest, buffers: Buffers, keeps: Callable[[Scan], bool]) -> None:
        self._allocation = Allocation.of(request.line, request.plan or ())
        policy = Policy(self._allocation, rule_named("random"), buffers, wip_limit=request.wip_limit)
        super().__init__(policy, (0, MAX_UNITS))
        self._keeps, self._draws = keeps, Draws(TaskTimes(request), Purpose.MEASURE, 0)
        self._ledger.line[["is_guided", "given_coin"]] = True, -1
        # By unit in the line: the scans that it has had, its model, and the station that scraps it.
        self._units: dict[int, tuple[int, str | None, int]] = {}

    def scans(self) -> Iterator[Scan]:
        """In the order of time, and without end. A station asks only once all before have been taken."""
        state, stations, mix = self._state, self._allocation.stations, list(self._allocation.line.mix)
        unit, time, started = self._draws.block(1, len(stations)), 0.0, 0
        while True:
            while self.run_until(time, unit):
                model = mix[unit.models[0]] if mix else None
                self._units[started] = 0, model, int(unit.exits(self._allocation)[0])
                unit, started = self._draws.block(1, len(stations)), started + 1
            yield from self._new_scans(time, self.sightings())
            if (following := float(earliest(state.calendar))) > time:
                arrivals = state.places["began"]
                time = float(np.min(arrivals, where=arrivals > time, initial=following))
                continue
            zone, record, segment = state.places[["zone", "unit", "segment"]][next_place(state.calendar)]
            task = stations[zone].shared[segment - state.stations["first_segment"][zone] - 1].task
            number = int(self._ledger.units["number"][record])
            is_kept = self._keeps(Scan(time, number, self._units[number][1], stations[zone].id, task.id))
            self._ledger.line["given_coin"] = 0 if is_kept else 1

    def _new_scans(self, time: float, seen: dict[int, Sighting]) -> Iterator[Scan]:
        stations = self._allocation.stations
        for number, (had, model, scrapped_at) in list(self._units.items()):
            if sighting := seen.get(number):
                has = len(_STEPS) * sighting.station + _STEPS_TAKEN[sighting.state]
                self._units[number] = has, model, scrapped_at
            else:
                has = len(_STEPS) * (len(stations) if scrapped_at == GOOD else scrapped_at + 1)
                del self._units[number]
            for index, step in (divmod(each, len(_STEPS)) for each in range(had, has)):
                is_scrap = index == scrapped_at and _STEPS[step] == "leave"
                yield Scan(time, number, model, stations[index].id, "scrap" if is_scrap else _STEPS[step])
