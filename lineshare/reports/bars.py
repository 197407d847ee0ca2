"""One station's bar in a yamazumi, standing or lying: its tasks, its stops, and its models' loads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from lineshare.model.wording import task_mark
from lineshare.reports.drawing import element, fitted, text_width, wrapped
from lineshare.reports.wording import figure, percent
from lineshare.reports.work import Piece, Workplace

MODEL_PITCH = 7
_LINE_HEIGHT = 12
_SHAPES = (
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
    "m-3 -3h6v6h-6z",
    "m0 -4l4 7h-8z",
    "m0 -4.5l4 4.5l-4 4.5l-4 -4.5z",
    "m0 4l4 -7h-8z",
)
MOST_MODELS = len(_SHAPES)


class Track(NamedTuple):
    """Where a bar goes: across from `edge`, and along from `zero` by `scale` pixels for each unit of time."""

    edge: float
    breadth: float
    zero: float
    scale: float
    is_upright: bool

    def point(self, across: float, load: float) -> tuple[float, float]:
        """The x and y of a load, so far from the edge."""
        if self.is_upright:
            return self.edge + across, self.zero - load * self.scale
        return self.zero + load * self.scale, self.edge + across

    def box(self, start: float, load: float) -> dict[str, float]:
        """The attributes of a block that starts at one load and adds another."""
        x, y = self.point(0, start + load if self.is_upright else start)
        length = load * self.scale
        width, height = (self.breadth, length) if self.is_upright else (length, self.breadth)
        return {"x": x, "y": y, "width": width, "height": height}


def model_loads(place: Workplace) -> dict[str, float]:
    """Those that a chart shows: every model's, or of many the lightest and the heaviest."""
    loads = place.model_loads
    if len(loads) > MOST_MODELS:
        return {"Lightest model": min(loads.values()), "Heaviest model": max(loads.values())}
    return dict(loads) if len(loads) > 1 else {}


def model_mark(number: int, start: tuple[float, float], end: tuple[float, float], *hint: Markup) -> Markup:
    """A thin line with the model's own shape at its end."""
    path = "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*start, *end) + _SHAPES[number]
    return element("path", hint, d=path, class_=f"model model-{number}")


@dataclass(frozen=True)
class Bars:
    """Draws the bars of one chart."""

    unit: str
    is_after: bool
    hatching: str
    """The fill of a shared task."""
    losses: str

    def bar(self, place: Workplace, track: Track) -> Markup:
        """The models' lines run beside the track."""
        parts = []
        if place.worked is not None:
            hint = element(
                "title", f"What its people did, wherever they worked: {figure(place.load)} {self.unit}"
            )
            return element("rect", hint, class_="stays", **track.box(0, place.load))
        if below := place.handling * place.useful:
            hint = element("title", f"Handling: {figure(below)} {self.unit}")
            parts.append(element("rect", hint, class_="handling", **track.box(0, below)))
        for piece in place.pieces:
            load = piece.load * place.useful
            box = track.box(below, load)
            hint = element("title", f"{piece.label}: {figure(load)} {self.unit}{self._note(piece)}")
            fill = {"fill": self.hatching} if piece.change == "shared" else {}
            parts += [element("rect", hint, class_=piece.change, **box, **fill), *_labels(piece, **box)]
            below += load
        if place.useful < 1:
            hint = element("title", f"{self.losses}: {percent(1 - place.useful)} of its working time")
            parts.append(element("rect", hint, class_="down", **track.box(below, place.load - below)))
        for number, (model, load) in enumerate(model_loads(place).items()):
            across = track.breadth + (number + 0.8) * MODEL_PITCH
            hint = element("title", f"{model}: {figure(load)} {self.unit}")
            parts.append(model_mark(number, track.point(across, 0), track.point(across, load), hint))
        return element("g", parts)

    def _note(self, piece: Piece) -> str:
        if piece.change == "moved":
            return f", moved {'from' if self.is_after else 'to'} {piece.other}"
        part = f" ({percent(piece.share)} of units here)" if self.is_after else ""
        return f", shared with {piece.other}{part}" if piece.change == "shared" else ""


def _labels(piece: Piece, x: float, y: float, width: float, height: float) -> Iterator[Markup]:
    lines = _words(piece, width - 4, min(5, int((height - 1) // _LINE_HEIGHT)))
    first = y + height / 2 + 4 - _LINE_HEIGHT * (len(lines) - 1) / 2
    for row, text in enumerate(lines):
        yield element(
            "text", text, x=x + width / 2, y=first + _LINE_HEIGHT * row, class_=f"mid on-{piece.change}"
        )


def _words(piece: Piece, width: float, rows: int) -> list[str]:
    """The name if all of it fits, and else the id, which tells tasks apart as a name's start does not."""
    task, share = piece.task, f"{piece.share:.0%}" if piece.share < 1 else ""
    mark = task_mark(task)
    if rows < 1:
        return []
    for words in (task.name, mark):
        text = " ".join(f"{words or mark} {share and f'({share})'}".split())
        if " ".join(lines := wrapped(text, width, rows)) == text:
            if words != task.name and task.name and not share and width > 90:
                return wrapped(f"{mark} {task.name}", width, rows)
            return lines
    if text_width(mark) <= width:
        return [mark]
    return [fitted(mark, width)] if width > 60 else []
