"""Checks that span several fields of a solve request."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, cast

from lineshare.formats.edits import edit_faults, edited_if_sound
from lineshare.formats.fields import as_id
from lineshare.formats.restrictions import absence_faults
from lineshare.formats.takt import takt_faults
from lineshare.model.checker import shape_faults
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import Line
from lineshare.model.plan import with_implied_shares, with_shares
from lineshare.model.solve import Goal, SolveRequest, default_layout

_SEARCH_OPTIONS = ("station_count", "max_shared_tasks")
_REQUIRED = {
    "min_cost": ("cycle_time",),
    "max_profit": ("unit_margin", "horizon"),
    "given_sharing": ("shared_tasks",),
    "min_stations": ("cycle_time",),
    "min_operators": ("cycle_time",),
    "given_plan": ("plan",),
}
_OPTIONAL = {
    "min_cycle_time": ("budget", *_SEARCH_OPTIONS),
    "min_cost": _SEARCH_OPTIONS,
    "max_profit": ("demand", *_SEARCH_OPTIONS),
    "frontier": _SEARCH_OPTIONS,
    "given_sharing": (),
    "min_stations": ("max_shared_tasks",),
    "min_operators": _SEARCH_OPTIONS,
    "given_plan": ("budget", "cycle_time", "max_shared_tasks"),
}
_NAMED = {goal: (*_REQUIRED.get(goal, ()), *optional) for goal, optional in _OPTIONAL.items()}
_FIELDS_OF = {
    goal: (*own, *(("demand", "horizon") if "cycle_time" in own else ())) for goal, own in _NAMED.items()
}
_GOAL_FIELDS = dict.fromkeys(field for fields in _FIELDS_OF.values() for field in fields)
_ONLY_VALUE = {
    "given_sharing": {"layout": "keep", "direction": "downstream"},
    "min_stations": {"layout": "rebalance"},
}


def goal_of(document: Mapping[str, Any], line: object) -> str:
    """The goal that a request names, or else the one that its target and its line imply."""
    if "goal" in document or document.keys().isdisjoint(("cycle_time", "demand", "horizon")):
        return str(document.get("goal", "min_cycle_time"))
    return "min_operators" if isinstance(line, Line) and not line.has_stations else "min_cost"


def solve_faults(data: Mapping[str, Any], original: Any) -> Iterator[Fault]:
    """`data` holds the fields that loaded, and `original` all that was sent."""
    if not isinstance(original, Mapping) or ("goal" in original and "goal" not in data):
        return
    goal = goal_of(original, line := data.get("line"))
    data = {**data, "goal": goal}
    yield from _goal_faults(goal, data, original)
    if not isinstance(line, Line) or ("layout" in original and "layout" not in data):
        return
    yield from restriction_faults(line, goal, data)
    start = edited_if_sound(line, data)
    if goal == "given_plan":
        yield from _plan_faults(line, data)
    elif goal == "given_sharing":
        yield from _homeless_faults(start, "The goal given_sharing needs a station for every task")
        if "shared_tasks" in data and isinstance(original["shared_tasks"], list | tuple):
            yield from _shared_task_faults(start, list(map(as_id, original["shared_tasks"])))
    elif goal != "min_stations":
        yield from _layout_faults(line, start, data, original)


def restriction_faults(line: Line, goal: str, data: Mapping[str, Any]) -> Iterator[Fault]:
    """Where the restrictions and the edits do not fit the line."""
    yield from _staff_faults(line, goal, data)
    yield from absence_faults(line, data.get("absent"))
    yield from _closed_faults(line, goal, data)
    yield from edit_faults(line, data)
    if "max_model_load" in data and not line.models:
        yield Fault("/max_model_load", "max_model_load needs a line that lists models.", "conflict")


def _goal_faults(goal: str, data: Mapping[str, Any], original: Mapping[str, Any]) -> Iterator[Fault]:
    has_takt = "cycle_time" in _FIELDS_OF[goal] and ("demand" in original or "horizon" in original)
    if has_takt:
        yield from takt_faults(data, original)
    for field in _REQUIRED.get(goal, ()):
        if field not in original and not (field == "cycle_time" and has_takt):
            other_way = ", or demand and horizon" if field == "cycle_time" else ""
            yield Fault(f"/{field}", f"The goal {goal} needs {field}{other_way}.", "needs_field")
    for field in _GOAL_FIELDS:
        if field in original and field not in _FIELDS_OF[goal]:
            owners = ", ".join(owner for owner, fields in _FIELDS_OF.items() if field in fields)
            yield Fault(
                f"/{field}", f"{field} does not belong to the goal {goal}; it goes with {owners}.", "conflict"
            )
    for field, only in _ONLY_VALUE.get(goal, {}).items():
        if data.get(field, only) != only:
            yield Fault(f"/{field}", f"The goal {goal} works only with {field} {only}.", "conflict")


def _layout_faults(
    line: Line, start: Line, data: Mapping[str, Any], original: Mapping[str, Any]
) -> Iterator[Fault]:
    has_homes = len(line.homeless_tasks) < len(line.tasks)
    layout = data.get("layout") or default_layout(data.get("goal"), has_homes=has_homes)
    if layout == "rebalance":
        if not line.stations and "station_count" not in original and data["goal"] != "min_operators":
            detail = (
                "The line has no stations: give station_count, or use the goal min_operators or min_stations."
            )
            yield Fault("/station_count", detail, "conflict")
        return
    yield from _homeless_faults(
        start, f"Use layout rebalance; layout {layout} needs a station for every task"
    )
    count = len(line.station_index.keys() - set(_listed(data, "closed_stations")))
    if len(start.homeless_tasks) < len(line.tasks) and data.get("station_count", count) != count:
        detail = f"The line has {count} stations; another count needs layout rebalance."
        yield Fault("/station_count", detail, "conflict")


def _staff_faults(line: Line, goal: str, data: Mapping[str, Any]) -> Iterator[Fault]:
    open_count = len(line.station_index.keys() - set(_listed(data, "closed_stations")))
    count = len(_listed(data, "plan")) or data.get("station_count", open_count)
    fields = {name: data[name] for name in ("station_count", "operator_count") if name in data}
    fields |= {name: _listed(data, name) for name in ("absent", "closed_stations", "edits")}
    request = SolveRequest(line=line, goal=cast(Goal, goal), **fields)
    may_be_fewer = goal in ("min_stations", "given_plan") or request.chooses_stations
    if not (may_be_fewer or request.staffing.is_short_handed) and data.get("operator_count", count) < count:
        advice = "" if line.has_stations or "station_count" in data else " Set station_count to have fewer."
        yield Fault(
            "/operator_count", f"Each of the {count:,} stations needs an operator.{advice}", "conflict"
        )
    if "max_operators" in data and not (request.chooses_operators or request.absent or goal == "given_plan"):
        most, stations = data["max_operators"], edited_if_sound(line, data).stations
        for each in stations:
            if (
                not each.max_operators
                and line.people_at(each) > most
                and each.id not in request.closed_stations
            ):
                detail = (
                    f"Station {each.id} has {line.people_at(each)} people, and this request does not choose "
                    "them. Give it a max_operators of its own, or set operator_count."
                )
                yield Fault("/max_operators", detail, "staff", station=each.id)
    if line.workers and count > open_count and "station_count" in data:
        yield Fault(
            "/station_count", f"A line with workers gets no new stations, and has {open_count:,}.", "conflict"
        )


def _closed_faults(line: Line, goal: str, data: Mapping[str, Any]) -> Iterator[Fault]:
    if not (closed := _listed(data, "closed_stations")):
        return
    has_homes = len(line.homeless_tasks) < len(line.tasks)
    is_in_use = not set(closed).isdisjoint(task.station for task in edited_if_sound(line, data).tasks)
    if is_in_use and (data.get("layout") or default_layout(goal, has_homes=has_homes)) != "rebalance":
        yield Fault(
            "/closed_stations",
            "closed_stations needs layout rebalance. Or move their tasks by hand.",
            "conflict",
        )
    for index, station_id in enumerate(closed):
        if station_id not in line.station_index:
            yield Fault(
                f"/closed_stations/{index}", f"The line has no station {station_id}.", "unknown_station"
            )
    if line.stations and line.station_index.keys() <= set(closed):
        yield Fault("/closed_stations", "At least one station must stay open.", "conflict")


def _plan_faults(line: Line, data: Mapping[str, Any]) -> Iterator[Fault]:
    """Only those that leave the plan without figures. Other rules are listed in the result."""
    if data.get("layout", "rebalance") != "rebalance":
        yield from _homeless_faults(line, f"Layout {data['layout']} needs a station for every task")
    if not (plan := _listed(data, "plan")):
        return
    halves = defaultdict[str, float](lambda: 0.5)
    stations = list(with_shares(with_implied_shares(plan), halves, halves))
    crews, left = SolveRequest(line=line, absent=_listed(data, "absent")).staffing.crews_in(stations)
    spare = iter(left)
    for index, (station, crew) in enumerate(zip(stations, crews, strict=True)):
        if line.workers and not station.crew:
            crew += islice(spare, max(0, (station.operators or 1) - len(crew)))
            stations[index] = replace(station, workers=tuple(worker.id for worker in crew))
    for fault in shape_faults(line, stations):
        yield replace(fault, pointer=f"/plan{fault.pointer}")


def _listed(data: Mapping[str, Any], field: str) -> tuple[Any, ...]:
    """A list that has loaded without a fault."""
    items = data.get(field)
    return items if isinstance(items, tuple) else ()


def _homeless_faults(line: Line, need: str) -> Iterator[Fault]:
    if homeless := [task.id for task in line.homeless_tasks]:
        yield Fault("/line/tasks", f"{need}, and these have none: {name_some(homeless)}.", "homeless")


def _shared_task_faults(line: Line, ids: list[str | None]) -> Iterator[Fault]:
    listed = set(ids)
    unlisted_follower: dict[str, str | None] = {}
    for tasks in line.station_tasks:
        follower = None
        for own in reversed(tasks):
            unlisted_follower[own.id] = follower
            follower = follower if own.id in listed else own.id
    seen = set()
    for index, task_id in enumerate(ids):
        if task_id is None:
            continue
        task = line.task_by_id.get(task_id)
        detail = None
        if task is None:
            detail = "is not a task of the line"
        elif task_id in seen:
            detail = "is listed more than once"
        elif task.pinned or not task.shareable:
            detail = f"is marked as {'pinned' if task.pinned else 'not shareable'}"
        elif line.stations and task.station == line.stations[-1].id:
            detail = f"is at the last station, {task.station}, which has no station to pass it to"
        elif follower := unlisted_follower.get(task_id):
            detail = f"can be shared only if {follower}, which follows it at {task.station}, is listed too"
        seen.add(task_id)
        if detail:
            yield Fault(f"/shared_tasks/{index}", f"Task {task_id:.200} {detail}.", "conflict")
