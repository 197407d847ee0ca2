"""The features that a request uses, read off its fields, so that a new field is noticed without being listed.

A feature is the path of a field that is not at its default, such as `budget` or `line.tasks.pinned`. A choice
on the request itself carries its value, as in `layout=rebalance`, so that a new value is a new feature too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from operator import attrgetter, countOf
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Record = TypeVar("_Record", bound="DataclassInstance")
Features = frozenset[str]

PASSIVE = {"passive": True}
"""The metadata of a field that only a limit in the request gives any effect. It is no feature."""

PAPER_SETTING: Features = frozenset(
    {
        *("goal=min_cost", "goal=max_profit", "goal=frontier", "goal=given_sharing"),
        *("budget", "cycle_time", "unit_margin", "horizon", "demand", "shared_tasks"),
        *("layout=keep", "direction=downstream", "station_count", "time_limit"),
        *("line", "line.name", "line.time_unit", "line.warnings", "line.tasks", "line.stations"),
        *("line.tasks.id", "line.tasks.name", "line.tasks.time", "line.tasks.station", "line.tasks.cv"),
        *("line.tasks.predecessors", "line.tasks.shareable", "line.tasks.pinned", "line.tasks.share_cost"),
        *("line.stations.id", "line.stations.speed", "line.stations.buffer", "line.stations.transfer_time"),
        # These only scale a station's speed, or a task's mean time.
        *("line.stations.operators", "line.stations.mtbf", "line.stations.mttr", "line.planned_efficiency"),
        *("line.stations.rework_rate", "line.stations.scrap_rate"),
        *("line.models", "line.models.id", "line.models.demand", "line.tasks.model_times"),
    }
)
"""The order of tasks is kept, work goes downstream, and a move costs as much as a share."""

FIXED_ORDER: Features = PAPER_SETTING | {"direction=both", "max_shared_tasks", "line.tasks.move_cost"}
"""The order of tasks is kept, but sharing is free to go either way, be limited, or cost more than a move."""

SIMPLE_LINE: Features = FIXED_ORDER | {"layout=resequence", "layout=rebalance", "goal=min_stations"}
"""Any layout and goal, on a line where a task is the same work wherever it is done."""

WORKERS: Features = frozenset(
    {"line.workers", *(f"line.workers.{name}" for name in ("id", "station", "speed", "times"))}
)
HELPER_TIMES: Features = frozenset(
    {"line.away_factor", "line.handover_time", "line.tasks.away_factor", "line.tasks.handover_time"}
)

UNRESTRICTED: Features = SIMPLE_LINE.union(
    HELPER_TIMES,
    {"goal=given_plan", "line.stations.handling_time"},
    {
        f"plan{path}"
        for path in ("", ".id", ".operators", ".worker", ".workers", ".tasks", ".tasks.id", ".tasks.share")
    },
)
"""What solve handles without a file in `restrictions`."""


def fields_in_use(request: Any) -> Features:
    """The feature of each field that is set, on the request or on any record within it."""
    return frozenset(_in_use([request], ""))


def with_only(record: _Record, features: Features, path: str = "") -> _Record:
    """The request, with each field at its default that is not among these features."""
    changes: dict[str, Any] = {}
    for field in fields(record):
        name, value = path + field.name, getattr(record, field.name)
        if name not in features and not isinstance(value, str) and field.default is not MISSING:
            changes[field.name] = field.default
        elif is_dataclass(value) and not isinstance(value, type):
            changes[field.name] = with_only(value, features, f"{name}.")
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            changes[field.name] = tuple(with_only(item, features, f"{name}.") for item in value)
    return replace(record, **changes)


@cache
def _active_fields(kind: Any) -> list[tuple[str, Any, Any]]:
    """Each one's name, getter and default."""
    return [
        (f.name, attrgetter(f.name), f.default if f.default_factory is MISSING else f.default_factory())
        for f in fields(kind)
        if f.metadata != PASSIVE
    ]


def _in_use(records: Sequence[Any], path: str) -> Iterator[str]:
    kinds = set(map(type, records))
    for kind in kinds:
        alike = records if len(kinds) == 1 else [record for record in records if type(record) is kind]
        for own_name, value_of, default in _active_fields(kind):
            values = list(map(value_of, alike))
            if default is not MISSING and countOf(values, default) == len(values):
                continue
            name, example = path + own_name, next(value for value in values if value != default)
            yield f"{name}={example}" if not path and isinstance(example, str) else name
            if is_dataclass(example):
                yield from _in_use([value for value in values if value is not None], f"{name}.")
            elif isinstance(example, tuple) and example and is_dataclass(example[0]):
                yield from _in_use([item for value in values for item in value or ()], f"{name}.")
