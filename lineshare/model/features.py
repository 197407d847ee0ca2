"""The features that a request uses, read off its fields, so that a new field is noticed without being listed.

A feature is the path of a field that is not at its default, such as `budget` or `line.tasks.pinned`. A choice
on the request itself carries its value, as in `layout=rebalance`, so that a new value is a new feature too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, is_dataclass
from operator import attrgetter, countOf
from typing import Any

Features = frozenset[str]

PAPER_SETTING: Features = frozenset(
    {
        *("goal=min_cost", "goal=max_profit", "goal=frontier", "goal=given_sharing"),
        *("budget", "cycle_time", "unit_margin", "horizon", "demand", "shared_tasks"),
        *("layout=keep", "direction=downstream", "station_count", "time_limit"),
        *("line", "line.name", "line.time_unit", "line.warnings", "line.tasks", "line.stations"),
        *("line.tasks.id", "line.tasks.name", "line.tasks.time", "line.tasks.station", "line.tasks.cv"),
        *("line.tasks.predecessors", "line.tasks.shareable", "line.tasks.pinned", "line.tasks.share_cost"),
        *("line.stations.id", "line.stations.speed", "line.stations.buffer"),
        # These only scale a station's speed, or a task's mean time.
        *("line.stations.operators", "line.stations.mtbf", "line.stations.mttr"),
        *("line.models", "line.models.id", "line.models.demand", "line.tasks.model_times"),
        # These restrict nothing without `operator_count`, `max_equipment` or the line's `equipment`.
        *("line.stations.max_operators", "line.tasks.needs", "line.stations.equipment"),
    }
)
"""The order of tasks is kept, work goes downstream, and a move costs as much as a share."""

FIXED_ORDER: Features = PAPER_SETTING | {"direction=both", "max_shared_tasks", "line.tasks.move_cost"}
"""The order of tasks is kept, but sharing is free to go either way, be limited, or cost more than a move."""

SIMPLE_LINE: Features = FIXED_ORDER | {"layout=resequence", "layout=rebalance", "goal=min_stations"}
"""Any layout and goal, on a line where a task is the same work wherever it is done."""

EQUIPMENT: Features = frozenset({"line.equipment", "line.equipment.id", "line.equipment.cost"})
WORKERS: Features = frozenset(
    {"line.workers", *(f"line.workers.{name}" for name in ("id", "station", "speed", "times"))}
)
OPERATOR_CHOICE: Features = frozenset({"operator_count", "goal=min_operators"})
HELPER_TIMES: Features = frozenset(
    {"line.away_factor", "line.handover_time", "line.tasks.away_factor", "line.tasks.handover_time"}
)

REAL_LINE: Features = SIMPLE_LINE.union(
    *(EQUIPMENT, WORKERS, OPERATOR_CHOICE, HELPER_TIMES),
    {"max_model_load", "max_equipment", "min_share", "closed_stations"},
    {"line.tasks.allowed_stations", "line.together", "line.apart"},
)
"""A task's work may depend on who does it, the staff may be chosen, and plans are restricted."""


def fields_in_use(request: Any) -> Features:
    """The feature of each field that is set, on the request or on any record within it."""
    return frozenset(_in_use([request], ""))


def _in_use(records: Sequence[Any], path: str) -> Iterator[str]:
    kinds = set(map(type, records))
    for kind in kinds:
        alike = records if len(kinds) == 1 else [record for record in records if type(record) is kind]
        for field in fields(kind):
            default = field.default if field.default_factory is MISSING else field.default_factory()
            values = list(map(attrgetter(field.name), alike))
            if default is not MISSING and countOf(values, default) == len(values):
                continue
            name, example = path + field.name, next(value for value in values if value != default)
            yield f"{name}={example}" if not path and isinstance(example, str) else name
            if is_dataclass(example):
                yield from _in_use([value for value in values if value is not None], f"{name}.")
            elif isinstance(example, tuple) and example and is_dataclass(example[0]):
                yield from _in_use([item for value in values for item in value or ()], f"{name}.")
