"""The simulate job: every rule at every buffer size, on the same units."""

from collections.abc import Iterator, Sequence

from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, checked_plan
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.line import Line, Station, Task
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.plan import Plan
from lineshare.model.simulate import RULES, SimulateRequest, SimulateResult
from lineshare.model.solve import SolveRequest
from lineshare.operation.comparison import explain, leaders, smallest_buffer
from lineshare.operation.experiment import Experiment
from lineshare.operation.layout import Layout
from lineshare.operation.policy import Buffers, Policy, Thresholds, thresholds_of
from lineshare.operation.runs import common_size, run_warnings, summarise
from lineshare.operation.sample import Sample
from lineshare.operation.stage import Stage
from lineshare.operation.times import TaskTimes
from lineshare.operation.tuning import TUNING_UNITS, tuned

_PLANNED = 0.05
_TUNED = 0.7


def simulate(request: SimulateRequest, monitor: Monitor) -> SimulateResult:
    plan, plan_warnings = _plan(request, monitor)
    times = TaskTimes(request)
    policies, progress = list(policies_of(request, plan)), _PLANNED
    if request.tune_thresholds:
        policies, progress = _tune(policies, times, Stage(monitor, _PLANNED, _TUNED)), _TUNED
    distinct = list(dict.fromkeys(policies))
    measured = Experiment(request, times, distinct, Stage(monitor, progress, 1)).measure()
    measures = [measured[distinct.index(policy)] for policy in policies]

    size_count = len(policies) // len(request.rules_to_run)
    baselines = [m for policy, m in zip(policies, measures, strict=True) if policy.rule == "none"]
    runs = tuple(
        summarise(
            policy,
            measures[index],
            buffer=request.buffers[index % size_count] if request.buffers else common_size(policy.buffers),
            plan_cost=plan.cost,
            baseline=baselines[index % size_count] if baselines and policy.rule != "none" else None,
        )
        for index, policy in enumerate(policies)
    )
    leading, smallest = leaders(runs, measures, size_count), smallest_buffer(runs, size_count)
    return SimulateResult(
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=request.units,
        warmup=request.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=explain(request.line, leading, smallest, len(request.rules_to_run)),
        warnings=(*run_warnings(request, runs, measures), *plan_warnings, *_brigade_warnings(request)),
        plan=plan,
        runs=runs,
        best_rule=leading[0].rule if len(leading) == 1 else None,
        tied_rules=tuple(run.rule for run in leading) if len(leading) > 1 else (),
        smallest_buffer=smallest,
    )


def warm_up(*, quick_only: bool) -> None:
    """Quick requests use every kernel, so `quick_only` changes nothing."""
    line = Line((Task("A", 1.0, station="S"),), (Station("S"),))
    request = SimulateRequest(line=line, plan=as_it_stands(line), rules=RULES, units=1, warmup=0)
    simulate(request, Unmonitored())


def _plan(request: SimulateRequest, monitor: Monitor) -> tuple[Plan, list[str]]:
    if request.plan is not None:
        return checked_plan(request.line, request.plan), []
    # One thread, so that a search among equally good plans ends on the same one every time.
    solved = solve(SolveRequest(line=request.line), Stage(monitor, 0, _PLANNED, most_threads=1))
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
    planned = Layout.of(line, plan.stations)
    unplanned = planned if line.homeless_tasks else Layout.of(line, as_it_stands(line))
    for rule in request.rules_to_run:
        layout = unplanned if rule in ("none", "bucket_brigade") else planned
        own = layout.own_buffers
        for buffers in [(size,) * len(own) for size in request.buffers] if request.buffers else [own]:
            if rule == "bucket_brigade":
                yield Policy(layout, rule, (0,) * len(own), None, request.wip_limit)
            else:
                yield Policy(
                    layout, rule, buffers, _thresholds(request, layout, rule, buffers), request.wip_limit
                )


def _thresholds(request: SimulateRequest, layout: Layout, rule: str, buffers: Buffers) -> Thresholds | None:
    """Given thresholds count units if the rule `threshold` is run; otherwise they are workload's own."""
    if rule != "workload" or "threshold" in request.rules_to_run or not request.thresholds:
        return thresholds_of(layout, rule, buffers, request.thresholds)
    return tuple(
        default if default is None or given is None else given
        for default, given in zip(thresholds_of(layout, rule, buffers) or (), request.thresholds, strict=True)
    )


def _tune(policies: Sequence[Policy], times: TaskTimes, monitor: Monitor) -> list[Policy]:
    sample, done = Sample(times, 0, TUNING_UNITS), []
    for policy in policies:
        if monitor.should_stop():
            raise Cancelled
        done.append(tuned(policy, sample, monitor))
        monitor.report(len(done) / len(policies))
    return done


def _brigade_warnings(request: SimulateRequest) -> Iterator[str]:
    fixed = [task.id for task in request.line.tasks if task.pinned or not task.shareable]
    if fixed and "bucket_brigade" in request.rules_to_run:
        yield (
            "A bucket brigade lets any worker do any task, even those that are pinned or not shareable: "
            f"{name_some(fixed)}."
        )
