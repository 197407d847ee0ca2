"""The floor of a stored line: its design, its events and its decisions."""

import uuid
from collections.abc import Callable, Sequence
from typing import Any

from lineshare.model.errors import name_some
from lineshare.operating import batches, deciding, views
from lineshare.operating.changeover import moved_tasks
from lineshare.operating.deciding import Question
from lineshare.operating.design import Design
from lineshare.operating.tracking import Floor
from lineshare.operating.units import Event
from lineshare_jobs.audit import Entry
from lineshare_jobs.line_steps import Step, Steps
from lineshare_jobs.lines import LineStore, design_of, follow_design, head_of, now

_EVENTS_PER_STEP = 100
"""A longer step would hardly get through between the stations' own."""
_EVENTS_PER_PAGE = 2_000
_MOST_CACHED = 1_000


class FloorStore:
    """Safe to share between threads."""

    def __init__(self, lines: LineStore) -> None:
        self._lines = lines
        self._designs: dict[tuple[str, str], Design] = {}

    def start(self, plant: str, line_id: str, design_json: str, actor: str) -> dict[str, Any]:
        """Put a design to work, unless it is at work already. Returns it as it is published."""

        def work(step: Step) -> dict[str, Any]:
            head, old, new = head_of(step), design_of(step), Design.from_json(design_json)
            if (
                head.is_operating
                and (new.published | {"warnings": 0}).items() <= (old.published | {"warnings": 0}).items()
            ):
                return old.published
            if head.operations and (moved := moved_tasks(old, new)):
                warning = (
                    f"Task {name_some(moved)} starts at another station than so far. Hand out the new cards."
                )
                new.published["warnings"].append(warning)
            head.operations = new.version = head.operations + 1
            new.published |= {"version": new.version, "started_at": now()}
            follow_design(steps, step, new)
            detail = f"line {line_id}, job {new.published['job']}, rule {new.rule}"
            step.audit = Entry(actor, "operation.start", plant, detail)
            return new.published

        with self._lines.changing(plant, line_id) as steps:
            return steps.take(work)

    def end(self, plant: str, line_id: str, actor: str) -> bool:
        """False if no design was at work. Units are still followed through its stations."""

        def work(step: Step) -> bool:
            if not head_of(step).is_operating:
                return False
            idle = design_of(step)
            idle.token, idle.rule, idle.boundaries = uuid.uuid4().hex, None, {}
            follow_design(steps, step, idle)
            step.audit = Entry(actor, "operation.end", plant, f"line {line_id}")
            return True

        with self._lines.changing(plant, line_id) as steps:
            return steps.take(work)

    def design(self, plant: str, line_id: str) -> Design:
        """It must not be changed."""
        with self._lines.reading(plant, line_id) as steps:
            return self._floor(steps, steps.look()).design

    def record(self, plant: str, line_id: str, events: Sequence[Event]) -> None:
        """A long batch takes several steps. Nothing is stored of one with a fault."""

        def first(step: Step) -> list[Event]:
            floor = self._floor(
                steps, step, lambda design: batches.names_for(design, events[:_EVENTS_PER_STEP])
            )
            ordered = batches.in_order(floor.design, events)
            batches.take_all(floor, ordered[:_EVENTS_PER_STEP])
            return ordered[_EVENTS_PER_STEP:]

        def further(step: Step) -> None:
            batches.take_all(self._floor(steps, step, lambda design: batches.names_for(design, part)), part)

        with self._lines.changing(plant, line_id) as steps:
            rest = steps.take(first)
            for start in range(0, len(rest), _EVENTS_PER_STEP):
                part = rest[start : start + _EVENTS_PER_STEP]
                steps.take(further)

    def decide(self, plant: str, line_id: str, question: Question) -> dict[str, Any]:
        """The answer, once it is safe. A new one needs a design at work, or `NoOperation` is raised."""

        def work(step: Step) -> dict[str, Any]:
            floor = self._floor(steps, step, lambda design: deciding.names_for(design, question))
            return deciding.answer(floor, question)

        with self._lines.changing(plant, line_id) as steps:
            return steps.take(work)

    def unit(self, plant: str, line_id: str, unit_id: str) -> dict[str, Any] | None:
        """None if nothing is known of it."""
        with self._lines.reading(plant, line_id) as steps:
            return views.unit_view(self._floor(steps, steps.look(), lambda _: [f"unit:{unit_id}"]), unit_id)

    def state(self, plant: str, line_id: str) -> dict[str, Any]:
        """The line now, against the prediction."""
        with self._lines.reading(plant, line_id) as steps:
            overdue = steps.shelf("overdue", views.MOST_LISTED)
            return views.state_view(self._floor(steps, steps.look()), line_id, overdue)

    def kept_events(self, plant: str, line_id: str) -> list[str]:
        """In the order in which they came."""
        kept, position = list[str](), "-"
        with self._lines.reading(plant, line_id) as steps:
            while True:
                page, position = steps.events_after(position, _EVENTS_PER_PAGE)
                kept += page
                if len(page) < _EVENTS_PER_PAGE:
                    return kept

    def _floor(self, steps: Steps, step: Step, names: Callable[[Design], list[str]] = lambda _: []) -> Floor:
        """The design of the line's last step says what to fetch along with its head."""
        line = steps.plant, steps.line_id
        design = self._designs.get(line)
        step.prefetch(["head", *(names(design) if design else ())])
        if design is None or design.token != head_of(step).design:
            if len(self._designs) >= _MOST_CACHED:
                self._designs.clear()
            design = self._designs[line] = design_of(step)
        return Floor(design, step)
