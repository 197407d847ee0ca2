"""The fields of each request as keywords, for type checkers and for `help()`. None leaves a field out."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict, TypeVar, get_type_hints

from lineshare.formats.restrictions import RestrictionFields
from lineshare.kinds import KINDS
from lineshare.library.documents import PlanLike
from lineshare.model.solve import Direction, Goal, Layout

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LINE = """`line` is a `Line`, anything that `read_line` reads, or the JSON form of a whole request, whose
fields the keywords override. Bad input raises `InvalidInput`."""


class _TaktFields(TypedDict, total=False):
    cycle_time: float | None
    demand: float | None
    horizon: float | None


class _DesignFields(RestrictionFields, _TaktFields, total=False):
    budget: float | None
    direction: Direction | None
    station_count: int | None
    time_limit: float | None
    edits: Sequence[Mapping[str, Any]] | None


class _VariableFields(TypedDict, total=False):
    distribution: Literal["gamma", "lognormal", "exponential", "deterministic"] | None
    cv: float | None
    sequence: Literal["level", "random"] | Sequence[Mapping[str, Any]] | None
    wip_limit: int | None
    decide_at: Literal["task", "start"] | None
    units: int | None
    warmup: int | None
    replications: int | None
    seed: int | None


class SolveFields(_DesignFields, total=False):
    """The keywords of `solve`."""

    goal: Goal | None
    layout: Layout | None
    unit_margin: float | None
    shared_tasks: Sequence[str | int] | None
    plan: PlanLike | None


class SimulateFields(_VariableFields, _TaktFields, total=False):
    """The keywords of `simulate`."""

    absent: Sequence[str | int] | None
    rules: Sequence[str] | None
    buffers: Sequence[int | None] | None
    thresholds: Sequence[float | None] | None
    tune_thresholds: bool | None
    takeover: Literal["task_edge", "instant"] | None
    floaters: int | None
    rotation_units: int | None
    replay: int | None


class RecommendFields(_DesignFields, _VariableFields, total=False):
    """The keywords of `recommend`."""

    decided_by: Literal["operator", "system"] | None
    buffer_cost: float | None
    max_buffer: int | None


class FitFields(TypedDict, total=False):
    """The keywords of `fit`."""

    stamp: Literal["finish", "leave"] | None
    date_order: Literal["day_first", "month_first", "year_first"] | None
    time_zone: str | None
    time_unit: str | None
    only_line: str | None
    clock_offsets: str | None
    mapping: Mapping[str, Any] | None
    plan: PlanLike | None
    rule: str | None
    stations: Sequence[str | int] | None
    seed: int | None
    unit_column: str | None
    station_column: str | None
    time_column: str | None
    start_column: str | None
    finish_column: str | None
    leave_column: str | None
    date_column: str | None
    duration_column: str | None
    event_column: str | None
    result_column: str | None
    line_column: str | None
    model_column: str | None
    task_column: str | None
    start_events: str | None
    finish_events: str | None
    leave_events: str | None
    scrap_events: str | None
    remove_events: str | None
    sheet: str | None
    header_row: str | None
    encoding: str | None
    separator: str | None


def with_keywords(kind: str, keywords: type) -> Callable[[_Function], _Function]:
    """Lists the keywords in a function's signature, and their meanings in its docstring.

    The function itself still takes any, so that a mistyped one is reported with the request's other faults.
    """

    def describe(function: _Function) -> _Function:
        signature, types = inspect.signature(function), get_type_hints(keywords)
        schema = KINDS[kind].request_schema._declared_fields
        named = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=types[name])
            for name in schema
            if name in types
        ]
        *positional, _ = signature.parameters.values()
        vars(function)["__signature__"] = signature.replace(parameters=[*positional, *named])
        meanings = (
            textwrap.fill(f"{name}: {field.metadata['description']}", 100, subsequent_indent="    ")
            for name, field in schema.items()
            if name not in ("line", "log", "events")
        )
        function.__doc__ = "\n\n".join([function.__doc__ or "", _LINE, "\n".join(meanings)])
        return function

    return describe
