"""Who does what, as the line stands and under a plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from lineshare.model import timing
from lineshare.model.line import Line, Station, Task
from lineshare.reports.wording import percent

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

    @property
    def load(self) -> float:
        """The station's mean time per unit."""
        return sum(piece.load for piece in self.pieces)

    @property
    def instruction(self) -> str:
        """For the steady state; a simulated run has sentences of its own."""
        sentences = []
        for piece in self.pieces:
            if piece.change == "shared" and piece.decides:
                sentences.append(
                    f"Keep {piece.label} for {_part(piece.share)}; pass the rest to {piece.other}."
                )
            elif piece.change == "shared":
                sentences.append(f"Do {piece.label} when {piece.other} passes it on: {_part(piece.share)}.")
        plain = "Do every task below for every unit." if self.pieces else "Hand every unit on as it comes."
        return " ".join(sentences) or plain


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
            pieces.append(
                Piece(task, entry["share"], load, change, other, change == "shared" and at[0] == here)
            )
        workplaces.append(_workplace(sites[here], pieces, added[here]))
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


def as_it_stands(line: Line, plan: dict[str, Any] | None = None) -> list[Workplace]:
    """With `plan`, the tasks that it changes are marked. Empty if some task or worker has no station."""
    places = _places(plan) if plan else {}

    def piece(task: Task, site: Station) -> Piece:
        at = places.get(task.id) or [task.station or ""]
        other = next((place for place in at if place != task.station), None)
        return Piece(task, 1, _time(line, task, site), _change(task, at), other)

    sites = [line.staffed(station.id) for station in line.stations]
    return [
        _workplace(site, [piece(task, site) for task in tasks])
        for site, tasks in zip(sites, line.station_tasks, strict=True)
        if not line.homeless_tasks and not line.free_workers
    ]


def _time(line: Line, task: Task, site: Station, shared_by: tuple[Station, Station] | None = None) -> float:
    return timing.work_at(line, task, site, shared_by) / timing.speed_of(line, site)


def _workplace(site: Station, pieces: list[Piece], added: Sequence[str] = ()) -> Workplace:
    worker = site.worker.id if site.worker else None
    return Workplace(site.id, site.speed, pieces, site.operators, worker, tuple(added))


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
