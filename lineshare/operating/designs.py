"""From a line, or from a job's result, to the design that the floor runs."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from math import ceil, sqrt
from typing import Any

from lineshare.formats.plan import GivenPlanSchema
from lineshare.formats.schema import load
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.line import Line
from lineshare.model.simulate import VariableRequest
from lineshare.operating.design import MOST_AT_A_STATION, Boundary, Design, SharedTask, Site
from lineshare.simulation.allocation import Allocation, StationTasks
from lineshare.simulation.rule import Rule, weighs_work
from lineshare.simulation.rules import RULES, cyclic

Json = Mapping[str, Any]

_LONG_STOP = 5
"""In mean lengths of a stop."""
_ERRORS_IN_AN_INTERVAL = 4.0


def as_it_stands(line: Line) -> Design:
    """For a line on which no design is at work."""
    rooms = [None, *(station.buffer for station in line.stations)]
    return Design(
        token=uuid.uuid4().hex,
        sites=[
            _site(station.id, line.people_at(station), buffer, 0)
            for station, buffer in zip(line.stations, rooms, strict=False)
        ],
        first_stations={task.id: task.station for task in line.tasks if task.station},
        models=[model.id for model in line.models],
        time_unit=line.time_unit,
    )


def from_result(stored: Line, request: VariableRequest, result: Json, wishes: Json) -> Design:
    """`wishes` are the fields of PUT /operation. `stored` is the line that the design is for."""
    line, run = request.line, _chosen_run(request.line, result, wishes)
    if other := sorted(line.task_by_id.keys() ^ stored.task_by_id.keys()):
        detail = f"The job is for another line: only one of the two has task {name_some(other)}."
        raise InvalidInput([Fault("/job", detail, "conflict")])
    rule, cycle_time = RULES[run["rule"]], run["cycle_time"]
    allocation = Allocation.of(line, load(GivenPlanSchema, {"stations": result["plan"]["stations"]}))
    if not rule.follows_plan and not line.unplaced(request.absent):
        allocation = Allocation.standing(line, request.absent)
    elif any(run is result.get(name) for name in ("card_run", "pattern_run")):
        allocation = allocation.countable
    stations, buffers = allocation.stations, [None, *run["buffers"]]
    boundaries = {
        station.id: _boundary(rule, allocation, index, run)
        for index, station in enumerate(stations)
        if station.shared
    }
    shared = [each.task for station in stations for each in station.shared]
    units = result["units"] * result["replications"]
    design = Design(
        token=uuid.uuid4().hex,
        rule=rule.name,
        stamp=wishes["stamp"],
        confirm=wishes["confirm"],
        decide_at=request.decide_at,
        sites=[
            _site(each.id, each.operators, buffer, ceil(_LONG_STOP * (each.mttr or 0) / cycle_time["mean"]))
            for each, buffer in zip(stations, buffers, strict=True)
        ],
        boundaries=boundaries,
        first_stations={task.id: stations[index].id for task, index in allocation.working_order},
        models=[model.id for model in line.models],
        skipping={
            task.id: [model for model, time in task.model_times.items() if not time]
            for task in line.tasks
            if task.model_times and 0 in task.model_times.values()
        },
        names={task.id: task.name or "" for task in shared},
        time_unit=line.time_unit,
        cycle_time=cycle_time["mean"],
        spread=(cycle_time["high"] - cycle_time["low"]) / _ERRORS_IN_AN_INTERVAL * sqrt(units),
        plan={"stations": result["plan"]["stations"]} if rule.follows_plan else None,
    )
    design.published = {
        **{name: getattr(design, name) for name in ("rule", "stamp", "confirm", "decide_at", "time_unit")},
        "job": wishes["job"],
        "stations": [station.id for station in stations],
        "buffers": run["buffers"],
        "wip_limit": run.get("wip_limit"),
        "rule_data": run["rule_data"],
        "task_names": {task.id: task.name for task in shared if task.name},
        "cycle_time": cycle_time["mean"],
        "warnings": list(_warnings(stored, line, run, stations)),
    }
    return design


def _site(name: str, operators: int, buffer_before: int | None, long_stop: int) -> Site:
    room = None if buffer_before is None else buffer_before + operators
    return Site(id=name, operators=operators, room=room, long_stop=long_stop)


def _chosen_run(line: Line, result: Json, wishes: Json) -> Json:
    """Among those that are wished for: a rule that follows the plan, the line's own buffers, the fastest."""
    name = wishes.get("rule")
    if name and RULES[name].movement:
        detail = f"The rule {name} cannot run live: it moves people, and asks no station to keep or pass."
        raise InvalidInput([Fault("/rule", detail, "not_live")])
    main: list[Json] = result.get("runs") or [result["simulated"]]
    runs = main + [result[each] for each in ("card_run", "pattern_run") if name and result.get(each)]
    tried = name_some(list(dict.fromkeys(run["rule"] for run in runs)))
    if not (runs := [run for run in runs if name in (None, run["rule"]) and not RULES[run["rule"]].movement]):
        cause = f"did not run the rule {name}" if name else "has no rule that can run live"
        raise InvalidInput(
            [Fault("/rule", f"The job {cause}, only {tried}. Simulate one first.", "not_live")]
        )
    if "buffer" in wishes and not (runs := [run for run in runs if run["buffer"] == wishes["buffer"]]):
        raise InvalidInput([Fault("/buffer", "The job has no run with buffers of this size.", "conflict")])
    return min(
        runs,
        key=lambda run: (
            not RULES[run["rule"]].follows_plan,
            bool(_resized(line, run)),
            run not in main,
            run["cycle_time"]["mean"],
        ),
    )


def _resized(line: Line, run: Json) -> list[str]:
    """The stations after which the run has another buffer than the line."""
    pairs = zip(run["stations"], run["buffers"], strict=False)
    return [station["id"] for station, size in pairs if line.station_named(station["id"]).buffer != size]


def _boundary(rule: Rule, allocation: Allocation, index: int, run: Json) -> Boundary:
    station, following = allocation.stations[index : index + 2]
    threshold, unit_work = (
        (run["thresholds"] or [None] * (index + 1))[index],
        allocation.unit_works[index + 1],
    )
    if (threshold or 0) > MOST_AT_A_STATION * (allocation.work_after(index) if weighs_work(rule) else 1):
        detail = (
            f"The threshold after {station.id} is past the {MOST_AT_A_STATION:,} units that are counted live."
        )
        raise InvalidInput([Fault("/job", detail, "too_large", station=station.id)])
    states = [asdict(state) for state in rule.states(station)] or [{}] * len(station.shared)
    shares = {task["id"]: task["share"] for task in run["stations"][index].get("kept", ())}
    tasks = [
        SharedTask(
            id=shared.task.id,
            share=shares.get(shared.task.id, shared.share),
            passed_work=shared.passed_work / following.speed,
            state=state,
            pattern=asdict(pattern),
            by_model=len(allocation.line.mix) > 1,
        )
        for shared, state, pattern in zip(station.shared, states, cyclic.RULE.states(station), strict=True)
    ]
    return Boundary(tasks=tasks, threshold=threshold, unit_work=unit_work)


def _warnings(stored: Line, line: Line, run: Json, stations: Sequence[StationTasks]) -> Iterator[str]:
    if resized := _resized(stored, run):
        yield f"The design needs other buffers than the stored line has, after {name_some(resized)}."
    if changed := [task.id for task in line.tasks if task.time != stored.task_by_id[task.id].time]:
        yield f"The job had other times than the stored line has, for task {name_some(changed)}."
    if moved := [task.id for each in stations for task in each.whole if task.station not in (None, each.id)]:
        yield f"The design moves task {name_some(moved)} for good. Only the new cards say so."
    if run.get("wip_limit"):
        yield f"The design has at most {run['wip_limit']:,} units in the line. No decision sees to that."
