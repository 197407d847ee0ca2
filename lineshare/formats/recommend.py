"""The JSON form of a request to recommend, and of its result."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from marshmallow import post_load, validates_schema

from lineshare.formats.edits import EditsSchema
from lineshare.formats.fields import Choice, Flag, Items, Number, Part, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import PlanSchema
from lineshare.formats.restrictions import RestrictionsSchema
from lineshare.formats.schema import StrictSchema, refuse
from lineshare.formats.simulate import (
    SIMULATE_EXAMPLE,
    RunSchema,
    VariableRequestSchema,
    VariableResultSchema,
)
from lineshare.formats.simulate_checks import sound_fields, variability_faults, work_faults
from lineshare.formats.solve import CheaperPlanSchema
from lineshare.formats.solve_checks import restriction_faults
from lineshare.formats.takt import takt_faults, with_takt
from lineshare.model import limits
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import DEFAULT_BUFFER, Line
from lineshare.model.recommend import CONFIRMED_RUNS, DECIDERS, DEFAULT_MAX_BUFFER, RecommendRequest
from lineshare.model.solve import Direction
from lineshare.simulation.length import fitted
from lineshare.simulation.rules import RULES

RECOMMEND_EXAMPLE: dict[str, Any] = {
    "line": SIMULATE_EXAMPLE["line"],
    "cv": 0.5,
    "cycle_time": 43,
    "buffer_cost": 5,
    "max_buffer": 4,
    "time_limit": 5,
}


class RecommendRequestSchema(EditsSchema, RestrictionsSchema, VariableRequestSchema):
    """A request to choose the sharing, the rule and the buffers together."""

    cycle_time = Number(
        "Find the least cost that meets this in simulation.", positive=True, high=limits.MAX_AMOUNT
    )
    budget = Number(
        "Find the best simulated cycle time within this total cost. Default: no limit.",
        low=0,
        high=limits.MAX_AMOUNT,
    )
    buffer_cost = Number("Cost of each buffer place. Default: 0.", low=0, high=limits.MAX_COST)
    max_buffer = Whole(
        f"The most places at one boundary. Default: the station's max_buffer, or {DEFAULT_MAX_BUFFER} "
        "unless it has more.",
        low=0,
        high=limits.MAX_BUFFER,
    )
    decided_by = Choice(
        DECIDERS, "Who keeps or passes. For an operator, only rules that a card can give. Default: operator."
    )
    direction = Choice(get_args(Direction), "Which neighbours may take a task. Default: downstream.")
    station_count = Whole(
        "For a line whose tasks have no stations: how many to use. Default: those that it lists.",
        low=1,
        high=limits.MAX_STATIONS,
    )
    time_limit = Number(
        f"Seconds after which the best design so far is given. Default: {limits.DEFAULT_TIME_LIMIT:g}.",
        positive=True,
        high=limits.MAX_TIME_LIMIT,
    )

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: dict[str, Any], original: Any, **_: Any) -> None:
        refuse(_recommend_faults(sound_fields(data), original))

    @post_load
    def _request(self, data: dict[str, Any], **_: Any) -> RecommendRequest:
        request = RecommendRequest(**with_takt(data), may_lengthen="units" not in data)
        if request.needs_general_engine:
            # On the general engine a longer confirmation would take much of the search's time.
            return request
        return fitted(request, data, CONFIRMED_RUNS, request.stations_used * (1 + DEFAULT_BUFFER))


def _recommend_faults(fields: Mapping[str, Any], original: Any) -> Iterator[Fault]:
    yield from variability_faults(fields)
    if isinstance(original, Mapping):
        yield from takt_faults(fields, original)
    if ("cycle_time" in fields or "demand" in fields) and "budget" in fields:
        yield Fault("/budget", "Give cycle_time or budget, not both.", "conflict")
    if not isinstance(line := fields.get("line"), Line):
        return
    if faults := list(restriction_faults(line, "min_cycle_time", {**fields, "layout": "rebalance"})):
        yield from faults
        return
    request = RecommendRequest(
        **{name: value for name, value in fields.items() if name not in ("demand", "horizon")}
    )
    yield from work_faults(request, CONFIRMED_RUNS, request.stations_used)
    homeless = [task.id for task in line.homeless_tasks]
    if 0 < len(homeless) < len(line.tasks) and request.steady.start.homeless_tasks:
        yield Fault(
            "/line/tasks",
            f"Give every task a station, or none; these have none: {name_some(homeless)}.",
            "homeless",
        )
    elif homeless and not line.stations and "station_count" not in original:
        yield Fault("/station_count", "The line has no stations: give station_count.", "needs_field")
    elif not homeless and request.stations_used != len(request.steady.open_stations):
        yield Fault(
            "/station_count",
            (
                f"The line has {len(request.steady.open_stations)} stations. For another count, leave "
                f"out the tasks' stations."
            ),
            "conflict",
        )


class DesignSchema(StrictSchema):
    """A plan with its rule, thresholds and buffers, and how it runs."""

    plan = Part(PlanSchema, "With its steady-state figures.", required=True)
    rule = Choice(RULES, "none if the tasks stay as they stand.", required=True)
    thresholds = Items(
        Number(allow_none=True),
        "As simulate takes them; null for a rule without thresholds.",
        required=True,
        allow_none=True,
    )
    buffers = Items(Whole(), "Places at each boundary.", required=True)
    cost = Number("The plan's cost, plus buffer_cost for every place.", required=True)
    simulated = Part(RunSchema, "On random numbers that the search never used.", required=True)


class RecommendResultSchema(DesignSchema, VariableResultSchema):
    """The recommended design, beside the line as it stands and the alternatives."""

    optional = (*VariableResultSchema.optional, "cheaper", "pattern_run")

    pattern_run = Part(RunSchema, "If the rule looks at the backlog: the same design under a fixed pattern.")
    cheaper = Items(
        Part(CheaperPlanSchema), "A far cheaper steady-state plan with the tasks reordered, if found."
    )
    target_met = Flag(
        "Whether the simulated mean meets cycle_time; null without one.", required=True, allow_none=True
    )
    search_finished = Flag("False if time_limit or a cancel cut the work short.", required=True)
    baseline = Part(
        RunSchema,
        "The line as it stands, with its own buffers; null if its tasks or workers have no stations.",
        required=True,
        allow_none=True,
    )
    alternatives = Items(
        Part(DesignSchema), "Other trade-offs of cost and cycle time, cheapest first.", required=True
    )
    line = Part(LineSchema, "The line with the recommended buffers, ready for simulate.", required=True)
