"""What a line or a policy asks of an engine.

A feature is an optional field that is set, such as `station.buffer`. Features are read off the dataclasses,
so a field that is added later is declined by every engine until that engine declares it.
"""

from collections.abc import Iterable
from dataclasses import MISSING, fields
from functools import cache
from typing import Any

from lineshare.model.features import PASSIVE
from lineshare.model.line import Line
from lineshare.simulation.policy import Policy

Features = frozenset[str]

PLAIN_LINE: Features = frozenset({"station.speed", "station.buffer", "policy.wip_limit"})
TIMES_BY_PERSON: Features = frozenset(
    {"station.crew", "line.away_factor", "line.handover_time", "task.away_factor", "task.handover_time"}
)
"""A task's time depends on who does it."""
PLACES: Features = frozenset({"station.operators", "station.mtbf", "station.mttr"})
"""A station has several places, or its places stop."""
HANDLING: Features = frozenset({"station.handling_time"})
TRAVEL_AND_FAULTS: Features = frozenset(
    {"station.transfer_time", "station.rework_rate", "station.scrap_rate"}
)

_NOT_FOR_ENGINES = frozenset(
    {
        *("line.name", "line.time_unit", "line.warnings", "task.name"),
        # These are settled by the time that there is an allocation.
        *("line.stations", "task.station", "task.predecessors", "task.shareable", "task.pinned"),
        *("task.share_cost", "task.move_cost"),
        *("station.operators", "station.mtbf", "station.mttr", "line.workers", "line.planned_efficiency"),
        # These only restrict or price a plan.
        *("task.allowed_stations", "line.equipment", "line.together", "line.apart"),
        # And these are settled by the time that the times are drawn.
        *("task.cv", "task.model_times", "line.models"),
    }
)


def line_features(line: Line) -> Features:
    """Those of the line, its stations and its tasks that bear on how it runs."""
    found = _set("line", [line]) | _set("station", line.stations) | _set("task", line.tasks)
    return found - _NOT_FOR_ENGINES


def policy_features(policy: Policy) -> Features:
    """Those of the policy and of its allocation's stations."""
    return _set("policy", [policy]) | _set("station", policy.allocation.stations)


def _set(owner: str, values: Iterable[Any]) -> Features:
    return frozenset(
        f"{owner}.{name}"
        for value in values
        for name, default in _defaults(value.__class__)
        if getattr(value, name) != default
    )


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [
        (field.name, field.default if field.default_factory is MISSING else field.default_factory())
        for field in fields(kind)
        if (field.default, field.default_factory) != (MISSING, MISSING) and field.metadata != PASSIVE
    ]
