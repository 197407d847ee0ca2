"""Each station's tasks stacked to its load, before and after, on one scale."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from lineshare.reports.bars import MODEL_PITCH, Bars, Track, model_loads, model_mark
from lineshare.reports.drawing import Axis, chart, element, fitted, text_width, wrapped
from lineshare.reports.study import Study
from lineshare.reports.wording import figure, percent
from lineshare.reports.work import Workplace, losses_of

_MOST_UPRIGHT = 10
_MOST_SIDE_BY_SIDE = 6
_WIDTH, _HALF_WIDTH = 980, 480
_BOLD = 1.14
_TEXT_ROW = 13
# Upright bars.
_LEFT, _TOP, _FLOOR = 42, 26, 300
# Lying bars.
_WIDEST_NAME, _BAR, _ROOM_FOR_LOAD, _PAGE_HEIGHT = 230, 18, 56, 1180


class Panel(NamedTuple):
    """One chart: a stretch of the line before or after, or both beside each other."""

    title: str
    caption: str
    svg: Markup


class Yamazumi:
    """The charts of a study's station loads. Bars stand while the names fit under them, and else lie."""

    def __init__(self, study: Study) -> None:
        self._study, self._unit, self._target = study, study.line.time_unit, study.target
        sides = {"Before": study.before, "After": study.after}
        if not (study.before and study.after):
            sides = {"As it stands": study.before, "The plan": study.after}
        self._sides = {title: places for title, places in sides.items() if places}
        self._places = [*study.before, *study.after]
        self._count = max(map(len, self._sides.values()), default=0)
        self._models = list(model_loads(self._places[0])) if self._places else []
        self._peaks = {title: _peak(study, places) for title, places in self._sides.items()}
        self._peak_name = "largest load" if study.runs else "cycle time"
        highest = max((max([p.load, *model_loads(p).values()]) for p in self._places), default=1)
        if self._target and self._target > 2 * highest:
            self._target = None
        self._reach = max(highest, self._target or 0)
        self._axis = Axis.over(0, self._reach, 8)
        self.side_by_side = (
            len(self._sides) == 2
            and self._count <= _MOST_SIDE_BY_SIDE
            and not self._models
            and self._names_fit(_HALF_WIDTH)
        )
        self._is_upright = self._count <= _MOST_UPRIGHT and self._names_fit(_WIDTH)

    def legend(self) -> list[Markup]:
        """A small picture and its meaning, for each kind of mark that the charts have."""
        changes = {piece.change for place in self._study.after for piece in place.pieces}
        blocks = {
            "stays": "Task that stays" if len(self._sides) == 2 else "Task",
            "moved": "moved" in changes and "Moved for good",
            "shared": "shared" in changes and "Shared with a neighbour (% of units)",
            "handling": any(place.handling for place in self._places) and "Handling",
            "down": any(place.useful < 1 for place in self._places) and losses_of(self._study.line),
        }
        name = self._hatching_name("legend")
        marks = []
        for style, words in blocks.items():
            fill = {"fill": _fill(name)} if style == "shared" else {}
            block = element("rect", x=1, y=1, width=24, height=12, class_=style, **fill)
            marks += [(_hatching(name) + block if fill else block, words)] if words else []
        for style, words in (
            ("cycle", self._peak_name.capitalize()),
            ("target", bool(self._target) and "Target"),
        ):
            marks += [(element("line", x1=0, x2=26, y1=7, y2=7, class_=style), words)] if words else []
        mix = self._study.line.mix
        for number, model in enumerate(self._models):
            words = (
                f"{model} alone ({percent(mix[model])} of units)" if len(mix) == len(self._models) else model
            )
            marks.append((model_mark(number, (1, 7), (20, 7)), words))
        return [
            element("span", chart(mark, width=26, height=14, aria_hidden="true"), f" {words}")
            for mark, words in marks
        ]

    def groups(self) -> Iterator[list[Panel]]:
        """The panels that belong on one page. A long line is cut into stretches."""
        if self._is_upright:
            yield [self._upright(side, places) for side, places in self._sides.items()]
            return
        ids = list(dict.fromkeys(place.id for place in self._places))
        by_id = {side: {place.id: place for place in places} for side, places in self._sides.items()}
        width = min(_WIDEST_NAME, max(text_width(name) for name in ids) * _BOLD + 1)
        names = {name: _name_lines(name, width) for name in ids}
        pitch = max(_BAR + 7 + MODEL_PITCH * len(self._models), _TEXT_ROW * max(map(len, names.values())) + 4)
        size = math.ceil(len(ids) / math.ceil(len(ids) / (_PAGE_HEIGHT // pitch)))
        for start in range(0, len(ids), size):
            stretch = {name: names[name] for name in ids[start : start + size]}
            part = f", stations {start + 1} to {start + len(stretch)}" if size < len(ids) else ""
            yield [self._lying(by_id, stretch, width + 10, pitch, part)]

    def _pitch(self, width: int) -> float:
        return min(200.0, (width - _LEFT) / max(1, self._count))

    def _names_fit(self, width: int) -> bool:
        room = (self._pitch(width) - 2) / _BOLD
        texts = [" ".join(text.split()) for place in self._places for text in (place.id, place.counted_crew)]
        is_wide_enough = self._pitch(width) - MODEL_PITCH * len(self._models) >= 64
        return is_wide_enough and all(" ".join(wrapped(text, room, 2)) == text for text in texts)

    def _hatching_name(self, title: str) -> str:
        """Charts of several results may stand in one document, and none may depend on another's."""
        mark = f"{title} {self._peaks} {self._study.result['explanation']}"
        return f"lineshare-{hashlib.sha256(mark.encode()).hexdigest()[:8]}"

    def _rules(self, track: Track, side: str, ticks: list[float]) -> tuple[list[Markup], list[Markup]]:
        """Across a track as broad as the chart: the lines behind the bars, and those in front."""

        def rule(load: float, style: str) -> Markup:
            (x1, y1), (x2, y2) = track.point(0, load), track.point(track.breadth, load)
            return element("line", x1=x1, x2=x2, y1=y1, y2=y2, class_=style)

        in_front = [
            rule(self._peaks[side], "cycle"),
            *([rule(self._target, "target")] if self._target else []),
        ]
        return [rule(tick, "grid") for tick in ticks], in_front

    def _bars(self, side: str, hatching: str) -> Bars:
        is_after = self._sides[side] is self._study.after
        return Bars(self._unit, is_after, _fill(hatching), losses_of(self._study.line))

    def _load(self, place: Workplace, side: str, x: float, y: float, style: str = "") -> Markup:
        strong = " strong" if place.load >= self._peaks[side] * (1 - 1e-9) else ""
        return element("text", figure(place.load, 3), x=x, y=y, class_=f"{style}halo{strong}")

    def _panel(
        self, title: str, sides: Sequence[str], parts: list[Markup], width: int, height: float
    ) -> Panel:
        peaks = " and ".join(f"{figure(self._peaks[side])} {self._unit}" for side in sides)
        svg = chart(
            _hatching(self._hatching_name(title)),
            parts,
            viewBox=f"0 0 {width} {height:g}",
            role="img",
            aria_label=f"{title}: the load of each station. The largest is {peaks}.",
        )
        return Panel(title, f"{self._peak_name} {peaks}", svg)

    def _upright(self, side: str, places: list[Workplace]) -> Panel:
        width = _HALF_WIDTH if self.side_by_side else _WIDTH
        pitch, bars = self._pitch(width), self._bars(side, self._hatching_name(side))
        whole = Track(_LEFT, width - _LEFT, _FLOOR, (_FLOOR - _TOP) / self._axis.ticks[-1], True)
        parts, in_front = self._rules(whole, side, self._axis.ticks)
        parts.append(element("text", self._unit, x=_LEFT - 6, y=11, class_="end"))
        for tick in self._axis.ticks:
            parts.append(
                element("text", figure(tick), x=_LEFT - 6, y=whole.point(0, tick)[1] + 4, class_="end")
            )
        most_rows, room = 1, (pitch - 2) / _BOLD
        for at, place in enumerate(places):
            breadth = pitch * 0.88 - MODEL_PITCH * len(self._models)
            track = whole._replace(edge=_LEFT + (at + 0.06) * pitch, breadth=breadth)
            x, top = track.point(breadth / 2, place.load)
            parts.append(bars.bar(place, track))
            in_front.append(self._load(place, side, x, top - 5, "mid "))
            rows = [(text, "mid strong") for text in wrapped(place.id, room, 2)]
            rows += [(text, "mid") for text in wrapped(place.counted_crew, pitch - 2, 2)]
            for row, (text, style) in enumerate(rows):
                x = _LEFT + (at + 0.5) * pitch
                parts.append(element("text", text, x=x, y=_FLOOR + 16 + _TEXT_ROW * row, class_=style))
            most_rows = max(most_rows, len(rows))
        return self._panel(side, [side], parts + in_front, width, _FLOOR + 10 + _TEXT_ROW * most_rows)

    def _lying(
        self,
        sides: dict[str, dict[str, Workplace]],
        names: dict[str, list[str]],
        left: float,
        pitch: int,
        part: str,
    ) -> Panel:
        title, top, span = " and ".join(sides).capitalize() + part, 38, (_WIDTH - left) / len(sides)
        crew_room = min(110.0, max(text_width(place.counted_crew) for place in self._places))
        scale = (span - _ROOM_FOR_LOAD - crew_room - 6 * bool(crew_room)) / self._reach
        ticks = [tick for tick in self._axis.ticks if tick <= self._reach]
        parts = [
            element("rect", x=0, y=top + at * pitch, width=_WIDTH, height=pitch, class_="band")
            for at in range(0, len(names), 2)
        ]
        for at, (name, lines) in enumerate(names.items()):
            first = top + (at + 0.5) * pitch + 4 - _TEXT_ROW * (len(lines) - 1) / 2
            texts = (
                element("text", t, x=4, y=first + _TEXT_ROW * n, class_="strong") for n, t in enumerate(lines)
            )
            parts.append(element("g", element("title", name), texts))
        for column, (side, places) in enumerate(sides.items()):
            whole = Track(top, pitch * len(names), left + column * span, scale, False)
            behind, in_front = self._rules(whole, side, ticks)
            parts += [element("text", f"{side} ({self._unit})", x=whole.zero, y=13, class_="strong"), *behind]
            for tick in ticks:
                parts.append(
                    element("text", figure(tick), x=whole.point(0, tick)[0], y=top - 6, class_="mid")
                )
            bars = self._bars(side, self._hatching_name(title))
            for at, name in enumerate(names):
                margin = (pitch - _BAR - MODEL_PITCH * len(self._models)) / 2
                track = whole._replace(edge=top + at * pitch + margin, breadth=_BAR)
                if place := places.get(name):
                    x, y = track.point(_BAR - 5, self._reach)
                    parts.append(bars.bar(place, track))
                    in_front.append(self._load(place, side, x + 7, y))
                    if place.counted_crew:
                        crew = fitted(place.counted_crew, crew_room)
                        parts.append(element("text", crew, x=x + _ROOM_FOR_LOAD - 12, y=y))
                else:
                    gap = "closed" if column else "not there yet"
                    parts.append(element("text", gap, x=whole.zero + 4, y=track.edge + _BAR - 5))
            parts += in_front
        return self._panel(title, list(sides), parts, _WIDTH, top + pitch * len(names) + 2)


def _peak(study: Study, places: list[Workplace]) -> float:
    """The result's own figure if it is the same but for rounding, so that both are shown alike."""
    peak = max(place.load for place in places)
    stated = (study.plan, study.result.get("baseline") if study.kind == "solve" else None)
    times = (plan["cycle_time"] for plan in stated if plan and plan["cycle_time"])
    return next((time for time in times if math.isclose(time, peak)), peak)


def _name_lines(name: str, width: float) -> list[str]:
    room = width / _BOLD
    lines = wrapped(name, room, 3)
    if " ".join(lines) == " ".join(name.split()):
        return lines
    # Stations' names tend to differ at their ends, so a long one keeps its end.
    return [*wrapped(name, room, 2), fitted(name[::-1], room)[::-1]]


def _fill(name: str) -> str:
    return f"url(#{name}) #ffe2b5"


def _hatching(name: str) -> Markup:
    stripes = [
        element("path", d="M0 0h7v7h-7z", fill="#ffe2b5"),
        element("path", d="M0 0h2v7h-2z", fill="#eea033"),
    ]
    tilted = {"patternUnits": "userSpaceOnUse", "patternTransform": "rotate(45)"}
    return element("defs", element("pattern", stripes, id=name, width=7, height=7, **tilted))
