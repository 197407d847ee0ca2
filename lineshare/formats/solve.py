"""The JSON forms of a solve request and its result."""

from typing import Any, get_args

from marshmallow import post_load, validates_schema

from lineshare.formats.edits import EditsSchema
from lineshare.formats.fields import Choice, Flag, Id, Items, Number, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import DraftPlanSchema, PlanSchema
from lineshare.formats.restrictions import RestrictionsSchema
from lineshare.formats.schema import SparseSchema, StrictSchema, refuse
from lineshare.formats.solve_checks import goal_of, solve_faults
from lineshare.formats.takt import with_takt
from lineshare.model import limits
from lineshare.model.plan import with_implied_shares
from lineshare.model.solve import Direction, Goal, Layout, Method, SolveRequest, Status

SOLVE_EXAMPLE: dict[str, Any] = {
    "line": {
        "name": "Pump",
        "tasks": [
            {"id": "A", "time": 30, "station": "S1"},
            {"id": "B", "time": 20, "station": "S1", "share_cost": 900},
            {"id": "C", "time": 30, "station": "S2", "predecessors": ["A"]},
        ],
    },
    "goal": "min_cycle_time",
    "budget": 1000,
}


class _GoalSchema(StrictSchema):
    line = Part(LineSchema, required=True)
    goal = Choice(
        get_args(Goal),
        "What to look for. Default: min_cycle_time; with a target, min_cost, or min_operators on a line "
        "with no stations.",
    )
    budget = Number("With min_cycle_time: the most the plan may cost.", low=0, high=limits.MAX_AMOUNT)
    cycle_time = Number(
        "With min_cost, min_stations and min_operators: the target.", positive=True, high=limits.MAX_AMOUNT
    )
    unit_margin = Number("With max_profit: what each unit sold earns.", low=0, high=limits.MAX_COST)
    horizon = Number(
        (
            "The production time, in the line's time unit: for max_profit, or with demand in place "
            "of cycle_time."
        ),
        positive=True,
        high=limits.MAX_AMOUNT,
    )
    demand = Number(
        "Units within the horizon: the most that max_profit can sell, or else those that set the takt time.",
        low=0,
        high=limits.MAX_AMOUNT,
    )
    shared_tasks = Items(
        Id(),
        "With given_sharing: the tasks that may be shared; the last ones of their stations.",
        most=limits.MAX_TASKS,
    )
    direction = Choice(get_args(Direction), "Which neighbours may take a task. Default: downstream.")
    layout = Choice(
        get_args(Layout),
        "keep the order of tasks, resequence them within stations, or rebalance the whole line. "
        "Default: keep; rebalance with min_stations, with given_plan, or when no task has a station.",
    )
    station_count = Whole(
        "With layout rebalance: how many stations to use. Default: the line's own.",
        low=1,
        high=limits.MAX_STATIONS,
    )
    time_limit = Number(
        f"Seconds after which a search gives its best plan so far. Default: {limits.DEFAULT_TIME_LIMIT:g}.",
        positive=True,
        high=limits.MAX_TIME_LIMIT,
    )
    plan = Part(DraftPlanSchema, "With given_plan: the plan to work out and check.")


class SolveRequestSchema(EditsSchema, RestrictionsSchema, _GoalSchema):
    """Loads as a `SolveRequest`."""

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: Any, original: Any, **_: Any) -> None:
        refuse(solve_faults(data, original))

    @post_load
    def _request(self, data: dict[str, Any], **_: Any) -> SolveRequest:
        data["goal"] = goal_of(data, data["line"])
        if "plan" in data:
            data["plan"] = with_implied_shares(data["plan"])
        return SolveRequest(**(data if data["goal"] == "max_profit" else with_takt(data)))


class StationLoadSchema(StrictSchema):
    """A station's load as the line stands."""

    id = Text(required=True)
    station_load = Number("Mean time per unit.", attribute="load", data_key="load", required=True)


class BaselineSchema(StrictSchema):
    """The line as it stands, and its ideal."""

    cycle_time = Number(
        "Of the line as it stands; null if a task or worker has no station.", required=True, allow_none=True
    )
    ideal_cycle_time = Number(
        "With all work spread evenly; null if min_stations finds no plan.", required=True, allow_none=True
    )
    balanceable = Flag(
        "Whether the sharing that the request allows reaches the ideal, budget aside; "
        "null if the search could not tell.",
        required=True,
        allow_none=True,
    )
    stations = Items(
        Part(StationLoadSchema),
        "The loads as the line stands; empty if a task has no station.",
        required=True,
    )


class FrontierPointSchema(StrictSchema):
    """One best trade-off of cost and cycle time."""

    cost = Number("Send it as the budget of min_cycle_time to get this point's plan.", required=True)
    cycle_time = Number("Send it as the target of min_cost to get this point's plan.", required=True)
    throughput_per_hour = Number(required=True)
    efficiency = Number("The ideal cycle time over this one.", required=True)


class CheaperPlanSchema(StrictSchema):
    """A plan that is within 1% of the cycle time, for half the cost or less."""

    cost = Number(required=True)
    cycle_time = Number("Send it as the target of min_cost to get this plan.", required=True)
    layout = Choice(get_args(Layout), "The layout that it takes.", required=True)


class ShiftSchema(SparseSchema):
    """How often simulated shifts made their demand."""

    optional = ("cycle_time_before",)

    horizon = Number("A shift's working time: the request's, or else eight hours.", required=True)
    demand = Whole("The units that the target asks for in that time.", required=True)
    simulated = Whole("How many shifts were run.", required=True)
    chance = Number("The part of them that made the demand.", required=True)
    cycle_time = Number("The mean over those shifts.", required=True)
    cycle_time_before = Number("In a solve: the same for the line as it stands, if that can run.")


class SolveResultSchema(SparseSchema):
    """Dumps a `SolveResult`."""

    optional = ("best_cycle_time", "violations", "conflicts", "cheaper", "shift", "risk")

    status = Choice(
        get_args(Status),
        "optimal and infeasible are proven; feasible and unknown mean that the search stopped first.",
        required=True,
    )
    method = Choice(
        get_args(Method),
        "What found the plan; with no plan, what found the nearest one or the proof.",
        required=True,
    )
    bound = Number(
        "The proven bound on the goal's figure: cycle time, cost, profit, stations or operators.",
        required=True,
        allow_none=True,
    )
    explanation = Text("What the plan gains and what holds the line back, in plain words.", required=True)
    warnings = Items(Text(), required=True)
    risk = Text("Of the warnings, the one that matters most on the floor.")
    baseline = Part(BaselineSchema, required=True)
    plan = Part(PlanSchema, "Null if no plan meets the request.", required=True, allow_none=True)
    frontier = Items(
        Part(FrontierPointSchema), "With the goal frontier: cheapest first.", required=True, allow_none=True
    )
    best_cycle_time = Number("When no plan meets the target: the best cycle time that was reached.")
    violations = Items(Text(), "With given_plan: each rule that the plan breaks.")
    cheaper = Items(Part(CheaperPlanSchema), "Far cheaper plans that are about as fast, if any were found.")
    shift = Part(
        ShiftSchema, "With demand and horizon: the cards' patterns, simulated with simulate's defaults."
    )
    conflicts = Items(Text(), "When no plan meets the restrictions: as few of them as rule every plan out.")
