"""What the charts share: elements that escape their text, axes, and labels cut to fit."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Self

from markupsafe import Markup, escape

FONT_SIZE = 11
_LETTER_WIDTH = 6.0


def element(tag: str, *children: str | Iterable[str], **attributes: float | str) -> Markup:
    """Attribute names are written with `_` for `-`, and `class_` for class."""
    written = ""
    for name, value in attributes.items():
        shown = round(value, 1) if isinstance(value, float) else escape(value)
        written += f' {name.rstrip("_").replace("_", "-")}="{shown}"'
    parts = (part for child in children for part in ([child] if isinstance(child, str) else child))
    return Markup(f"<{tag}{written}>{''.join(map(escape, parts))}</{tag}>")


def chart(*children: str | Iterable[str], **attributes: float | str) -> Markup:
    """An SVG element that chart.css styles."""
    return element("svg", *children, class_="lineshare-chart", **attributes)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """In pixels, at the charts' font size and in a wide font."""
    return _LETTER_WIDTH * sum(map(_letter_width, text))


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    return 1.7 if letter in "mwMW%@" else 1.3 if letter.isupper() else 0.6 if letter in "fijlrt .," else 1.15


def fitted(text: str, width: float) -> str:
    """The text, cut with an ellipsis if it is wider than `width` pixels; if possible, after a word."""
    if text_width(text) <= width:
        return text
    used = accumulate(map(text_width, text), initial=text_width("…"))
    kept = text[: max(0, sum(each <= width for each in used) - 1)]
    return f"{kept if text[len(kept)] == ' ' else kept.rpartition(' ')[0] or kept}…"


def shortened(name: str, width: float) -> str:
    """Cut in the middle, since stations' names tend to differ at one of their ends."""
    if text_width(name) <= width:
        return name
    return fitted(name, width / 2) + fitted(name[::-1], width / 2)[-2::-1]


def wrapped(text: str, width: float, most_lines: int) -> list[str]:
    """Broken between words; what does not fit is cut."""
    lines: list[str] = []
    for word in text.split():
        if lines and (len(lines) == most_lines or text_width(f"{lines[-1]} {word}") <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [fitted(line, width) for line in lines]


@dataclass(frozen=True)
class Axis:
    """A chart's scale, from its first tick to its last."""

    ticks: list[float]

    @classmethod
    def over(cls, low: float, high: float, most_steps: int = 6) -> Self:
        """Round ticks that reach from `low` to `high`."""
        if high - low <= 1e-6 * abs(high):
            low, high = low * 0.95, high * 1.05 or 1
        power = 10.0 ** math.floor(math.log10((high - low) / most_steps))
        step = next(n * power for n in (1, 2, 5, 10, 20) if n * power * most_steps >= high - low)
        return cls(
            [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
        )

    def part(self, value: float) -> float:
        """From 0 at the first tick to 1 at the last."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
