"""Who does what, as the line stands and under a plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from lineshare.model import timing
from lineshare.model.line import Line, Station, Task
from lineshare.reports.wording import percent
from lineshare.simulation.instructions import in_turn, keep_or_pass, station_sentence

Change = Literal["stays", "moved", "shared", "placed"]
_LONGEST_COUNTED_PATTERN = 20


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
    shared_by: tuple[Station, Station] | None = None

    @property
    def label(self) -> str:
        """The task's name and id."""
        return f"{self.task.name} ({self.task.id})" if self.task.name else self.task.id


@dataclass(frozen=True)
class Workplace:
    """A station and its tasks, as a chart or a card shows them."""

    id: str
    speed: float
    pieces: list[Piece]
    operators: int = 1
    worker: str | None = None
    equipment_added: tuple[str, ...] = ()
    availability: float = 1.0
    model_loads: Mapping[str, float] = field(default_factory=dict)

    @property
    def load(self) -> float:
        """The station's mean time per unit."""
        return sum(piece.load for piece in self.pieces)

    @property
    def crew(self) -> str:
        """Its worker or its count of operators; empty for one operator without a name."""
        return self.worker or (f"{self.operators} operators" if self.operators > 1 else "")

    @property
    def instruction(self) -> str:
        """For the steady state; a simulated run has sentences of its own."""
        shared = [piece for piece in self.pieces if piece.change == "shared"]
        kept, received = [p for p in shared if p.decides], [p for p in shared if not p.decides]
        turns = in_turn([(piece.task, _part(piece.share)) for piece in kept])
        return station_sentence(
            keep_or_pass(turns, len(kept), kept[0].other or "") if kept else None,
            [piece.task for piece in received],
            received[0].other or "" if received else "",
            has_tasks=bool(self.pieces),
        )


def _part(share: float) -> str:
    ratio = Fraction(share).limit_denominator(_LONGEST_COUNTED_PATTERN)
    if ratio.denominator > 1 and abs(ratio - share) < 1e-6:
        return f"{ratio.numerator} in {ratio.denominator} units"
    return f"{percent(share)} of units"


def under_plan(line: Line, plan: dict[str, Any]) -> list[Workplace]:
    """Each station's tasks under a plan, marked with how they changed."""
    places = _places(plan)
    sites = {s["id"]: line.staffed(s["id"], s.get("operators"), s.get("worker")) for s in plan["stations"]}
    added = defaultdict(list)
    for kind in plan.get("equipment_added", ()):
        added[kind["station"]].append(kind["id"])
    workplaces = []
    for station in plan["stations"]:
        here, pieces = station["id"], []
        for entry in station["tasks"]:
            task, at = line.task_by_id[entry["id"]], places[entry["id"]]
            change = _change(task, at)
            other = next(
                (place for place in at if place != here), task.station if change == "moved" else None
            )
            shared_by = (sites[at[0]], sites[at[1]]) if change == "shared" else None
            load = _time(line, task, sites[here], shared_by) * entry["share"]
            decides = change == "shared" and at[0] == here
            pieces.append(Piece(task, entry["share"], load, change, other, decides, shared_by))
        workplaces.append(_workplace(line, sites[here], pieces, added[here]))
    return workplaces


def with_shares_of(run: dict[str, Any], plan: dict[str, Any]) -> dict[str, Any]:
    """The plan with the shares that the run gave. An older result has one share for all of a boundary."""
    places, ran = _places(plan), {station["id"]: station for station in run["stations"]}
    kept = {task["id"]: task["share"] for station in run["stations"] for task in station.get("kept", ())}

    def share(task_id: str, here: str) -> float:
        first, *others = places[task_id]
        upstream: float = kept.get(task_id, ran[first]["share"]) if others else 1.0
        return upstream if here == first else 1 - upstream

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


def as_it_stands(line: Line, plan: dict[str, Any] | None = None) -> list[Workplace]:
    """With `plan`, the tasks that it changes are marked. Empty if some task or worker has no station."""
    places = _places(plan) if plan else {}

    def piece(task: Task, site: Station) -> Piece:
        at = places.get(task.id) or [task.station or ""]
        other = next((place for place in at if place != task.station), None)
        return Piece(task, 1, _time(line, task, site), _change(task, at), other)

    sites = [line.staffed(station.id) for station in line.stations]
    return [
        _workplace(line, site, [piece(task, site) for task in tasks])
        for site, tasks in zip(sites, line.station_tasks, strict=True)
        if not line.homeless_tasks and not line.free_workers
    ]


def _time(line: Line, task: Task, site: Station, shared_by: tuple[Station, Station] | None = None) -> float:
    return timing.work_at(line, task, site, shared_by) / timing.speed_of(line, site)


def _workplace(line: Line, site: Station, pieces: list[Piece], added: Sequence[str] = ()) -> Workplace:
    worker = site.worker.id if site.worker else None
    model_loads = {
        model: sum(p.share * timing.work_at(line, p.task, site, p.shared_by, model) for p in pieces)
        / timing.speed_of(line, site)
        for model in line.mix
    }
    return Workplace(
        site.id, site.speed, pieces, site.operators, worker, tuple(added), site.availability, model_loads
    )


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
