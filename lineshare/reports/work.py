"""Who does what, as the line stands and under a plan."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from lineshare.model.line import Line, Task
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
    workplaces = []
    for station in plan["stations"]:
        here, pieces = station["id"], []
        speed = line.station_named(here).speed
        for entry in station["tasks"]:
            task, at = line.task_by_id[entry["id"]], places[entry["id"]]
            change = _change(task, at)
            other = next(
                (place for place in at if place != here), task.station if change == "moved" else None
            )
            load = task.time * entry["share"] / speed
            pieces.append(
                Piece(task, entry["share"], load, change, other, change == "shared" and at[0] == here)
            )
        workplaces.append(Workplace(here, speed, pieces))
    return workplaces


def as_it_stands(line: Line, plan: dict[str, Any] | None = None) -> list[Workplace]:
    """With `plan`, the tasks that it changes are marked. Empty if some task has no station."""
    places = _places(plan) if plan else {}

    def piece(task: Task, speed: float) -> Piece:
        at = places.get(task.id) or [task.station or ""]
        other = next((place for place in at if place != task.station), None)
        return Piece(task, 1, task.time / speed, _change(task, at), other)

    return [
        Workplace(station.id, station.speed, [piece(task, station.speed) for task in tasks])
        for station, tasks in zip(line.stations, line.station_tasks, strict=True)
        if not line.homeless_tasks
    ]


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
