"""The JSON form of a request to simulate, and of its result."""

from typing import Any, ClassVar

from marshmallow import post_load, validates_schema

from lineshare.formats.fields import Choice, Flag, Items, Number, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import GivenPlanSchema, PlanSchema, TaskShareSchema
from lineshare.formats.restrictions import AbsenceSchema
from lineshare.formats.schema import SparseSchema, StrictSchema, refuse
from lineshare.formats.sequence import SequenceField
from lineshare.formats.simulate_checks import simulate_faults, simulate_request
from lineshare.formats.solve import ShiftSchema
from lineshare.formats.takt import with_takt
from lineshare.model import limits
from lineshare.model import simulate as model
from lineshare.simulation.rule import counts_units, weighs_work
from lineshare.simulation.rules import RULES

_MAX_WORK = 1e20
_NOT_BY_DEFAULT = ", ".join(rule.name for rule in RULES.values() if not rule.runs_by_default)
_COUNTING = " or ".join(rule.name for rule in RULES.values() if counts_units(rule))
_WEIGHING = " and ".join(rule.name for rule in RULES.values() if weighs_work(rule))

SIMULATE_EXAMPLE: dict[str, Any] = {
    "line": {
        "name": "Pump",
        "tasks": [
            {"id": "A", "time": 30, "station": "S1"},
            {"id": "B", "time": 20, "station": "S1"},
            {"id": "C", "time": 30, "station": "S2"},
        ],
    },
    "rules": ["none", "cyclic", "threshold"],
    "buffers": [1, 2],
    "cv": 0.5,
}


class VariableRequestSchema(StrictSchema):
    """The fields that simulate and recommend have in common."""

    line = Part(LineSchema, required=True)
    demand = Number("With horizon, in place of cycle_time: the units to make.", low=0, high=limits.MAX_AMOUNT)
    horizon = Number(
        "With demand: the production time, in the line's time unit.", positive=True, high=limits.MAX_AMOUNT
    )
    distribution = Choice(model.DISTRIBUTIONS, "Distribution of task times. Default: gamma.")
    cv = Number(
        f"Standard deviation over mean, for tasks without their own. Default: {model.DEFAULT_CV}.",
        low=0,
        high=limits.MAX_CV,
        allow_none=True,
    )
    sequence = SequenceField(
        'Order of the models: level, random, or a list of {"model", "units"} that repeats. Default: level.'
    )
    wip_limit = Whole(
        "A unit starts only while fewer than this are in the line. Default: no limit.",
        low=1,
        high=limits.MAX_BUFFER,
        allow_none=True,
    )
    decide_at = Choice(
        model.DECISION_POINTS,
        "When a rule looks at the backlog: as the unit reaches the task, or starts at the station. "
        "Default: task.",
    )
    units = Whole(
        f"Units measured in each replication. Default: {model.DEFAULT_UNITS}, more if the line needs it.",
        low=1,
        high=model.MAX_UNITS,
    )
    warmup = Whole(
        f"Units run before measuring. Default: a tenth of units, at least {model.LEAST_DEFAULT_WARMUP}.",
        low=0,
        high=model.MAX_UNITS,
    )
    replications = Whole(
        f"Independent repeats of each run. Default: {model.DEFAULT_REPLICATIONS}.",
        low=1,
        high=model.MAX_REPLICATIONS,
    )
    seed = Whole(
        f"The same seed gives the same result. Default: {model.DEFAULT_SEED}.", low=0, high=model.MAX_SEED
    )


class SimulateRequestSchema(AbsenceSchema, VariableRequestSchema):
    """A request to run a plan under some rules and buffer sizes."""

    plan = Part(
        GivenPlanSchema,
        "A solve's plan as it came, or just its stations. Default: the min_cycle_time plan.",
    )
    rules = Items(
        Choice(RULES),
        f"Rules to compare. Default: all but {_NOT_BY_DEFAULT}.",
        least=1,
        most=len(RULES),
    )
    thresholds = Items(
        Number(low=0, high=_MAX_WORK, allow_none=True),
        "One for each boundary; null keeps the default. In units if the rule "
        f"{_COUNTING} is run; otherwise in time, for {_WEIGHING}.",
        most=limits.MAX_STATIONS,
        allow_none=True,
    )
    tune_thresholds = Flag("Search for each run's best thresholds. Default: false.")
    buffers = Items(
        Whole(low=0, high=limits.MAX_BUFFER, allow_none=True),
        "Sizes to compare, each applied to every boundary; null is unlimited. Default: the line's own.",
        least=1,
        most=model.MAX_BUFFER_SIZES,
    )
    takeover = Choice(
        model.TAKEOVERS, "bucket_brigade: between two tasks, or within one. Default: task_edge."
    )
    floaters = Whole(
        f"floater: how many extra workers. Default: {model.DEFAULT_FLOATERS}.", low=1, high=model.MAX_FLOATERS
    )
    rotation_units = Whole(
        f"rotation: the units between two moves. Default: {model.DEFAULT_ROTATION_UNITS}.",
        low=1,
        high=model.MAX_UNITS,
    )
    cycle_time = Number(
        "A takt time: the result says whether it is met.", positive=True, high=limits.MAX_AMOUNT
    )
    replay = Whole(
        "Each run also lists how its units move, for so many cycle times.",
        low=1,
        high=model.MAX_REPLAY_CYCLES,
    )

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: dict[str, Any], original: Any, **_: Any) -> None:
        refuse(simulate_faults(data, original))

    @post_load
    def _request(self, data: dict[str, Any], **_: Any) -> model.SimulateRequest:
        return simulate_request(with_takt(data))


class EstimateSchema(StrictSchema):
    """A mean and its 95% confidence interval."""

    mean = Number(required=True)
    low = Number("Lower end of the 95% confidence interval.", required=True)
    high = Number("Upper end of the 95% confidence interval.", required=True)


class StationRunSchema(SparseSchema):
    """How one station spent its time in a run, and its instruction."""

    optional = ("reach",)

    id = Text(required=True)
    busy = Number("Part of the time spent working.", required=True)
    blocked = Number("Part of the time spent waiting for room downstream.", required=True)
    starved = Number("Part of the time spent waiting for a unit.", required=True)
    down = Number("Part of the time spent in stops.")
    station_load = Number(
        "Mean time per unit that it worked or was down, over its operators.",
        attribute="load",
        data_key="load",
    )
    kept = Items(Part(TaskShareSchema), "Each task shared with the next station, with its share in this run.")
    share = Number(
        "Part of the work shared with the next station that this one kept; 1 if it shares none. "
        "Where workers move, the part of its home tasks' work that its own people did.",
        required=True,
    )
    instruction = Text("The rule as one sentence for the operator.", required=True)
    reach = Items(Text(), "bucket_brigade: the first and the last task that its people did.")


class TaskRuleSchema(SparseSchema):
    """What a program needs to keep or pass one shared task."""

    optional = ("probability", "pattern", "passed_work")

    id = Text(required=True)
    probability = Number("random: draw one number from 0 to 1 for each unit, and keep if it is below this.")
    pattern = Text("cyclic: K to keep, P to pass; one letter for each unit that gets here, repeating.")
    passed_work = Number("workload: what passing this task adds to the unit's work at the next station.")


class BoundaryRuleSchema(SparseSchema):
    """What a program needs to keep or pass the shared tasks of one boundary."""

    optional = ("threshold", "unit_work", "by_model")

    upstream = Text(data_key="from", required=True)
    downstream = Text(data_key="to", required=True)
    tasks = Items(
        Part(TaskRuleSchema), "In working order; once one is passed, so are the rest.", required=True
    )
    threshold = Number("Keep while the backlog is at least this: in units, or for workload in time.")
    unit_work = Number("workload: the work of a unit in the backlog, before its passed tasks.")
    by_model = Flag("cyclic, on a line with models: each model goes through a pattern by itself.")


class TrainingSchema(StrictSchema):
    """What people must learn beyond their own station's tasks."""

    tasks = Whole("Each task counts once for each person who must learn it.", required=True)
    cost = Number("The share_cost or move_cost of those, likewise.", required=True)


class ReplayEventSchema(SparseSchema):
    """A unit as it is from this time on."""

    optional = ("kept", "worker")

    time = Number("From the replay's start, rounded up to a twelfth of the cycle time.", required=True)
    unit = Whole("From 1, in the order of starting.", required=True)
    station = Whole("The index among the run's stations. A unit that waits is before it.", required=True)
    state = Choice(model.UNIT_STATES, "A stop counts as working.", required=True)
    owed = Items(Text(), "The tasks that were passed to this station.", required=True)
    kept = Text("The shared task that this station has kept last.")
    worker = Whole("Where workers move: who holds it, from 1.")


class ReplaySchema(StrictSchema):
    """A short stretch of a run."""

    duration = Number(required=True)
    events = Items(Part(ReplayEventSchema), "In the order of time.", required=True)


class RunSchema(SparseSchema):
    """The figures of one rule at one buffer size."""

    optional = ("replay",)

    rule = Choice(RULES, required=True)
    buffer = Whole(
        "Places at every boundary; null if unlimited, or if the line's own differ.",
        required=True,
        allow_none=True,
    )
    buffers = Items(Whole(allow_none=True), "Places at each boundary; null is unlimited.", required=True)
    thresholds = Items(
        Number(allow_none=True),
        "For each boundary; null where nothing is shared, and for rules without thresholds.",
        required=True,
        allow_none=True,
    )
    sharing_cost = Number("Cost of the tasks that this rule shares or moves.", required=True)
    training = Part(TrainingSchema)
    heads = Whole("All who work on the line, floaters included.")
    wip_limit = Whole("The limit that it ran under, if any.", allow_none=True)
    cycle_time = Part(EstimateSchema, "Mean time between finished units.", required=True)
    cycle_time_change = Part(
        EstimateSchema,
        "Paired difference from the line as it stands, negative if faster; null without such a run.",
        required=True,
        allow_none=True,
    )
    throughput_per_hour = Part(EstimateSchema, required=True)
    output_per_head = Part(EstimateSchema, "Units per hour over heads.")
    wip = Part(
        EstimateSchema,
        "Time-average count of units started and not finished; null if it grows without end.",
        required=True,
        allow_none=True,
    )
    flow_time = Part(
        EstimateSchema,
        "Mean time from a unit's start to its finish; null if it grows without end.",
        required=True,
        allow_none=True,
    )
    stations = Items(Part(StationRunSchema), required=True)
    rule_data = Items(
        Part(BoundaryRuleSchema), "The rule for an MES: each boundary that has shared tasks.", required=True
    )
    replay = Part(ReplaySchema, "If the request asks for it.")


class VariableResultSchema(SparseSchema):
    """The fields that the results of simulate and recommend have in common."""

    optional: ClassVar[tuple[str, ...]] = ("target_confirmed", "card_run", "shift", "risk")

    explanation = Text("What the runs show, in plain words.", required=True)
    warnings = Items(Text(), required=True)
    risk = Text("Of the warnings, the one that matters most on the floor.")
    seed = Whole(required=True)
    distribution = Choice(model.DISTRIBUTIONS, required=True)
    cv = Number("The cv of tasks without their own.", required=True)
    units = Whole("Units measured in each replication.", required=True)
    warmup = Whole(required=True)
    replications = Whole("Fewer than asked for if the job was stopped.", required=True)
    target_confirmed = Flag("With a target: whether the whole confidence interval bears out target_met.")
    card_run = Part(
        RunSchema,
        "If operators cannot follow the chosen run's rule: the nearest that they can, as on the cards.",
    )
    shift = Part(ShiftSchema, "With a target: shifts under the rule that the cards give.")


class SmallestBufferSchema(StrictSchema):
    """The smallest buffer size that comes near the best cycle time."""

    buffer = Whole("Null is unlimited.", required=True, allow_none=True)
    rule = Choice(RULES, "The fastest rule at that size.", required=True)


class SimulateResultSchema(VariableResultSchema):
    """Every run of a simulation, and which comes out ahead."""

    optional = (*VariableResultSchema.optional, "target_met", "baseline")

    target_met = Flag("With a target: whether the fastest run's mean meets it.")
    baseline = Part(RunSchema, "The line as it stands, if it can run and the rules leave it out.")
    best_rule = Text("The rule of the fastest run; null on a tie.", required=True, allow_none=True)
    tied_rules = Items(
        Choice(RULES), "On a tie, the rules that cannot be told apart, fastest first.", required=True
    )
    smallest_buffer = Part(
        SmallestBufferSchema,
        "The smallest size within 1% of the best cycle time; null unless sizes are compared.",
        required=True,
        allow_none=True,
    )
    plan = Part(PlanSchema, "The plan that was simulated, with its steady-state figures.", required=True)
    runs = Items(Part(RunSchema), "One for each rule and buffer size.", required=True)
    equal_wip_runs = Items(
        Part(RunSchema),
        "If a rule without buffers is run: each other rule, held to one unit a worker as well.",
    )
