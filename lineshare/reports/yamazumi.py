"""Each station's tasks stacked to its load, before and after, on one scale."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from lineshare.reports.drawing import Axis, element, fitted, wrapped
from lineshare.reports.study import Study
from lineshare.reports.wording import figure, percent
from lineshare.reports.work import Piece, Workplace

_MOST_SIDE_BY_SIDE = 6
_MOST_IN_A_PANEL = 16
_LEFT, _TOP, _BOTTOM = 42, 26, 40
_LABEL_HEIGHT = 13


class Panel(NamedTuple):
    """One chart: a stretch of the line, before or after."""

    title: str
    cycle_time: float
    svg: Markup


class Yamazumi:
    """The stacked charts of a study's station loads."""

    def __init__(self, study: Study) -> None:
        self._unit, self._target = study.line.time_unit, study.target
        sides = (
            {"Before": study.before, "After": study.after} if study.plan else {"As it stands": study.before}
        )
        self._sides = {title: places for title, places in sides.items() if places}
        self._count = max(map(len, self._sides.values()), default=0)
        self.side_by_side = len(self._sides) == 2 and self._count <= _MOST_SIDE_BY_SIDE
        self._width = 480 if self.side_by_side else 980
        self._height = 340 if self._count <= _MOST_IN_A_PANEL else 270
        self._peaks = {title: max(place.load for place in places) for title, places in self._sides.items()}
        highest = max(self._peaks.values(), default=1)
        if self._target and self._target > 2 * highest:
            self._target = None
        self._axis = Axis.over(0, max(highest, self._target or 0), 8)

    def groups(self) -> Iterator[list[Panel]]:
        """A long line is cut into stretches, each with its panels."""
        if not self._count:
            return
        size = math.ceil(self._count / math.ceil(self._count / _MOST_IN_A_PANEL))
        for start in range(0, self._count, size):
            yield [
                self._panel(side, part, start, size)
                for side, places in self._sides.items()
                if (part := places[start : start + size])
            ]

    def _y(self, load: float) -> float:
        return self._height - _BOTTOM - self._axis.part(load) * (self._height - _BOTTOM - _TOP)

    def _rule(self, value: float, style: str) -> Markup:
        return element("line", x1=_LEFT, x2=self._width, y1=self._y(value), y2=self._y(value), class_=style)

    def _panel(self, side: str, places: list[Workplace], start: int, size: int) -> Panel:
        title = side if len(self._sides) == 2 or side != "After" else "The plan"
        if size < self._count:
            title += f", stations {start + 1} to {start + len(places)}"
        peak, pitch = self._peaks[side], min(200.0, (self._width - _LEFT) / size)
        ticks = (
            self._rule(tick, "grid")
            + element("text", figure(tick), x=_LEFT - 6, y=self._y(tick) + 4, class_="end")
            for tick in self._axis.ticks
        )
        svg = element(
            "svg",
            ticks,
            element("text", self._unit, x=_LEFT - 6, y=11, class_="end"),
            (self._stack(place, _LEFT + at * pitch, pitch, side) for at, place in enumerate(places)),
            self._rule(peak, "cycle"),
            self._rule(self._target, "target") if self._target else "",
            (self._labels(place, _LEFT + (at + 0.5) * pitch, pitch, peak) for at, place in enumerate(places)),
            viewBox=f"0 0 {self._width} {self._height}",
            role="img",
            aria_label=f"{title}: the load of each station. The largest is {figure(peak)} {self._unit}.",
        )
        return Panel(title, peak, svg)

    def _stack(self, place: Workplace, left: float, pitch: float, side: str) -> Markup:
        x, width, below, blocks = left + pitch * 0.06, pitch * 0.88, 0.0, []
        for piece in place.pieces:
            top, bottom = self._y(below + piece.load), self._y(below)
            below += piece.load
            hint = f"{piece.label}: {figure(piece.load)} {self._unit}{_note(piece, side)}"
            size = {"width": width, "height": bottom - top}
            blocks.append(element("rect", element("title", hint), x=x, y=top, class_=piece.change, **size))
            if bottom - top >= _LABEL_HEIGHT:
                blocks += _piece_labels(piece, x + width / 2, (top + bottom) / 2 + 4, width - 4, bottom - top)
        return element("g", blocks)

    def _labels(self, place: Workplace, x: float, pitch: float, peak: float) -> Markup:
        style = "mid halo strong" if place.load >= peak * (1 - 1e-9) else "mid halo"
        name, room = place.id, (pitch - 2) / 1.12
        lines = wrapped(name, room, 2)
        if " ".join(lines) != name and len(name) > 8:
            # Stations' names tend to differ at their ends, so a long one keeps its end.
            lines = [fitted(name, room), fitted(name[::-1], room)[::-1]]
        return element(
            "g",
            element("title", name),
            element("text", figure(place.load, 3), x=x, y=self._y(place.load) - 5, class_=style),
            (
                element("text", text, x=x, y=self._y(0) + 16 + 13 * row, class_="mid strong")
                for row, text in enumerate(lines)
            ),
        )


def _note(piece: Piece, side: str) -> str:
    if piece.change == "moved":
        return f", moved {'from' if side == 'After' else 'to'} {piece.other}"
    part = f" ({percent(piece.share)} of units here)" if side == "After" else ""
    return f", shared with {piece.other}{part}" if piece.change == "shared" else ""


def _piece_labels(piece: Piece, x: float, y: float, width: float, height: float) -> list[Markup]:
    name = piece.task.name if piece.task.name and width > 60 else piece.task.id
    share, room = f"{piece.share:.0%}" if piece.share < 1 else "", min(3, int(height // _LABEL_HEIGHT))
    if share and room == 1:
        lines = [f"{fitted(name, width - 28)} {share}" if width > 80 else share]
    else:
        lines = [*wrapped(name, width, room - bool(share)), *([share] if share else [])]
    first = y - 6 * (len(lines) - 1)
    return [
        element("text", text, x=x, y=first + 12 * row, class_=f"mid on-{piece.change}")
        for row, text in enumerate(lines)
    ]
