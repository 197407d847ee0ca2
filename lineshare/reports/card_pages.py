"""The size of type at which a card fills no more than a page."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lineshare.reports.cards import Card, Step
from lineshare.reports.drawing import FONT_SIZE, text_width

# In points, within the margins of both A4 and Letter. The sizes below follow cards.css.
_PAGE_WIDTH, _PAGE_HEIGHT = 510, 700
_LINE_HEIGHT = 1.3
_GUTTER = 14
_MARGINS_AND_APPROVAL = 120
_SETTINGS = ((15, 1), (13, 1), (12, 1), (11, 1), (10, 1), (9, 1), (9, 2), (8, 2), (7, 2))
"""Sizes of type with their count of columns, the easiest to read first."""


class Page(NamedTuple):
    """One printed page of a card, with its size of type in points."""

    steps: list[Step]
    size: int
    columns: int


def pages_of(card: Card, origin: str) -> list[Page]:
    """One page in the largest type that fits; only a station too long for the smallest has more."""
    head = (
        _height(origin, 10, _PAGE_WIDTH - 220)
        + _height(f"{card.heading} {card.crew}", 26 * 1.1, _PAGE_WIDTH) / 1.1
        + _MARGINS_AND_APPROVAL
    )
    for size, columns in _SETTINGS:
        rule = sum(_height(text, (size + 1) * 1.12, _PAGE_WIDTH - 30) / 1.12 + 5 for text in card.orders)
        foot = sum(
            max(_height(label, size * 0.85, size * 11), _height(text, size * 0.85, _PAGE_WIDTH - size * 12))
            + 2
            for label, text in card.facts.items()
        )
        room = max(_PAGE_HEIGHT - head - rule - foot, _PAGE_HEIGHT / 8)
        if len(parts := list(_filled(card.steps, size, columns, room))) <= columns:
            return [Page(card.steps, size, columns)]
    return [
        Page([step for part in parts[at : at + columns] for step in part], size, columns)
        for at in range(0, len(parts), columns)
    ]


def _filled(steps: list[Step], size: int, columns: int, room: float) -> Iterator[list[Step]]:
    """The steps that each column takes."""
    width = (_PAGE_WIDTH - _GUTTER * (columns - 1)) / columns - size * 6
    column: list[Step] = []
    used = 0.0
    for step in steps:
        height = 1 + size * 0.5 + _height(f"{step.mark}  {step.name}", size, width)
        height += _height(step.change, size * 0.95, width) + _height(step.details, size * 0.85, width)
        height += sum(_height(row.caption, size * 0.85, width) + size * 2.6 for row in step.rows)
        if column and used + height > room:
            yield column
            column, used = [], 0.0
        column.append(step)
        used += height
    yield column


def _height(text: str, size: float, width: float) -> float:
    return math.ceil(text_width(text) * size / FONT_SIZE / width) * size * _LINE_HEIGHT
