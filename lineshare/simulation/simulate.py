"""The simulate job: every rule at every buffer size, on the same units."""

from collections.abc import Iterable, Iterator, Sequence

from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, checked_plan
from lineshare.model.errors import Cancelled
from lineshare.model.line import Line, Station, Task
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.plan import Plan
from lineshare.model.simulate import SimulateRequest, SimulateResult
from lineshare.model.solve import SolveRequest
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import explain, leaders, smallest_buffer
from lineshare.simulation.engines.choice import FAST_ENGINES
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.phase import Phase
from lineshare.simulation.policy import Buffers, Policy, Thresholds, coins_per_unit
from lineshare.simulation.rule import Rule, ThresholdRule, counts_units
from lineshare.simulation.rules import RULES, rule_named
from lineshare.simulation.runs import common_size, run_warnings, summarise
from lineshare.simulation.sample import Sample
from lineshare.simulation.times import TaskTimes
from lineshare.simulation.tuning import TUNING, tuned

# The progress that is reported once the plan is known, and once the thresholds are tuned.
_PLANNED = 0.05
_TUNED = 0.7


def simulate(request: SimulateRequest, monitor: Monitor) -> SimulateResult:
    """Run the request's plan under each of its rules and buffer sizes, and compare the runs."""
    plan, plan_warnings = _plan(request, monitor)
    times = TaskTimes(request)
    policies, progress = list(policies_of(request, plan)), _PLANNED
    if request.tune_thresholds:
        policies, progress = _tune(request, policies, times, Phase(monitor, _PLANNED, _TUNED)), _TUNED
    distinct = list(dict.fromkeys(policies))
    measured = Experiment(request, times, distinct, Phase(monitor, progress, 1)).measure()
    measures = [measured[distinct.index(policy)] for policy in policies]

    size_count = len(policies) // len(request.rules)
    baselines = [m for policy, m in zip(policies, measures, strict=True) if policy.rule.is_baseline]
    runs = tuple(
        summarise(
            policy,
            measures[index],
            buffer=request.buffers[index % size_count] if request.buffers else common_size(policy.buffers),
            plan_cost=plan.cost,
            baseline=baselines[index % size_count] if baselines and not policy.rule.is_baseline else None,
        )
        for index, policy in enumerate(policies)
    )
    leading, smallest = leaders(runs, measures, size_count), smallest_buffer(runs, size_count)
    rule_warnings = (text for name in request.rules for text in rule_named(name).warnings(request.line))
    return SimulateResult(
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=request.units,
        warmup=request.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=explain(request.line, leading, smallest, len(request.rules)),
        warnings=(*run_warnings(request, runs, measures), *plan_warnings, *rule_warnings),
        plan=plan,
        runs=runs,
        best_rule=leading[0].rule if len(leading) == 1 else None,
        tied_rules=tuple(run.rule for run in leading) if len(leading) > 1 else (),
        smallest_buffer=smallest,
    )


def warm_up(*, quick_only: bool) -> None:
    """Compile every rule's kernel; with `quick_only`, not the general engine's, which take much longer."""
    compile_rules(
        rule for rule in RULES.values() if not quick_only or any(engine.runs(rule) for engine in FAST_ENGINES)
    )


def compile_rules(rules: Iterable[Rule]) -> None:
    """Compile, or load from the cache, what these rules need on a plain line."""
    line, names = Line((Task("A", 1.0, station="S"),), (Station("S"),)), tuple(rule.name for rule in rules)
    request = SimulateRequest(line=line, plan=as_it_stands(line), rules=names, units=1, warmup=0)
    simulate(request, Unmonitored())


def _plan(request: SimulateRequest, monitor: Monitor) -> tuple[Plan, list[str]]:
    if request.plan is not None:
        return checked_plan(request.line, request.plan), []
    # One thread, so that a search among equally good plans ends on the same one every time.
    solved = solve(SolveRequest(line=request.line), Phase(monitor, 0, _PLANNED, most_threads=1))
    if solved.plan is None:
        # The line as it stands is a plan, so only a stopped solve has none.
        raise Cancelled
    if solved.status == "optimal" and not solved.tie_is_open:
        return solved.plan, []
    return solved.plan, [
        "The search for the default plan ran out of time. To repeat this result, send its plan."
    ]


def policies_of(request: SimulateRequest, plan: Plan) -> Iterator[Policy]:
    """One for each run: by rule, then by buffer size."""
    line = request.line
    planned = Allocation.of(line, plan.stations)
    unplanned = planned if line.homeless_tasks else Allocation.standing(line)
    for rule in map(rule_named, request.rules):
        allocation = planned if rule.follows_plan else unplanned
        own = allocation.own_buffers
        for asked in [(size,) * len(own) for size in request.buffers] if request.buffers else [own]:
            buffers = asked if rule.has_buffers else (0,) * len(own)
            thresholds = _thresholds(request, allocation, rule, buffers)
            yield Policy(allocation, rule, buffers, thresholds, request.wip_limit)


def _thresholds(
    request: SimulateRequest, allocation: Allocation, rule: Rule, buffers: Buffers
) -> Thresholds | None:
    """Given thresholds count units if any of the request's rules does; otherwise they are the rule's own."""
    if not isinstance(rule, ThresholdRule):
        return None
    in_units = any(counts_units(rule_named(name)) for name in request.rules)
    return rule.thresholds(allocation, buffers, request.thresholds, in_units=in_units)


def _tune(
    request: SimulateRequest, policies: Sequence[Policy], times: TaskTimes, monitor: Monitor
) -> list[Policy]:
    coins = coins_per_unit(policy for policy in policies if policy.thresholds is not None)
    sample, done = Sample(request.line, times, 0, TUNING.units, coins), []
    for policy in policies:
        if monitor.should_stop():
            raise Cancelled
        done.append(tuned(policy, sample, monitor))
        monitor.report(len(done) / len(policies))
    return done
