"""Who may work where, and how many people a station may have."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from math import ceil
from typing import TYPE_CHECKING

from lineshare.model import timing
from lineshare.model.limits import MAX_OPERATORS
from lineshare.model.line import Station, Task, Worker
from lineshare.model.plan import RELATIVE_TOLERANCE, StationWork

if TYPE_CHECKING:
    from lineshare.model.solve import SolveRequest


def people_moved(staff: Sequence[Station]) -> int:
    """Those who work at another station than their own."""
    return sum(worker.station not in (None, site.id) for site in staff for worker in site.crew)


class Staffing:
    """A worker who has a station stays there, unless someone is absent."""

    def __init__(self, request: "SolveRequest") -> None:
        self._request, self._line, out = request, request.line, {*request.absent}
        closed = set(request.closed_stations)
        self.present = tuple(w for w in self._line.workers if w.id not in out and w.station not in closed)
        self.movable = tuple(worker for worker in self.present if out or worker.station is None)
        """Those who may go to any station."""

    def tied_to(self, station: Station) -> tuple[Worker, ...]:
        """Those who work at this station or nowhere."""
        return () if self._request.absent else self._line.crew_at.get(station.id, ())

    def crews_in(self, plan: Sequence[StationWork]) -> tuple[list[list[Worker]], tuple[Worker, ...]]:
        """Those whom each station of a plan names, or else its own who are left; and the rest."""
        line, named = self._line, {name for station in plan for name in station.crew}
        left = {worker.id for worker in line.workers} - named - set(self._request.absent)
        crews = [
            [line.worker_by_id[name] for name in station.crew if name in line.worker_by_id]
            or [worker for worker in line.crew_at.get(station.id, ()) if worker.id in left][
                : station.operators
            ]
            for station in plan
        ]
        placed = {worker.id for crew in crews for worker in crew}
        return crews, tuple(worker for worker in self.movable if worker.id not in placed)

    @cached_property
    def is_short_handed(self) -> bool:
        """Whether there are too few workers for the line's posts, so that stations may stand empty."""
        request, line = self._request, self._line
        if not line.workers or request.chooses_stations or request.goal == "min_stations":
            return False
        open_posts = (
            max(0, (1 if request.chooses_operators else line.people_at(station)) - len(self.tied_to(station)))
            for station in request.open_stations[: request.station_count]
        )
        return sum(open_posts) > len(self.movable)

    @cached_property
    def has_crews(self) -> bool:
        """Whether a plan may have another count of workers at a station than one."""
        return bool(self._line.workers) and any(self.limits(s) != (1, 1) for s in self._request.open_stations)

    def limits(self, station: Station) -> tuple[int, int]:
        """The fewest and the most people that a plan may have at one of the line's stations, or a new one."""
        request, usual = self._request, self._line.people_at(station)
        stated = station.max_operators or request.max_operators
        if request.chooses_stations:
            return 0, stated or self.most_for_longest_task
        if self.is_short_handed:
            # Without this limit, all would gather at one station and build whole units.
            return 0 if request.chooses_operators else len(self.tied_to(station)), stated or usual
        if request.chooses_operators:
            return 1, stated or MAX_OPERATORS
        may_grow = self._has_spare_workers and station.operators == 1
        if request.absent:
            return 1, stated or (MAX_OPERATORS if may_grow else usual)
        return usual, max(usual, stated or MAX_OPERATORS) if may_grow else usual

    @cached_property
    def most_for_longest_task(self) -> int:
        """The people that it takes at the target; more if even the quickest workers are slow at some task."""
        takt = (self._request.cycle_time or 0) * self._line.planned_efficiency * (1 + RELATIVE_TOLERANCE)

        def people_for(task: Task) -> int:
            works = sorted(timing.own_work(task, worker) for worker in self.present if worker.can_do(task))
            rates = accumulate(takt / max(work, 1e-200) for work in works)
            named = next((count for count, rate in enumerate(rates, 1) if rate >= 1), len(works))
            return max(named, ceil(min(task.time / takt, MAX_OPERATORS)))

        return min(MAX_OPERATORS, max(1, *map(people_for, self._line.tasks)))

    @cached_property
    def _has_spare_workers(self) -> bool:
        line = self._line
        return (
            len(line.workers) - len(set(self._request.absent)) > sum(map(line.people_at, line.stations)) > 0
        )
