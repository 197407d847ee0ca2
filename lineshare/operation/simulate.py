"""The simulate job: every rule at every buffer size, on the same units."""

from collections.abc import Iterator, Sequence

from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, checked_plan
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.line import Line, Station, Task
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.plan import Plan
from lineshare.model.simulate import CV_OF_DISTRIBUTION, Run, SimulateRequest, SimulateResult
from lineshare.model.solve import SolveRequest
from lineshare.operation.experiment import Experiment
from lineshare.operation.layout import Layout
from lineshare.operation.policy import Policy, unit_thresholds
from lineshare.operation.runs import run_name, summarise
from lineshare.operation.stage import Stage

_PLANNED = 0.05


def simulate(request: SimulateRequest, monitor: Monitor) -> SimulateResult:
    plan = _plan(request, Stage(monitor, 0, _PLANNED))
    sizes, policies = zip(*_policies(request, plan), strict=True)
    measures = Experiment(request, policies, Stage(monitor, _PLANNED, 1)).measure()
    runs = tuple(map(summarise, policies, measures, sizes))
    replications = len(measures[0].elapsed)
    return SimulateResult(
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=request.units,
        warmup=request.warmup_units,
        replications=replications,
        plan=plan,
        runs=runs,
        warnings=(*request.line.warnings, *_warnings(request, runs, replications)),
    )


def warm_up(*, quick_only: bool) -> None:
    """Quick requests use every kernel, so `quick_only` changes nothing."""
    line = Line((Task("A", 1.0, station="S"),), (Station("S"),))
    simulate(SimulateRequest(line=line, plan=as_it_stands(line), units=1, warmup=0), Unmonitored())


def _plan(request: SimulateRequest, monitor: Monitor) -> Plan:
    if request.plan is not None:
        return checked_plan(request.line, request.plan)
    plan = solve(SolveRequest(line=request.line), monitor).plan
    if plan is None:
        # The line as it stands is a plan, so only a stopped solve has none.
        raise Cancelled
    return plan


def _policies(request: SimulateRequest, plan: Plan) -> Iterator[tuple[int | None, Policy]]:
    """Each run's policy, with the size that all its buffers have, if there is one."""
    planned = Layout.of(request.line, plan.stations)
    for rule in request.rules_to_run:
        layout = Layout.of(request.line, as_it_stands(request.line)) if rule == "none" else planned
        own = layout.own_buffers
        for size in request.buffers or (own[0] if len(set(own)) == 1 else None,):
            buffers = (size,) * len(own) if request.buffers else own
            thresholds = unit_thresholds(layout, buffers, request.thresholds) if rule == "threshold" else None
            yield size, Policy(layout, rule, buffers, thresholds, request.wip_limit)


def _warnings(request: SimulateRequest, runs: Sequence[Run], replications: int) -> Iterator[str]:
    if replications < request.replications:
        yield f"Stopped after {replications} of {request.replications} replications."
    overruled = [task.id for task in request.line.tasks if task.cv not in (None, request.common_cv)]
    if overruled and request.distribution in CV_OF_DISTRIBUTION:
        yield (
            f"With {request.distribution} times every task has cv {request.common_cv:g}, "
            f"so these tasks' own were not used: {name_some(overruled)}."
        )
    if growing := [run_name(run) for run in runs if run.wip is None]:
        yield (
            f"WIP grows without end, as far as this run can tell, under {name_some(growing)}: it has no "
            "mean, nor has the flow time. Limit the buffers or set wip_limit."
        )
