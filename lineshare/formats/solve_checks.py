"""Checks that span several fields of a solve request."""

from collections.abc import Iterator, Mapping
from typing import Any

from lineshare.formats.fields import as_id
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import Line
from lineshare.model.solve import default_layout

_SEARCH_OPTIONS = ("station_count", "max_shared_tasks")
_REQUIRED = {
    "min_cost": ("cycle_time",),
    "max_profit": ("unit_margin", "horizon"),
    "given_sharing": ("shared_tasks",),
    "min_stations": ("cycle_time",),
}
_OPTIONAL = {
    "min_cycle_time": ("budget", *_SEARCH_OPTIONS),
    "min_cost": _SEARCH_OPTIONS,
    "max_profit": ("demand", *_SEARCH_OPTIONS),
    "frontier": _SEARCH_OPTIONS,
    "given_sharing": (),
    "min_stations": ("max_shared_tasks",),
}
_FIELDS_OF = {goal: (*_REQUIRED.get(goal, ()), *optional) for goal, optional in _OPTIONAL.items()}
_GOAL_FIELDS = dict.fromkeys(field for fields in _FIELDS_OF.values() for field in fields)
_ONLY_VALUE = {
    "given_sharing": {"layout": "keep", "direction": "downstream"},
    "min_stations": {"layout": "rebalance"},
}


def solve_faults(data: Mapping[str, Any], original: Any) -> Iterator[Fault]:
    """`data` holds the fields that loaded, and `original` all that was sent."""
    if not isinstance(original, Mapping) or ("goal" in original and "goal" not in data):
        return
    goal = data.get("goal", "min_cycle_time")
    yield from _goal_faults(goal, data, original)
    line = data.get("line")
    if not isinstance(line, Line) or ("layout" in original and "layout" not in data):
        return
    if goal == "given_sharing":
        yield from _homeless_faults(line, "The goal given_sharing needs a station for every task")
        if "shared_tasks" in data and isinstance(original["shared_tasks"], list | tuple):
            yield from _shared_task_faults(line, list(map(as_id, original["shared_tasks"])))
    elif goal != "min_stations":
        yield from _layout_faults(line, data, original)


def _goal_faults(goal: str, data: Mapping[str, Any], original: Mapping[str, Any]) -> Iterator[Fault]:
    for field in _REQUIRED.get(goal, ()):
        if field not in original:
            yield Fault(f"/{field}", f"The goal {goal} needs {field}.")
    for field in _GOAL_FIELDS:
        if field in original and field not in _FIELDS_OF[goal]:
            owners = ", ".join(owner for owner, fields in _FIELDS_OF.items() if field in fields)
            yield Fault(f"/{field}", f"{field} does not belong to the goal {goal}; it goes with {owners}.")
    for field, only in _ONLY_VALUE.get(goal, {}).items():
        if data.get(field, only) != only:
            yield Fault(f"/{field}", f"The goal {goal} works only with {field} {only}.")


def _layout_faults(line: Line, data: Mapping[str, Any], original: Mapping[str, Any]) -> Iterator[Fault]:
    has_homes = len(line.homeless_tasks) < len(line.tasks)
    layout = data.get("layout") or default_layout(data.get("goal"), has_homes=has_homes)
    if layout == "rebalance":
        if not line.stations and "station_count" not in original:
            detail = "The line has no stations: give station_count, or use the goal min_stations."
            yield Fault("/station_count", detail)
        return
    yield from _homeless_faults(line, f"Use layout rebalance; layout {layout} needs a station for every task")
    if has_homes and data.get("station_count", len(line.stations)) != len(line.stations):
        detail = f"The line has {len(line.stations)} stations; another count needs layout rebalance."
        yield Fault("/station_count", detail)


def _homeless_faults(line: Line, need: str) -> Iterator[Fault]:
    if homeless := [task.id for task in line.homeless_tasks]:
        yield Fault("/line/tasks", f"{need}, and these have none: {name_some(homeless)}.")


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
            yield Fault(f"/shared_tasks/{index}", f"Task {task_id:.200} {detail}.")
