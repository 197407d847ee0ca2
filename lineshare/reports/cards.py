"""What a station card says of each task, and the size of type at which it fills no more than a page."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lineshare.model import timing
from lineshare.model.wording import counted
from lineshare.reports.drawing import FONT_SIZE, text_width
from lineshare.reports.study import Card, Study
from lineshare.reports.wording import figure, moved_in, percent
from lineshare.reports.work import Piece, Workplace

# In points, within the margins of both A4 and Letter. The sizes below follow cards.css.
_PAGE_WIDTH, _PAGE_HEIGHT = 510, 700
_LINE_HEIGHT = 1.3
_GUTTER = 14
_SETTINGS = ((15, 1), (13, 1), (12, 1), (11, 1), (10, 1), (9, 1), (9, 2), (8, 2), (7, 2))
"""Sizes of type with their count of columns, the easiest to read first."""


class Step(NamedTuple):
    """A task on a card."""

    piece: Piece
    time: str
    """What it takes one of this station's people, when they do it."""
    change: str
    """How it is shared, or where it came from."""
    details: str


class Page(NamedTuple):
    """One printed page of a card, with its size of type in points."""

    steps: list[Step]
    size: int
    columns: int


def steps_of(study: Study, place: Workplace) -> list[Step]:
    """A station's tasks in working order."""
    line, unit = study.line, study.line.time_unit
    site, steps = place.site, []
    for piece in place.pieces:
        task = piece.task
        mean, *by_model = (
            timing.work_at(line, task, site, piece.helps, model) / timing.pace_of(line, site)
            for model in (None, *(line.mix if task.model_times else ()))
        )
        details = [
            f"{model}: {f'{figure(time)} {unit}' if time else 'skip'}"
            for model, time in zip(line.mix, by_model, strict=False)
        ]
        details += [f"With {', '.join(task.needs)}"] if task.needs else []
        time = f"{figure(mean, 3)} {unit}"
        steps.append(Step(piece, time, _change(study, place, piece), " · ".join(details)))
    return steps


def _change(study: Study, place: Workplace, piece: Piece) -> str:
    if piece.change != "shared":
        return f"New here, from {piece.other}" if piece.change == "moved" else ""
    how = f"Keep, or pass to {piece.other}" if piece.decides else f"Only if {piece.other} passes it on"
    part = f"{percent(piece.share)} of units here" if piece.share else "on standby here"
    planned = percent(study.planned_shares[place.id, piece.task.id])
    return f"{how}: {part}" + (f" (planned: {planned})" if planned != percent(piece.share) else "")


def facts_of(study: Study, card: Card) -> dict[str, str]:
    """What else the station's people must know, by label."""
    place, facts = card.place, {}
    if broken := len(study.result.get("violations", ())):
        facts["Caution"] = f"This plan breaks {counted(broken, 'rule')} of the line; its report says which."
    if weights := _weights(study, place):
        facts["To count the work"] = weights
    if card.given_up:
        groups = groupby(card.given_up, lambda piece: piece.other)
        facts["No longer here"] = "; ".join(
            f"{', '.join(p.label for p in gone)} → {to}" for to, gone in groups
        )
    if place.equipment_added:
        facts["Equipment to add"] = ", ".join(place.equipment_added)
    if moved := [moved_in(each) for each in study.of_plan("equipment_moved") if each["to"] == place.id]:
        facts["Equipment to bring"] = ", ".join(moved)
    people = (each for each in study.of_plan("people") if each["station"] == place.id and each["learns"])
    if lessons := [f"{each['id']}: {', '.join(task['task'] for task in each['learns'])}" for each in people]:
        facts["To learn first"] = "; ".join(lessons)
    if place.id in study.buffers:
        size = study.buffers[place.id]
        facts["Buffer places after it"] = "unlimited" if size is None else f"{size:,}"
    speed = f", at speed {figure(place.site.speed)}" if place.site.speed != 1 else ""
    crew = f", over {place.operators} operators" if place.operators > 1 else ""
    facts["Load"] = f"{figure(card.load)} {study.line.time_unit} per unit{crew}{speed}"
    return facts


def _weights(study: Study, place: Workplace) -> str:
    """A threshold in time is of no use on the floor without what each unit counts for."""
    unit, rule = study.line.time_unit, study.boundary_rules.get(place.id, {})
    if "unit_work" not in rule or not rule["threshold"]:
        return ""
    extras = (
        f"{figure(task['passed_work'], 3)} {unit} if task {task['id']} was passed" for task in rule["tasks"]
    )
    return f"each unit counts {figure(rule['unit_work'], 3)} {unit}, plus {', plus '.join(extras)}"


def pages_of(study: Study, card: Card) -> list[Page]:
    """One page in the largest type that fits; only a station too long for the smallest has more."""
    steps, facts = steps_of(study, card.place), facts_of(study, card)
    head = (
        _height(study.title, 10, _PAGE_WIDTH - 220)
        + _height(f"{card.place.id} {card.place.crew}", 26 * 1.1, _PAGE_WIDTH) / 1.1
        + 80
    )
    for size, columns in _SETTINGS:
        rule = _height(card.instruction, (size + 4) * 1.12, _PAGE_WIDTH - 30) / 1.12
        foot = sum(_height(text, size * 0.85, _PAGE_WIDTH - size * 10) + 2 for text in facts.values())
        room = max(_PAGE_HEIGHT - head - rule - foot, _PAGE_HEIGHT / 4)
        if len(parts := list(_filled(steps, size, columns, room))) <= columns:
            return [Page(steps, size, columns)]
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
        height = 1 + size * 0.5 + _height(step.piece.label, size, width)
        height += _height(step.change, size * 0.95, width) + _height(step.details, size * 0.85, width)
        if column and used + height > room:
            yield column
            column, used = [], 0.0
        column.append(step)
        used += height
    yield column


def _height(text: str, size: float, width: float) -> float:
    return math.ceil(text_width(text) * size / FONT_SIZE / width) * size * _LINE_HEIGHT
