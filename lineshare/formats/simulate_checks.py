"""Checks that span several fields of a request to simulate.

They run even when some fields are faulty, and pass over those, so that one answer lists every fault.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lineshare.formats.restrictions import absence_faults
from lineshare.formats.sequence import sequence_faults
from lineshare.formats.takt import takt_faults
from lineshare.model.checker import plan_faults
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import Line
from lineshare.model.simulate import (
    CV_OF_DISTRIBUTION,
    MAX_BACKLOG,
    MAX_REPLAY_ROWS,
    MAX_RESULT_ROWS,
    MAX_STEPS,
    MAX_STOPS_PER_UNIT,
    MAX_TIMES_IN_HAND,
    SimulateRequest,
    VariableRequest,
)
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.length import fitted
from lineshare.simulation.rule import ThresholdRule, counts_units
from lineshare.simulation.rules import RULES, default_rules, rule_named
from lineshare.simulation.scaling import longest_unit


def simulate_request(fields: Mapping[str, Any]) -> SimulateRequest:
    """The request with these fields, and with rules and a length to fit its line unless they give those."""
    request = SimulateRequest(**{"rules": default_rules(fields["line"], fields.get("absent", ())), **fields})
    rules = list(map(rule_named, request.rules))
    on_events, buffered = (
        [rule for rule in rules if rule.needs_events(request)],
        sum(r.has_buffers for r in rules),
    )
    request = replace(
        request,
        may_lengthen="units" not in fields,
        needs_events=bool(on_events),
        moving_rules=sum(rule.movement is not None for rule in on_events),
        equal_wip_runs=buffered if buffered < len(rules) else 0,
    )
    return fitted(request, fields, request.run_count, _most_units_in_line(request) if buffered else 0)


def _most_units_in_line(request: SimulateRequest) -> int:
    """Unlimited buffers count as none, since no length would fill them."""
    stations = request.line.stations
    waiting = sum(station.buffer or 0 for station in stations[:-1])
    if request.buffers:
        waiting = max(size or 0 for size in request.buffers) * (request.most_stations - 1)
    return waiting + max(request.most_stations, sum(map(request.line.people_at, stations)))


def sound_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    """Marshmallow leaves the good parts of a faulty object or list in `data`, as a dict or a list."""
    return {key: value for key, value in data.items() if not isinstance(value, dict | list)}


def variability_faults(fields: Mapping[str, Any]) -> Iterator[Fault]:
    """A cv that the distribution cannot have, and a sequence or stops that the line cannot."""
    distribution, cv = fields.get("distribution", ""), fields.get("cv")
    if cv is not None and (fixed := CV_OF_DISTRIBUTION.get(distribution, cv)) != cv:
        yield Fault(
            "/cv",
            f"{distribution.capitalize()} times have cv {fixed:g}. Leave cv out, or choose gamma.",
            "conflict",
        )
    if not isinstance(line := fields.get("line"), Line):
        return
    yield from sequence_faults(line, fields.get("sequence", "level"))
    longest = longest_unit(line) if any(station.mtbf for station in line.stations) else 0.0
    for index, station in enumerate(line.stations):
        if station.mtbf and longest > MAX_STOPS_PER_UNIT * station.mtbf:
            yield Fault(
                f"/line/stations/{index}/mtbf",
                f"Station {station.id} could stop more than {MAX_STOPS_PER_UNIT:,} times in one unit's work, "
                f"which is too often to simulate. Is mtbf in {line.time_unit}?",
                "too_large",
            )


def work_faults(request: VariableRequest, runs: int, stations: int) -> Iterator[Fault]:
    """More simulation work than one request may hold.

    The general engine goes on starting units until the last measured one is through, and so fills the line.
    """
    in_hand = min(request.people, request.wip_limit or request.people) if request.needs_general_engine else 0
    if (times := in_hand * stations) > MAX_TIMES_IN_HAND:
        yield Fault(
            "/line/stations",
            f"This line is too large to fill: operators × stations is {times:,}, and the limit of simulation "
            f"work is {MAX_TIMES_IN_HAND:,}. Simulate a part of the line, or set a wip_limit.",
            "too_large",
        )
    elif (steps := replace(request, warmup=request.warmup_units + in_hand).steps(runs, stations)) > MAX_STEPS:
        yield Fault(
            "/units",
            f"This is {steps:,} steps of simulation work; the limit is {MAX_STEPS:,}. Steps are (warmup + "
            f"units{' + operators' * bool(in_hand)}) × replications × runs × (tasks + stations), "
            "so lower one of those.",
            "too_large",
        )


def simulate_faults(data: Mapping[str, Any], original: Any) -> Iterator[Fault]:
    """Every fault that spans fields of a request to simulate."""
    fields = sound_fields(data)
    yield from variability_faults(fields)
    yield from takt_faults(fields, original) if isinstance(original, Mapping) else ()
    fields.pop("demand", None)
    for key in ("rules", "buffers"):
        values = fields.get(key, ())
        for index, value in enumerate(values):
            if value in values[:index]:
                yield Fault(
                    f"/{key}/{index}", f"{'null' if value is None else value} is listed twice.", "repeated"
                )
    yield from _threshold_faults(fields)
    if "rules" in fields or (isinstance(original, Mapping) and "rules" not in original):
        yield from _setting_faults(fields)
    if not isinstance(fields.get("line"), Line):
        return

    yield from absence_faults(fields["line"], fields.get("absent"))
    request = simulate_request(fields)
    yield from _size_faults(request)
    if request.plan is not None or "plan" not in original:
        yield from _fit_faults(request)


def _threshold_faults(fields: Mapping[str, Any]) -> Iterator[Fault]:
    by_default = [rule.name for rule in RULES.values() if rule.runs_by_default]
    rules, thresholds = list(map(rule_named, fields.get("rules", by_default))), fields.get("thresholds") or ()
    for key in ("thresholds", "tune_thresholds"):
        if fields.get(key) and not any(isinstance(rule, ThresholdRule) for rule in rules):
            yield Fault(f"/{key}", "None of the rules asked for uses thresholds.", "conflict")
    if thresholds and fields.get("tune_thresholds"):
        yield Fault("/tune_thresholds", "Either give thresholds or have them tuned, not both.", "conflict")
    for index, threshold in enumerate(thresholds):
        if any(map(counts_units, rules)) and (threshold or 0) > MAX_BACKLOG:
            yield Fault(
                f"/thresholds/{index}",
                f"Must be at most {MAX_BACKLOG:,} units, not {threshold:g}.",
                "too_large",
            )


def _setting_faults(fields: Mapping[str, Any]) -> Iterator[Fault]:
    for rule in RULES.values():
        for name in rule.settings:
            if name in fields and not any(name in RULES[asked].settings for asked in fields.get("rules", ())):
                yield Fault(f"/{name}", f"This is for the rule {rule.name}; add that to rules.", "conflict")


def _size_faults(request: SimulateRequest) -> Iterator[Fault]:
    yield from work_faults(request, request.run_count, request.most_stations)
    if (rows := (request.replay or 0) * request.run_count * request.most_stations) > MAX_REPLAY_ROWS:
        yield Fault(
            "/replay",
            f"The replay would be too large: cycles × runs × stations is {rows:,}, "
            f"and the limit is {MAX_REPLAY_ROWS:,}.",
            "too_large",
        )
    if request.result_rows > MAX_RESULT_ROWS:
        yield Fault(
            "/buffers",
            f"The result would be too large: runs × (stations + shared tasks) is {request.result_rows:,}, "
            f"and the limit is {MAX_RESULT_ROWS:,}. Compare fewer rules or buffer sizes.",
            "too_large",
        )


def _rule_faults(request: SimulateRequest) -> Iterator[Fault]:
    line = request.line
    unplaced = line.unplaced(request.absent)
    for index, rule in enumerate(map(rule_named, request.rules)):
        if unplaced and rule.is_baseline:
            yield Fault(
                f"/rules/{index}",
                f"The rule {rule.name} runs the line as it stands, but {unplaced}.",
                "homeless",
            )
        elif rule.movement and line.workers and not unplaced and not (request.absent or line.free_workers):
            yield from (
                Fault(f"/rules/{index}", detail, "conflict")
                for detail in rule.faults(Allocation.standing(line))
            )


def _fit_faults(request: SimulateRequest) -> Iterator[Fault]:
    homeless = name_some([task.id for task in request.line.homeless_tasks])
    if request.plan is not None:
        for fault in plan_faults(request.line, request.plan):
            yield replace(fault, pointer=f"/plan{fault.pointer}")
        for index, station in enumerate(request.plan):
            crew = station.crew or [worker.id for worker in request.line.crew_at.get(station.id, ())]
            if out := [name for name in crew if name in request.absent]:
                detail = f"The plan has the absent {name_some(out)} at {station.id}. Solve for today first."
                yield Fault(f"/plan/stations/{index}", detail, "staff", station=station.id)
    elif homeless:
        yield Fault(
            "/plan", f"Tasks without a station need a plan: {homeless}. Solve the line first.", "homeless"
        )
        return
    yield from _rule_faults(request)
    boundaries = request.station_count - 1
    if request.thresholds is not None and len(request.thresholds) != boundaries:
        yield Fault(
            "/thresholds",
            f"Must hold one threshold for each boundary: {boundaries}, not {len(request.thresholds)}.",
            "conflict",
        )
