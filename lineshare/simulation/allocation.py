"""A plan as the simulator sees it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from math import fsum

from lineshare.model import patterns, timing
from lineshare.model.checker import as_it_stands
from lineshare.model.features import PASSIVE
from lineshare.model.line import Line, Station, Task, Worker
from lineshare.model.plan import SHARE_TOLERANCE, StationWork, TaskShare


@dataclass(frozen=True, slots=True)
class SharedTask:
    """A task that a station keeps for some units, and passes to the next station for the rest."""

    task: Task
    share: float
    """The share of the upstream station."""
    helper_is_upstream: bool
    kept_work: float
    """Its mean time at speed 1 upstream, by that station's worker and with any helper's extra."""
    passed_work: float
    """The same downstream."""

    @classmethod
    def between(cls, line: Line, task: Task, share: float, pair: tuple[Station, Station]) -> "SharedTask":
        """As the two stations share it, upstream first."""
        helper = timing.helper_of(line, task, *pair)
        kept, passed = (timing.work_at(line, task, site, site is helper) for site in pair)
        return cls(task, share, helper is pair[0], kept, passed)


@dataclass(frozen=True, slots=True)
class StationTasks:
    """A station, its staff and its tasks. A field with a default is a feature, which an engine declares."""

    id: str
    speed: float
    """With the line's planned efficiency."""
    whole: tuple[Task, ...]
    """The tasks that it does for every unit."""
    shared: tuple[SharedTask, ...]
    """The tasks that it shares with the next station, in working order."""
    operators: int = 1
    """People side by side, each of whom does all of the station's work on a unit of their own."""
    crew: tuple[Worker, ...] = ()
    parts: tuple[float, ...] = field(default=(), metadata=PASSIVE)
    mtbf: float | None = None
    mttr: float | None = None
    handling_time: float = 0.0
    transfer_time: float = 0.0
    rework_rate: float = 0.0

    @property
    def site(self) -> Station:
        """Its people and its losses."""
        return Station(
            self.id,
            operators=self.operators,
            crew=self.crew,
            mtbf=self.mtbf,
            mttr=self.mttr,
            rework_rate=self.rework_rate,
        )

    @property
    def first_worker(self) -> Worker | None:
        """None unless its operators have names."""
        return self.crew[0] if self.crew else None

    @property
    def unit_work(self) -> float:
        """An operator's mean time for a unit to which nothing was passed, at the plan's shares."""
        kept = [shared.kept_work * shared.share for shared in self.shared]
        crew = zip(self.crew or (None,), self.parts or (1.0,), strict=True)
        whole = (part * timing.own_work(task, worker) for worker, part in crew for task in self.whole)
        return fsum([*whole, *kept, self.handling_time]) / self.speed

    @property
    def passed_work(self) -> float:
        """The mean time, at speed 1, that it passes on with a unit at the plan's shares."""
        return sum(shared.passed_work * (1 - shared.share) for shared in self.shared)


@dataclass(frozen=True, eq=False)
class Allocation:
    """Which station does each task, and which tasks it shares with the next."""

    line: Line
    stations: tuple[StationTasks, ...]

    @classmethod
    def staffed(
        cls,
        line: Line,
        sites: Sequence[Station],
        whole: Sequence[Sequence[Task]],
        shared: Sequence[Iterable[tuple[Task, float]]],
    ) -> "Allocation":
        """From stations of `Line.staffed`, each one's whole tasks, and those it shares onward with shares."""
        stations = []
        if any(len(site.crew) > 1 for site in sites):
            shared = list(map(list, shared))
            sites = _with_parts(line, sites, whole, shared)
        for index, (site, own, onward) in enumerate(zip(sites, whole, shared, strict=True)):
            tasks = tuple(SharedTask.between(line, *each, (site, sites[index + 1])) for each in onward)
            staff = site.operators, site.crew, site.parts, site.mtbf, site.mttr
            extras, pace = (
                (site.handling_time, site.transfer_time, site.rework_rate),
                timing.pace_of(line, site),
            )
            stations.append(StationTasks(site.id, pace, tuple(own), tasks, *staff, *extras))
        return cls(line, tuple(stations))

    @classmethod
    def of(cls, line: Line, plan: Sequence[StationWork]) -> "Allocation":
        """That of a checked plan."""
        listed = [{task.id for task in station.tasks} for station in plan] + [set()]
        whole, shared = [], []
        for index, station in enumerate(plan):
            own = [(line.task_by_id[t.id], t.share) for t in station.tasks if t.id not in listed[index - 1]]
            whole.append([task for task, _ in own if task.id not in listed[index + 1]])
            rest = own[len(whole[-1]) :]
            # The checker lets a share exceed the one before it by a rounding error.
            shares = accumulate((share for _, share in rest), min)
            shared.append([(task, share) for (task, _), share in zip(rest, shares, strict=True)])
        sites = [line.staffed(station.id, station.operators, station.crew) for station in plan]
        return cls.staffed(line, sites, whole, shared)

    @classmethod
    def standing(cls, line: Line, absent: Collection[str] = ()) -> "Allocation":
        """That of the line as it stands today, where nothing is `unplaced`."""
        return cls.of(line, as_it_stands(line, absent))

    def without_sharing(self) -> "Allocation":
        """With each shared task wholly at the station that has the larger share."""
        if not any(station.shared for station in self.stations):
            return self
        stations, passed = [], list[Task]()
        for station in self.stations:
            kept = [shared.task for shared in station.shared if shared.share >= 0.5]
            stations.append(replace(station, whole=(*passed, *station.whole, *kept), shared=()))
            passed = [shared.task for shared in station.shared[len(kept) :]]
        return Allocation(self.line, tuple(stations))

    @cached_property
    def countable(self) -> "Allocation":
        """With the nearest shares whose patterns an operator can count; itself if it has those."""
        stations, is_same = [], True
        for station in self.stations:
            pairs = list(
                zip(station.shared, patterns.countable(s.share for s in station.shared), strict=True)
            )
            is_same &= all(abs(shared.share - share) < SHARE_TOLERANCE for shared, share in pairs)
            stations.append(
                replace(station, shared=tuple(replace(shared, share=share) for shared, share in pairs))
            )
        return self if is_same else Allocation(self.line, tuple(stations))

    def station_work(self) -> tuple[StationWork, ...]:
        """The stations of the plan that this is the allocation of."""
        received = [(), *(station.shared for station in self.stations[:-1])]
        return tuple(
            StationWork.at(
                station.site,
                (
                    *(TaskShare(shared.task.id, 1 - shared.share) for shared in passed),
                    *(TaskShare(task.id, 1.0) for task in station.whole),
                    *(TaskShare(shared.task.id, shared.share) for shared in station.shared),
                ),
            )
            for station, passed in zip(self.stations, received, strict=True)
        )

    @cached_property
    def own_buffers(self) -> tuple[int | None, ...]:
        """The line's buffer at each boundary."""
        return tuple(self.line.station_named(station.id).buffer for station in self.stations[:-1])

    @cached_property
    def heads(self) -> int:
        """The operators of all stations."""
        return sum(station.operators for station in self.stations)

    @cached_property
    def has_rework(self) -> bool:
        """At any station."""
        return any(station.rework_rate for station in self.stations)

    @cached_property
    def unit_works(self) -> tuple[float, ...]:
        """Each station's `unit_work`."""
        return tuple(station.unit_work for station in self.stations)

    @cached_property
    def _unit_times(self) -> tuple[float, ...]:
        passed = [0.0, *(station.passed_work for station in self.stations)]
        return tuple(
            own + received / station.speed
            for station, own, received in zip(self.stations, self.unit_works, passed, strict=False)
        )

    @cached_property
    def loads(self) -> tuple[float, ...]:
        """Each station's load at the plan's shares."""
        return tuple(
            time / (station.operators * timing.useful_part(self.line, station.site))
            for station, time in zip(self.stations, self._unit_times, strict=True)
        )

    @property
    def largest_load(self) -> float:
        """The cycle time at the plan's shares, with unlimited buffers."""
        return max(self.loads)

    def work_after(self, boundary: int) -> float:
        """A unit's mean time at the next station; if the plan gives that none, all that could be passed."""
        shared, following = self.stations[boundary].shared, self.stations[boundary + 1]
        return self._unit_times[boundary + 1] or sum(s.passed_work for s in shared) / following.speed

    @cached_property
    def working_order(self) -> tuple[tuple[Task, int], ...]:
        """Every task in working order, with the index of the first station that does it."""
        return tuple(
            (task, index)
            for index, station in enumerate(self.stations)
            for task in (*station.whole, *(shared.task for shared in station.shared))
        )


def _with_parts(
    line: Line,
    sites: Sequence[Station],
    whole: Sequence[Sequence[Task]],
    shared: Sequence[Iterable[tuple[Task, float]]],
) -> list[Station]:
    jobs = [list(map(timing.Job, tasks)) for tasks in whole]
    for index, onward in enumerate(shared):
        for task, share in onward:
            helps = timing.helper_of(line, task, *sites[index : index + 2]) is sites[index]
            jobs[index].append(timing.Job(task, share, helps))
            jobs[index + 1].append(timing.Job(task, 1 - share, not helps))
    return [timing.with_parts(line, site, own) for site, own in zip(sites, jobs, strict=True)]
