"""The simulate job: every rule at every buffer size, on the same units."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lineshare.design.explanation import means
from lineshare.model.checker import as_it_stands
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.line import Line, Model, Station, Task
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.plan import Plan
from lineshare.model.simulate import (
    DEFAULT_REPLICATIONS,
    SEQUENCES,
    SimulatedRun,
    SimulateRequest,
    SimulateResult,
)
from lineshare.model.wording import amount
from lineshare.simulation.comparison import explain, leaders, smallest_buffer
from lineshare.simulation.engines.choice import FAST_ENGINES
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.length import lengthened
from lineshare.simulation.measures import Measures
from lineshare.simulation.phase import Phase
from lineshare.simulation.planning import plan_for
from lineshare.simulation.policies import at_equal_wip, policies_of
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.replay import replay
from lineshare.simulation.rule import Rule
from lineshare.simulation.rules import RULES, rule_named
from lineshare.simulation.runs import common_size, is_too_short, run_warnings, summarise
from lineshare.simulation.sample import Sample
from lineshare.simulation.sections import slowest_section
from lineshare.simulation.times import TaskTimes
from lineshare.simulation.tuning import TUNING, tuned

_ON_FAST_ENGINES = [rule for rule in RULES.values() if any(engine.runs(rule) for engine in FAST_ENGINES)]
# The progress that is reported once the plan is known, and once the thresholds are tuned.
_PLANNED = 0.05
_TUNED = 0.7
_EACH_TRY = 0.8
"""The part of the remaining progress that a run takes, if a longer one may follow."""


class _Outcome(NamedTuple):
    """The runs at one length: those asked for, and then those at equal WIP."""

    request: SimulateRequest
    runs: list[SimulatedRun]
    measures: list[Measures]


def _needs(request: SimulateRequest, plan: Plan) -> Iterator[str]:
    """What the gain depends on, beside sharing."""
    if any(rule_named(name).follows_plan for name in request.rules) and (
        needs := [*means(request.steady, plan)]
    ):
        without = f" without {name_some(request.absent)}" if request.absent else ""
        yield from (f"The plan{without} costs {amount(plan.cost)}.", *needs)


def simulate(request: SimulateRequest, monitor: Monitor) -> SimulateResult:
    """Run the request's plan under each of its rules and buffer sizes, and compare the runs."""
    # One thread, so that a search among equally good plans ends on the same one every time.
    plan, plan_warnings = plan_for(request, Phase(monitor, 0, _PLANNED, most_threads=1))
    times = TaskTimes(request)
    policies, progress = list(policies_of(request, plan)), _PLANNED
    policies += at_equal_wip(policies)
    if request.tune_thresholds:
        policies, progress = _tune(request, policies, times, Phase(monitor, _PLANNED, _TUNED)), _TUNED
    request, all_runs, measures = _long_enough(request, plan, policies, times, Phase(monitor, progress, 1))

    count, size_count = request.run_count, request.run_count // len(request.rules)
    runs, equal_wip = all_runs[:count], all_runs[count:]
    if request.replay:
        runs = _with_replays(request, runs, policies, times, monitor)
    leading, smallest = leaders(runs, measures[:count], size_count), smallest_buffer(runs, size_count)
    rule_warnings = (text for name in request.rules for text in rule_named(name).warnings(request.line))
    return SimulateResult(
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=request.units,
        warmup=request.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=" ".join(
            [explain(request.line, runs, leading, smallest, equal_wip), *_needs(request, plan)]
        ),
        warnings=(
            *run_warnings(request, runs, measures[:count]),
            *_period_warnings(request, policies),
            *plan_warnings,
            *rule_warnings,
        ),
        plan=plan,
        runs=tuple(runs),
        equal_wip_runs=tuple(equal_wip),
        best_rule=leading[0].rule if len(leading) == 1 else None,
        tied_rules=tuple(run.rule for run in leading) if len(leading) > 1 else (),
        smallest_buffer=smallest,
    )


def _with_replays(
    request: SimulateRequest,
    runs: list[SimulatedRun],
    policies: Sequence[Policy],
    times: TaskTimes,
    monitor: Monitor,
) -> list[SimulatedRun]:
    """A cancel leaves the later runs without one."""
    runs, length = list(runs), (request.replay or 0, request.warmup_units)
    with suppress(Cancelled):
        for at, run in enumerate(runs):
            runs[at] = replace(run, replay=replay(policies[at], times, run.cycle_time.mean, *length, monitor))
    return runs


def warm_up(*, quick_only: bool) -> None:
    """Compile what a request with the defaults needs. The rest takes longer, and waits for its first use."""
    compile_rules(_ON_FAST_ENGINES, replications=DEFAULT_REPLICATIONS)


def compile_every_engine() -> None:
    """For every rule, so that no request finds anything left to compile."""
    warm_up(quick_only=False)
    compile_rules(_ON_FAST_ENGINES)
    compile_rules(RULES.values(), general=True)


def compile_rules(rules: Iterable[Rule], *, general: bool = False, replications: int = 1) -> None:
    """Compile, or load from the cache, what these rules need on a plain line, or else on any other.

    `VariableRequest.has_places` says whether a rule without a movement needs the general engine.
    """
    tasks = (Task("A", 1.5, station="S", model_times={"M": 1.0, "N": 2.0}),)
    line = Line(tasks, (Station("S", operators=1 + general),), models=(Model("M", 1), Model("N", 1)))
    names = tuple(rule.name for rule in rules)
    request = SimulateRequest(line=line, plan=as_it_stands(line), rules=names, units=1, warmup=0)
    for sequence in SEQUENCES:
        simulate(replace(request, sequence=sequence, replications=replications), Unmonitored())


def _long_enough(
    request: SimulateRequest, plan: Plan, policies: Sequence[Policy], times: TaskTimes, monitor: Monitor
) -> _Outcome:
    """Runs again with more units while a run is too short, if the request leaves that open."""
    sections, is_quick = _slowest_sections(request, policies, times, monitor), request.is_quick
    outcome, progress = None, 0.0
    while True:
        longer = lengthened(request, is_quick=is_quick)
        phase = Phase(monitor, progress, progress := progress + _EACH_TRY * (1 - progress) if longer else 1.0)
        try:
            measures = _measure(request, times, policies, sections, phase)
        except Cancelled:
            if outcome is None:
                raise
            return outcome
        is_whole = len(measures[0].elapsed) == request.replications
        if outcome is not None and not is_whole:
            return outcome
        outcome = _Outcome(request, _runs(request, plan, policies, measures), measures)
        pairs = zip(outcome.runs[: request.run_count], measures, strict=False)
        if not (longer and is_whole and any(is_too_short(request, *pair) for pair in pairs)):
            if is_whole:
                monitor.report(1.0)
            return outcome
        request = longer


def _slowest_sections(
    request: SimulateRequest, policies: Sequence[Policy], times: TaskTimes, monitor: Monitor
) -> dict[Policy, Policy]:
    @cache
    def sample() -> Sample:
        units = min(TUNING.units, request.units * request.replications)
        return Sample(request.line, times, 1, units, coins_per_unit(policies))

    def estimate(section: Policy) -> float:
        if monitor.should_stop():
            raise Cancelled
        return sample().cycle_time(section)

    loads_hold = isinstance(request.sequence, str)
    found = ((p, slowest_section(p, estimate, loads_hold=loads_hold)) for p in dict.fromkeys(policies))
    return {policy: section for policy, section in found if section}


def _measure(
    request: SimulateRequest,
    times: TaskTimes,
    policies: Sequence[Policy],
    sections: dict[Policy, Policy],
    monitor: Monitor,
) -> list[Measures]:
    distinct = [*dict.fromkeys(policies), *sections.values()]
    measured = dict(zip(distinct, Experiment(request, times, distinct, monitor).measure(), strict=True))
    return [replace(measured[p], elapsed=measured[sections.get(p, p)].elapsed) for p in policies]


def _runs(
    request: SimulateRequest, plan: Plan, policies: Sequence[Policy], measures: Sequence[Measures]
) -> list[SimulatedRun]:
    count, size_count = request.run_count, request.run_count // len(request.rules)
    baselines = [m for policy, m in zip(policies[:count], measures, strict=False) if policy.rule.is_baseline]
    runs = []
    for index, policy in enumerate(policies):
        is_asked, size = index < count, index % size_count
        buffer = request.buffers[size] if request.buffers and is_asked else common_size(policy.buffers)
        baseline = baselines[size] if baselines and is_asked and not policy.rule.is_baseline else None
        runs.append(summarise(policy, measures[index], buffer=buffer, plan_cost=plan.cost, baseline=baseline))
    return runs


def _period_warnings(request: SimulateRequest, policies: Sequence[Policy]) -> Iterable[str]:
    return dict.fromkeys(
        f"Under {policy.rule.name} a full round takes {period:,} units, more than are measured. Raise units."
        for policy in policies
        if (period := policy.rule.period(policy)) > request.units
    )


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
