"""The station cards: each station's orders, its tasks in working order, and what else to know."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from lineshare.model import timing
from lineshare.model.line import Task
from lineshare.model.wording import machines, task_mark
from lineshare.reports.changes import changes_of
from lineshare.reports.language import language
from lineshare.reports.options import ReportOptions
from lineshare.reports.orders import decision_at, marked_place, orders_at, spoken
from lineshare.reports.study import Study
from lineshare.reports.wording import figure
from lineshare.reports.work import Piece, Workplace
from lineshare.simulation.rules import rule_named

_MOST_BOXES = 12
_MOST_ROWS_BY_MODEL = 4


class Boxes(NamedTuple):
    """A pattern to count, or the places of a buffer. Each box has its word, and whether it stands out."""

    caption: str
    boxes: list[tuple[str, bool]]


class Step(NamedTuple):
    """A task on a card."""

    mark: str
    name: str
    time: str
    """What it takes one of this station's people, when they do it; empty where that goes by model."""
    style: str = ""
    change: str = ""
    """How it is shared, or where it came from."""
    details: str = ""
    rows: tuple[Boxes, ...] = ()


class Card(NamedTuple):
    """What one station's people, or the floaters, are told."""

    heading: str
    crew: str
    position: str
    orders: list[str]
    steps: list[Step]
    facts: dict[str, str]


class Cards:
    """Those of a study."""

    def __init__(self, study: Study, options: ReportOptions) -> None:
        self._study, self._places, self.words = study, study.by_cards, language(options.language)
        self._changed_only = options.changed_only
        self._buffers = study.buffers
        if not study.runs and study.is_simulated:
            self._buffers = {
                place.id: study.line.station_named(place.id).buffer for place in self._places[:-1]
            }
        movement = rule_named(study.card_run["rule"]).movement if study.card_run else None
        if movement and not movement.guests_are_helpers:
            # Everyone works at every station, so no card is one person's.
            self._places = [replace(place, site=replace(place.site, crew=())) for place in self._places]
        self._homes = {place.id: place.pieces for place in study.before}
        self._in_order = [(place.id, piece.task) for place in self._places for piece in place.pieces]

    def __iter__(self) -> Iterator[Card]:
        study, usual = self._study, ([self.words.say("do_all")], [self.words.say("hand_on")])
        changes = changes_of(study) if self._changed_only else []
        changed = {
            name for change in changes if change.action != "Keep" for name in (change.station, change.other)
        }
        for at, place in enumerate(self._places):
            orders = orders_at(study, at, self.words)
            if not self._changed_only or place.id in changed or orders not in usual or self._gone(place):
                yield self._card(at, place, orders)
        if floaters := (study.card_run or {}).get("heads", 0) - sum(
            place.operators for place in self._places
        ):
            yield from [self._floaters_card(floaters)] if floaters > 0 else []

    def _card(self, at: int, place: Workplace, orders: list[str]) -> Card:
        words = self.words
        return Card(
            place.id,
            place.workers or (words.say("operators", count=place.operators) if place.operators > 1 else ""),
            words.say("station_of", number=at + 1, count=len(self._places)),
            orders,
            list(self._steps(at, place)),
            {words.say(key): text for key, text in self._facts(place) if text},
        )

    def _floaters_card(self, count: int) -> Card:
        words = self.words
        steps = [
            Step(
                place.id,
                "",
                self._time(sum((piece.load for piece in place.pieces), place.handling) * place.useful),
                details=", ".join(spoken(piece.task) for piece in place.pieces),
            )
            for place in self._places
        ]
        orders = [words.say("floater_goes", first=self._places[0].id), words.say("floater_weighs")]
        crew = words.say("operators", count=count) if count > 1 else ""
        return Card(words.say("floater"), crew, "", orders, steps, {words.say("output"): self._output()})

    def _steps(self, at: int, place: Workplace) -> Iterator[Step]:
        run = self._study.card_run
        if not (reach := run and run["stations"][at].get("reach")):
            yield from (self._own_step(at, place, piece) for piece in place.pieces)
            return
        first, last = map([task.id for _, task in self._in_order].index, (reach[0], reach[-1]))
        for home, task in self._in_order[first : last + 1]:
            step = self._step(place, task, helps=home != place.id)
            away = self.words.say("reached_at", station=home)
            yield step if home == place.id else step._replace(style="reached", change=away)

    def _step(self, place: Workplace, task: Task, *, helps: bool) -> Step:
        line, site = self._study.line, place.site
        mean, *by_model = (
            timing.work_at(line, task, site, helps, model) / timing.pace_of(line, site)
            for model in (None, *(line.mix if task.model_times else ()))
        )
        differs = len(set(by_model)) > 1
        details = [
            f"{model}: {self._time(time) if time else self.words.say('skip')}"
            for model, time in zip(line.mix, by_model if differs else (), strict=False)
        ]
        details += [self.words.say("needs", equipment=", ".join(task.needs))] if task.needs else []
        return Step(
            task_mark(task), task.name or "", "" if differs else self._time(mean), details=" · ".join(details)
        )

    def _own_step(self, at: int, place: Workplace, piece: Piece) -> Step:
        step, words = (
            self._step(place, piece.task, helps=piece.helps)._replace(style=piece.change),
            self.words,
        )
        if piece.decides:
            change = words.say("keep_or_pass", next=piece.other)
            return step._replace(change=change, rows=tuple(self._rows(at, place, piece)))
        if piece.change == "shared":
            return step._replace(change=words.say("if_tagged", tag=step.mark))
        return (
            step._replace(change=words.say("moved_from", station=piece.other))
            if piece.change == "moved"
            else step
        )

    def _rows(self, at: int, place: Workplace, piece: Piece) -> Iterator[Boxes]:
        study, words = self._study, self.words
        decision = decision_at(study, place)
        if decision.patterns:
            letters = decision.patterns[piece.task.id]
            boxes = [(words.say("keep" if letter == "K" else "pass"), letter == "P") for letter in letters]
            models = [model for model in study.line.mix if (piece.task.model_times or {}).get(model) != 0]
            has_rows = decision.by_model and len(models) <= _MOST_ROWS_BY_MODEL and len(letters) > 1
            yield from (Boxes(model, boxes) for model in (models if has_rows else [""]))
        elif piece is next(each for each in place.pieces if each.decides):
            mark = marked_place(study, at, decision) or 0
            places = range(1, min(_MOST_BOXES, study.buffers.get(place.id) or _MOST_BOXES) + 1)
            boxes = [(words.say("mark") if number == mark else "", number == mark) for number in places]
            yield from [Boxes(words.say("buffer_to", next=piece.other), boxes)] if mark in places else []

    def _gone(self, place: Workplace) -> list[Piece]:
        here = {piece.task.id for piece in place.pieces}
        return [piece for piece in self._homes.get(place.id, ()) if piece.task.id not in here]

    def _facts(self, place: Workplace) -> Iterator[tuple[str, str]]:
        study, words, tasks = self._study, self.words, self._study.line.task_by_id
        yield "caution", words.say("breaks_rules") if study.result.get("violations") else ""
        gone = groupby(self._gone(place), lambda piece: piece.other)
        yield "given_up", "; ".join(f"{', '.join(spoken(p.task) for p in same)} → {to}" for to, same in gone)
        yield "to_add", ", ".join(place.equipment_added)
        brought = (
            words.say(
                "brought_from" if move["from"] else "brought_spare",
                equipment=machines(move["count"], move["id"]),
                station=move["from"],
            )
            for move in study.of_plan("equipment_moved")
            if move["to"] == place.id
        )
        yield "to_bring", ", ".join(brought)
        lessons = (
            f"{each['id']}: {', '.join(task_mark(tasks[task['task']]) for task in each['learns'])}"
            for each in study.of_plan("people")
            if each["station"] == place.id and each["learns"]
        )
        yield "to_learn", "; ".join(lessons)
        if place.id in self._buffers:
            size = self._buffers[place.id]
            yield "buffer", words.say("unlimited") if size is None else words.number(f"{size:,}")
        crew = words.say("over_crew", count=place.operators) if place.operators > 1 else ""
        speed = (
            words.say("at_speed", speed=words.number(figure(place.site.speed)))
            if place.site.speed != 1
            else ""
        )
        yield "load", words.say("per_unit", time=self._time(place.load)) + crew + speed
        yield "output", self._output()

    def _output(self) -> str:
        study, words, pace = self._study, self.words, self._study.pace_by_cards
        hourly = words.number(figure(study.line.units_per_hour(pace), 3))
        return words.say("pace", time=self._time(pace, 4), units=hourly) + (
            "" if study.is_simulated else words.say("if_steady")
        )

    def _time(self, time: float, digits: int = 3) -> str:
        return f"{self.words.number(figure(time, digits))} {self._study.line.time_unit}"
