"""A request to simulate a line, and its result."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from lineshare.model.limits import MAX_BUFFER
from lineshare.model.plan import Plan, StationWork, TaskShare
from lineshare.model.request import Request
from lineshare.model.solve import Shift, SolveRequest

DISTRIBUTIONS = ("gamma", "lognormal", "exponential", "deterministic")
CV_OF_DISTRIBUTION = {"exponential": 1.0, "deterministic": 0.0}
SEQUENCES = ("level", "random")
DECISION_POINTS = ("task", "start")
TAKEOVERS = ("task_edge", "instant")
DEFAULT_CV = 0.3
DEFAULT_SEED = 1
DEFAULT_UNITS = 10_000
DEFAULT_REPLICATIONS = 10
LEAST_DEFAULT_WARMUP = 1_000
DEFAULT_FLOATERS = 1
DEFAULT_ROTATION_UNITS = 100

MAX_UNITS = 1_000_000_000
MAX_REPLICATIONS = 1_000
MAX_BUFFER_SIZES = 32
MAX_BATCHES = 1_000
MAX_FLOATERS = 100
MAX_REPLAY_CYCLES = 100
MAX_REPLAY_ROWS = 20_000
UNIT_STATES = ("waiting", "working", "blocked", "done")
MAX_STOPS_PER_UNIT = 10_000
MAX_STEPS = 200_000_000_000
MAX_RESULT_ROWS = 50_000
MAX_TIMES_IN_HAND = 50_000_000
"""Each unit that someone holds has a time for every station, which the general engine keeps in memory."""
MAX_BACKLOG = MAX_BUFFER + 2
"""No rule counts more units than this, which is more than any limited buffer lets wait."""
MAX_SEED = 2**53 - 1
"""The largest whole number that every JSON reader keeps exactly."""

_QUICK_STEPS = 100_000_000
_QUICK_RESULT_ROWS = 1_000
_QUICK_REPLICATION_RUNS = 1_000
_QUICK_DISTINCT_CVS = 16


@dataclass(frozen=True, slots=True)
class ModelBatch:
    """So many units of one model in a row."""

    model: str
    units: int


ModelSequence = str | tuple[ModelBatch, ...]
"""One of `SEQUENCES`, or batches that repeat."""


@dataclass(frozen=True, kw_only=True)
class VariableRequest(Request):
    """A request about a line whose task times vary."""

    distribution: str = "gamma"
    cv: float | None = None
    sequence: ModelSequence = "level"
    wip_limit: int | None = None
    decide_at: str = "task"
    units: int = DEFAULT_UNITS
    warmup: int | None = None
    replications: int = DEFAULT_REPLICATIONS
    seed: int = DEFAULT_SEED
    cycle_time: float | None = None
    horizon: float | None = None
    """The time in which a demand was to be made, if that gave the `cycle_time`."""
    may_lengthen: bool = False
    """Whether `units` may be raised if a run proves too short. The schema works it out."""

    @property
    def common_cv(self) -> float:
        """The cv of tasks that have none of their own."""
        return CV_OF_DISTRIBUTION.get(self.distribution, DEFAULT_CV if self.cv is None else self.cv)

    @property
    def task_cvs(self) -> list[float]:
        """The cv of each of the line's tasks."""
        common, is_fixed = self.common_cv, self.distribution in CV_OF_DISTRIBUTION
        return [common if is_fixed or task.cv is None else task.cv for task in self.line.tasks]

    @property
    def warmup_units(self) -> int:
        """The units that run before measuring starts."""
        return max(LEAST_DEFAULT_WARMUP, self.units // 10) if self.warmup is None else self.warmup

    @property
    def started_units(self) -> int:
        """About how many a replication starts, with those that are scrapped."""
        return int((self.warmup_units + self.units) / self.line.overall_yield)

    @property
    def batch_cycle(self) -> int:
        """The units after which the batches repeat; 1 without batches."""
        return 1 if isinstance(self.sequence, str) else sum(batch.units for batch in self.sequence)

    @property
    def needs_general_engine(self) -> bool:
        """Whether a station has several operators, stops, travel, rework or scrap."""
        return any(
            self.line.people_at(s) > 1 or s.mtbf or s.transfer_time or s.rework_rate or s.scrap_rate
            for s in self.line.stations
        )

    @property
    def stops_per_unit(self) -> list[float]:
        """For each station, about how often it stops during a unit: as if it had an even part of the work."""
        stations = self.line.stations
        work = self.line.total_time / self.line.planned_efficiency / max(1, len(stations))
        return [(work + s.handling_time) / s.speed / s.mtbf if s.mtbf else 0.0 for s in stations]

    @property
    def people(self) -> int:
        """At all stations."""
        return sum(map(self.line.people_at, self.line.stations))

    def steps(self, runs: int, stations: int) -> int:
        """The measure of simulation work: a step takes one unit through one task, station or stop."""
        per_pass = len(self.line.tasks) + int(min(MAX_STEPS, sum(self.stops_per_unit)))
        per_unit = self.line.most_passes * per_pass + stations
        return self.started_units * self.replications * runs * int(per_unit)


@dataclass(frozen=True, kw_only=True)
class SimulateRequest(VariableRequest):
    """A request to run a plan under some rules and buffer sizes."""

    plan: tuple[StationWork, ...] | None = None
    rules: tuple[str, ...]
    """By name. The schema fills in the default ones."""
    thresholds: tuple[float | None, ...] | None = None
    tune_thresholds: bool = False
    buffers: tuple[int | None, ...] | None = None
    takeover: str | None = None
    floaters: int | None = None
    rotation_units: int | None = None
    replay: int | None = None

    # The schema works out the rest, from the rules and from the fields that were left out.
    needs_events: bool = False
    """Whether any run may take the general engine."""
    moving_rules: int = 0
    """How many of the rules move workers on that engine."""
    equal_wip_runs: int = 0
    """The most runs that are added to compare at equal WIP."""

    @cached_property
    def steady(self) -> SolveRequest:
        """The request to solve for the default plan."""
        return SolveRequest(line=self.line, absent=self.absent)

    @property
    def needs_general_engine(self) -> bool:
        """In the line or in the plan."""
        in_plan = any((station.operators or len(station.crew)) > 1 for station in self.plan or ())
        return super().needs_general_engine or (in_plan if self.plan else self.steady.staffing.has_crews)

    @property
    def people(self) -> int:
        """In the line or in the plan, whichever has more, and the floaters."""
        in_plan = sum(station.operators or len(station.crew) or 1 for station in self.plan or ())
        return max(super().people, in_plan) + (self.floaters or 0)

    def steps(self, runs: int, stations: int) -> int:
        """Where workers move, every free one is asked where to go whenever a unit leaves a station."""
        asked = max(stations, self.people) * stations * self.moving_rules * len(self.buffers or (None,))
        return super().steps(runs, stations) + self.started_units * self.replications * asked

    @property
    def station_count(self) -> int:
        """The stations of the plan."""
        return len(self.plan or self.line.stations)

    @property
    def run_count(self) -> int:
        """One run for each rule and buffer size."""
        return len(self.rules) * len(self.buffers or (None,))

    @property
    def most_stations(self) -> int:
        """The stations of the plan or of the line, whichever has more."""
        return max(self.station_count, len(self.line.stations))

    @property
    def result_rows(self) -> int:
        """Each run describes every station, and every task that the given plan shares."""
        listed = sum(len(station.tasks) for station in self.plan or ())
        return self.run_count * (self.most_stations + max(0, listed - len(self.line.tasks)))

    @property
    def is_quick(self) -> bool:
        """Whether the work, the result and the default plan are all small."""
        return (
            not self.tune_thresholds
            and not (self.needs_events or self.replay)
            and self.steps(self.run_count + self.equal_wip_runs, self.most_stations) <= _QUICK_STEPS
            and self.result_rows <= _QUICK_RESULT_ROWS
            and self.run_count * self.replications <= _QUICK_REPLICATION_RUNS
            and len(set(self.task_cvs)) <= _QUICK_DISTINCT_CVS
            and (self.plan is not None or self.steady.is_quick)
        )


@dataclass(frozen=True, slots=True)
class Estimate:
    """A mean and its 95% confidence interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True, slots=True)
class StationRun:
    """How one station spent its time in a run, and its instruction."""

    id: str
    busy: float
    blocked: float
    starved: float
    down: float
    _: KW_ONLY
    load: float
    share: float
    kept: tuple[TaskShare, ...]
    instruction: str
    reach: tuple[str, ...] | None = None


@dataclass(frozen=True, slots=True)
class TaskRule:
    """What a program needs to keep or pass one shared task."""

    id: str
    probability: float | None = None
    pattern: str | None = None
    passed_work: float | None = None


@dataclass(frozen=True, slots=True)
class BoundaryRule:
    """All that a program needs to keep or pass the shared tasks of one boundary."""

    upstream: str
    downstream: str
    tasks: tuple[TaskRule, ...]
    threshold: float | None
    unit_work: float | None
    by_model: bool | None = None


@dataclass(frozen=True, slots=True)
class Training:
    """The tasks that people must learn beyond their own station's, counted and priced for each person."""

    tasks: int
    cost: float


@dataclass(frozen=True)
class Sighting:
    """Where a unit is, and what is being done to it."""

    station: int
    state: str
    owed: tuple[str, ...] = ()
    kept: str | None = None
    worker: int | None = None


@dataclass(frozen=True, kw_only=True)
class ReplayEvent(Sighting):
    """A unit as it is from this time on."""

    time: float
    unit: int


@dataclass(frozen=True, slots=True)
class Replay:
    """A short stretch of a run."""

    duration: float
    events: tuple[ReplayEvent, ...]


@dataclass(frozen=True, kw_only=True)
class SimulatedRun:
    """The figures of one rule at one buffer size."""

    rule: str
    buffer: int | None
    buffers: tuple[int | None, ...]
    thresholds: tuple[float | None, ...] | None
    wip_limit: int | None
    heads: int
    sharing_cost: float
    training: Training
    cycle_time: Estimate
    cycle_time_change: Estimate | None
    throughput_per_hour: Estimate
    output_per_head: Estimate
    wip: Estimate | None
    flow_time: Estimate | None
    stations: tuple[StationRun, ...]
    rule_data: tuple[BoundaryRule, ...]
    replay: Replay | None = None

    def __repr__(self) -> str:
        return f"<SimulatedRun {self.rule}, buffer={self.buffer}, cycle_time={self.cycle_time.mean:g}>"


@dataclass(frozen=True, kw_only=True)
class VariableResult:
    """What a result says about how it was simulated."""

    seed: int
    distribution: str
    cv: float
    units: int
    warmup: int
    replications: int
    explanation: str
    warnings: tuple[str, ...]
    target_met: bool | None = None
    target_confirmed: bool | None = None
    card_run: SimulatedRun | None = None
    """If operators cannot follow the chosen run's rule: the nearest that they can."""
    shift: Shift | None = None
    risk: str | None = None


@dataclass(frozen=True, slots=True)
class SmallestBuffer:
    """The smallest buffer size that comes near the best cycle time, and its fastest rule."""

    buffer: int | None
    rule: str


@dataclass(frozen=True, kw_only=True)
class SimulateResult(VariableResult):
    """Every run of a simulation, and which comes out ahead."""

    plan: Plan
    runs: tuple[SimulatedRun, ...]
    equal_wip_runs: tuple[SimulatedRun, ...]
    best_rule: str | None
    tied_rules: tuple[str, ...]
    smallest_buffer: SmallestBuffer | None
    baseline: SimulatedRun | None = None
    """The line as it stands, if no run is."""
