"""Keep or pass. The rule's own `keeps` decides, as it does in the simulator."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.wording import counted
from lineshare.operating.backlog import units_at
from lineshare.operating.design import Boundary, Design, SharedTask
from lineshare.operating.records import Record
from lineshare.operating.tracking import Floor
from lineshare.operating.units import Passage, Unit, doer, is_passed, patience
from lineshare.simulation.rule import Rule, weighs_work
from lineshare.simulation.rules import RULES, cyclic

_FALLS_BACK = "so the decision falls back to the plan's pattern."
REASONS = {
    "rule": "By the rule.",
    "reached": "The backlog of {units} reaches the threshold.",
    "below": "The backlog of {units} is below the threshold.",
    "passed_before": "An earlier task was passed, so this one goes with it.",
    "impossible": f"A backlog of {{units}} cannot be, since scans were lost, {_FALLS_BACK}",
    "quiet_next": f"{{downstream}} has gone quiet, {_FALLS_BACK}",
    "quiet_here": f"{{upstream}} has gone quiet, {_FALLS_BACK}",
    "operator": "The operator chose to pass it.",
    "done": "It was done at {doer}.",
    "design_changed": "The design changed while the unit was on its way.",
    "still_owed": "It was passed before, and no scan shows that it was done.",
    "earlier_unit": "The id was asked about before the first station had scanned it anew.",
}
FALLBACKS = ("impossible", "quiet_next", "quiet_here")


class NoOperation(Exception):
    """No design is at work on the line."""


class Question(NamedTuple):
    """A station's checked question."""

    unit: str
    station: str
    task: str | None = None
    model: str | None = None
    time: float | None = None
    overrule: str | None = None


@dataclass
class Turns(Record):
    """What a station's rule remembers between its questions."""

    states: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By rule, task and model."""
    scans: int = 0
    unheard: int = 0
    """The units that it has asked about since its count of scans last moved."""
    is_quiet: bool = False

    @property
    def shelf(self) -> str:
        """For the metrics."""
        return "quiet" if self.is_quiet else ""


def names_for(design: Design, question: Question) -> list[str]:
    """The records that a question is likely to need."""
    index, names = (
        design.index.get(question.station, 0),
        [f"unit:{question.unit}", f"turns:{question.station}"],
    )
    return names + [f"queue:{site['id']}" for site in design.sites[index : index + 2]]


def answer(floor: Floor, question: Question) -> dict[str, Any]:
    """The stored answer if there is one; else a new one, which is stored."""
    design, station = floor.design, question.station
    unit, index = floor.unit(question.unit), design.index.get(station, -1)
    if faults := list(model_faults(design, question.model, "")):
        raise InvalidInput(faults)
    if index == 0 and question.time is not None:
        floor.comes_round(question.unit, question.time, is_start=True)
    floor.set_model(unit, question.model)
    task = _task_of(design, unit, question)
    shared = [each["id"] for each in _shared_at(design, station)]
    if task not in unit.tasks or doer(unit.tasks[task]) is None:
        _decide_up_to(
            floor, unit, question, len(shared) if design.decide_at == "start" else shared.index(task) + 1
        )
    passage = unit.tasks[task]
    passage.pop("is_doubted", None)
    if unit.reached_second is not None and floor.zone(unit) > index:
        passage["asked_again"] = True
    if question.overrule and "done_at" not in passage and doer(passage) == station == passage["upstream"]:
        _overrule(floor, unit, task, shared)
    is_own, backlog = passage["upstream"] == station, passage.get("backlog")
    basis = "done" if "done_at" in passage else passage["basis"] if is_own else "design_changed"
    words = {**passage, "units": counted(backlog or 0, "unit"), "doer": doer(passage)}
    return {
        "keep": doer(passage) == station,
        "task": task,
        "to": passage["downstream"],
        "backlog": backlog,
        "reason": REASONS[basis].format_map(words),
        "basis": basis,
        "fallback": basis in FALLBACKS,
        "skipped": passage.get("is_skipped", False),
        "version": passage.get("version"),
    }


def model_faults(design: Design, model: str | None, pointer: str) -> list[Fault]:
    """A line without models takes any, and keeps it for a fit."""
    if model is None or not design.models or model in design.models or model in design.former_models:
        return []
    detail = f"The line has no model {model}. It has {name_some(design.models)}."
    return [Fault(f"{pointer}/model", detail, "unknown_model")]


def _shared_at(design: Design, station: str) -> list[SharedTask]:
    return design.boundaries[station]["tasks"] if design.rule and station in design.boundaries else []


def _task_of(design: Design, unit: Unit, question: Question) -> str:
    """A unit's earlier decisions outlast their design."""
    station, task = question.station, question.task
    decided = [name for name, own in unit.tasks.items() if own["upstream"] == station and doer(own)]
    shared = [each["id"] for each in _shared_at(design, station)]
    if task in (*decided, *shared):
        return task or ""
    if task is None and len(tasks := [name for name in decided if name not in shared] or shared) == 1:
        return tasks[0]
    if design.rule is None and (task or not decided):
        raise NoOperation
    if task is None and (tasks := shared or decided):
        fault = Fault("/task", f"{station} shares several tasks. Name one of {name_some(tasks)}.", "required")
    elif shared:
        detail = f"{station} does not share {task} with the next station, only {name_some(shared)}."
        fault = Fault("/task", detail, "not_shared", task, station)
    else:
        cause = (
            f"{station} passes no task on" if station in design.index else f"There is no station {station}"
        )
        deciding = name_some(list(design.boundaries)) or "none"
        fault = Fault("/station", f"{cause}. The stations that decide are: {deciding}.", "not_shared")
    raise InvalidInput([fault])


def _decide_up_to(floor: Floor, unit: Unit, question: Question, end: int) -> None:
    """In working order. Once a task is passed, so are all after it."""
    design, index = floor.design, floor.design.index[question.station]
    boundary, turns = (
        design.boundaries[question.station],
        floor.records.get(f"turns:{question.station}", Turns),
    )
    backlog, is_passing = units_at(floor, index + 1), False
    is_new = not any(task["id"] in unit.tasks and doer(unit.tasks[task["id"]]) for task in boundary["tasks"])
    fallback = (
        _fallback(floor, index, turns, len(backlog), is_new) if boundary["threshold"] is not None else None
    )
    for position, task in enumerate(boundary["tasks"]):
        if position >= end and not is_passing:
            return
        if task["id"] in unit.tasks and unit.tasks[task["id"]].get("is_borrowed"):
            del unit.tasks[task["id"]]
        passage = floor.passage(unit, task["id"], index)
        if doer(passage) is None:
            if is_passing:
                keep, basis = False, "passed_before"
            elif fallback:
                keep, basis = _ask(cyclic.RULE, task["pattern"], turns, task, unit, 0.0, True), fallback
            else:
                keep, basis = _by_the_rule(floor, boundary, task, turns, question, backlog)
            passage |= {"upstream": question.station, "downstream": design.sites[index + 1]["id"]}
            _store(floor, passage, keep, basis, len(backlog))
        is_passing = is_passing or (passage["upstream"] == question.station and is_passed(passage))


def _store(floor: Floor, passage: Passage, keep: bool, basis: str, backlog: int) -> None:
    passage |= {"keep": keep, "basis": basis, "backlog": backlog, "version": floor.design.version}
    floor.records.counts["floor_decisions", "keep" if keep else "pass"] += 1
    if basis in FALLBACKS:
        floor.records.counts["floor_fallbacks", basis] += 1


def _overrule(floor: Floor, unit: Unit, task: str, shared: list[str]) -> None:
    station = unit.tasks[task]["upstream"]
    later = shared[shared.index(task) + 1 :] if task in shared else []
    for name in (task, *later):
        passage = floor.passage(unit, name, floor.design.index.get(station, 0))
        if "done_at" not in passage and passage["upstream"] == station:
            passage |= {"keep": False, "basis": "operator"}


def _fallback(floor: Floor, index: int, turns: Turns, backlog: int, is_new_unit: bool) -> str | None:
    """Why the backlog cannot be trusted, if it cannot."""
    here, following = floor.design.sites[index : index + 2]
    if (scans := floor.queue(index).scans) != turns.scans:
        turns.scans, turns.unheard = scans, 0
    turns.unheard += is_new_unit
    turns.is_quiet = turns.unheard > patience(here["operators"])
    if turns.is_quiet or floor.queue(index + 1).is_quiet:
        return "quiet_here" if turns.is_quiet else "quiet_next"
    return "impossible" if backlog > (following["room"] or backlog) else None


def _by_the_rule(
    floor: Floor, boundary: Boundary, task: SharedTask, turns: Turns, question: Question, backlog: list[str]
) -> tuple[bool, str]:
    rule, unit = RULES[floor.design.rule or ""], floor.unit(question.unit)
    limit = (boundary["threshold"] or 0) * (1 - RELATIVE_TOLERANCE)
    is_reached = (_work_of(floor, boundary, backlog, limit) if weighs_work(rule) else len(backlog)) >= limit
    # One coin for each unit and boundary, as in the simulator.
    seed = f"{floor.design.token} {question.station} {unit.lap} {question.unit}"
    coin = int.from_bytes(hashlib.blake2b(seed.encode(), digest_size=6).digest()) / 2**48
    keep = _ask(rule, task["state"], turns, task, unit, coin, is_reached)
    return keep, "rule" if boundary["threshold"] is None else "reached" if is_reached else "below"


def _work_of(floor: Floor, boundary: Boundary, backlog: list[str], enough: float) -> float:
    work = len(backlog) * boundary["unit_work"]
    if work >= enough:
        return work
    floor.records.prefetch(f"unit:{unit_id}" for unit_id in backlog)
    return work + sum(
        task["passed_work"]
        for tasks in (floor.unit(unit_id).tasks for unit_id in backlog)
        for task in boundary["tasks"]
        if task["id"] in tasks and is_passed(tasks[task["id"]])
    )


def _ask(
    rule: Rule,
    first: dict[str, Any],
    turns: Turns,
    task: SharedTask,
    unit: Unit,
    coin: float,
    is_reached: bool,
) -> bool:
    if rule.state_type is None:
        return bool(rule.keeps(None, coin, is_reached))
    name = repr([rule.name, task["id"], unit.model if rule.counts_by_model and task["by_model"] else None])
    state = rule.state_type(**turns.states.get(name, first))
    keep = bool(rule.keeps(state, coin, is_reached))
    turns.states[name] = vars(state)
    return keep
