"""Who does what, as the line stands and under a plan."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from lineshare.model import checker, patterns, timing
from lineshare.model.line import Line, Station, Task
from lineshare.model.plan import StationWork, TaskShare
from lineshare.model.wording import listed, machines, task_label

Change = Literal["stays", "moved", "shared", "placed"]


@dataclass(frozen=True)
class Piece:
    """A task at a station."""

    task: Task
    share: float
    load: float
    change: Change
    other: str | None
    """The station that a shared task is shared with, or the other end of a move."""
    decides: bool = False
    """Whether this is the upstream station of a shared task, where it is kept or passed."""
    helps: bool = False

    @property
    def label(self) -> str:
        """The task's name and id."""
        return task_label(self.task)


@dataclass(frozen=True)
class Workplace:
    """A station and its tasks, as a chart or a card shows them."""

    site: Station
    pieces: list[Piece]
    model_loads: Mapping[str, float]
    handling: float
    """What handling adds to the load."""
    useful: float
    """The part of the load that is not stops, rework or work on units that are scrapped."""
    equipment_added: tuple[str, ...] = ()
    worked: float | None = None
    """Where workers move, the tasks at a station do not say what its people did. This does, per unit."""

    @property
    def id(self) -> str:
        """The station's."""
        return self.site.id

    @property
    def operators(self) -> int:
        """The count of its people."""
        return self.site.operators

    @property
    def workers(self) -> str | None:
        """Their names, if they have any."""
        return ", ".join(worker.id for worker in self.site.crew) or None

    @property
    def load(self) -> float:
        """The station's mean time per unit."""
        return (
            self.handling + sum(piece.load for piece in self.pieces) if self.worked is None else self.worked
        )

    @property
    def crew(self) -> str:
        """Its workers or its count of operators; empty for one operator without a name."""
        return self.workers or (f"{self.operators} operators" if self.operators > 1 else "")

    @property
    def counted_crew(self) -> str:
        """For a place where long names are cut short."""
        return f"{self.operators}: {self.crew}" if len(self.site.crew) > 1 else self.crew


def losses_of(line: Line) -> str:
    """What the part of a load is called that is not useful."""
    kinds = {"stops": "mtbf", "rework": "rework_rate", "scrap": "scrap_rate"}
    present = [kind for kind, field in kinds.items() if any(getattr(each, field) for each in line.stations)]
    return listed(present or ["stops"]).capitalize()


def under_plan(line: Line, plan: dict[str, Any]) -> list[Workplace]:
    """Each station's tasks under a plan, marked with how they changed."""
    places, added = _places(plan), defaultdict(list)
    for kind in plan.get("equipment_added", ()):
        added[kind["station"]].append(machines(kind.get("count", 1), kind["id"]))

    def piece(job: timing.Job, site: Station) -> Piece:
        at = places[job.task.id]
        change = _change(job.task, at)
        other = next(
            (each for each in at if each != site.id), job.task.station if change == "moved" else None
        )
        decides = change == "shared" and at[0] == site.id
        return Piece(job.task, job.share, _load(line, job, site), change, other, decides, job.helps)

    return [
        _workplace(line, site, jobs, [piece(job, site) for job in jobs], added[site.id])
        for site, jobs in checker.jobs_of(line, list(map(_station_work, plan["stations"])))
    ]


def _station_work(station: dict[str, Any]) -> StationWork:
    staff = {name: station[name] for name in ("operators", "worker", "workers") if name in station}
    return StationWork(station["id"], tuple(TaskShare(**task) for task in station["tasks"]), **staff)


def shares_in(run: dict[str, Any], plan: dict[str, Any]) -> dict[str, float]:
    """The part of the units for which the run kept each shared task. An older result has one a boundary."""
    ran = {station["id"]: station for station in run["stations"]}
    kept = {task["id"]: task["share"] for station in run["stations"] for task in station.get("kept", ())}
    return {name: kept.get(name, ran[at[0]]["share"]) for name, at in _places(plan).items() if at[1:]}


def countable_shares(places: Sequence[Workplace]) -> dict[str, float]:
    """The same under the nearest patterns that an operator can count."""
    kept: dict[str, float] = {}
    for place in places:
        shared = [piece for piece in place.pieces if piece.decides]
        kept |= zip((p.task.id for p in shared), patterns.countable(p.share for p in shared), strict=True)
    return kept


def with_shares(kept: Mapping[str, float], plan: dict[str, Any]) -> dict[str, Any]:
    """The plan with other shares."""
    places = _places(plan)

    def share(task_id: str, here: str) -> float:
        upstream = kept.get(task_id, 1.0)
        return upstream if here == places[task_id][0] else 1 - upstream

    stations = [
        {**s, "tasks": [{"id": task["id"], "share": share(task["id"], s["id"])} for task in s["tasks"]]}
        for s in plan["stations"]
    ]
    return {**plan, "stations": stations}


def without_sharing(plan: dict[str, Any]) -> dict[str, Any]:
    """The plan as moving workers run it: a shared task is at the station with the larger share."""
    home: dict[str, str] = {}
    for station in plan["stations"]:
        for task in station["tasks"]:
            if task["share"] >= 0.5:
                home.setdefault(task["id"], station["id"])
    stations = [
        {**s, "tasks": [{"id": task["id"], "share": 1} for task in s["tasks"] if home[task["id"]] == s["id"]]}
        for s in plan["stations"]
    ]
    return {**plan, "stations": stations}


def as_it_stands(line: Line, absent: Collection[str], plan: dict[str, Any] | None = None) -> list[Workplace]:
    """With `plan`, the tasks that it changes are marked. Empty if the line cannot run without a plan."""
    places = _places(plan) if plan else {}

    def piece(job: timing.Job, site: Station) -> Piece:
        at = places.get(job.task.id) or [site.id]
        other = next((place for place in at if place != site.id), None)
        return Piece(job.task, 1, _load(line, job, site), _change(job.task, at), other)

    staffed = [] if line.unplaced(absent) else checker.jobs_of(line, checker.as_it_stands(line, absent))
    return [_workplace(line, site, jobs, [piece(job, site) for job in jobs]) for site, jobs in staffed]


def _load(line: Line, job: timing.Job, site: Station) -> float:
    return timing.work_in(line, job, site) / timing.speed_of(line, site)


def _workplace(
    line: Line, site: Station, jobs: list[timing.Job], pieces: list[Piece], added: Sequence[str] = ()
) -> Workplace:
    model_loads = {model: timing.load_of(line, site, jobs, model) for model in line.mix}
    handling = site.handling_time / timing.speed_of(line, site)
    return Workplace(site, pieces, model_loads, handling, timing.useful_part(line, site), tuple(added))


def _places(plan: dict[str, Any]) -> dict[str, list[str]]:
    places = defaultdict(list)
    for station in plan["stations"]:
        for task in station["tasks"]:
            places[task["id"]].append(station["id"])
    return places


def _change(task: Task, places: list[str]) -> Change:
    if len(places) > 1:
        return "shared"
    return "placed" if task.station is None else "stays" if places[0] == task.station else "moved"
