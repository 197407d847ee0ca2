"""The simulate job: every rule at every buffer size, on the same units."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from lineshare.design.explanation import means
from lineshare.model.checker import as_it_stands
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.line import Line, Model, Station, Task
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.phase import Phase
from lineshare.model.plan import Plan
from lineshare.model.simulate import (
    DEFAULT_REPLICATIONS,
    SEQUENCES,
    SimulatedRun,
    SimulateRequest,
    SimulateResult,
)
from lineshare.model.wording import amount
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import (
    explain,
    hindrance,
    leaders,
    on_the_cards,
    simulated_time,
    smallest_buffer,
)
from lineshare.simulation.engines.choice import FAST_ENGINES
from lineshare.simulation.follow_ups import FollowUps
from lineshare.simulation.length import lengthened
from lineshare.simulation.measures import Measures
from lineshare.simulation.measuring import measure, slowest_sections
from lineshare.simulation.planning import plan_for
from lineshare.simulation.policies import at_equal_wip, policies_of
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.replay import replay
from lineshare.simulation.rule import Rule
from lineshare.simulation.rules import RULES, none, rule_named
from lineshare.simulation.runs import common_size, is_too_short, run_warnings, summarise
from lineshare.simulation.sample import Sample
from lineshare.simulation.times import TaskTimes
from lineshare.simulation.tuning import TUNING, tuned
from lineshare.simulation.verdict import verdict_in_words, verdict_on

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
    plan, plan_warnings, remarks = plan_for(request, Phase(monitor, 0, _PLANNED, most_threads=1))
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
    follow_ups, fastest = FollowUps(request, times, monitor), policies[runs.index(leading[0])]
    for_cards, card_run = _for_cards(follow_ups, plan, list(zip(policies, runs, strict=False)), fastest)
    limit = follow_ups.binding_limit(fastest, leading[0])
    baseline = _baseline(request, follow_ups, leading[0])
    verdict = verdict_on(leading[0].cycle_time, request.cycle_time) if request.cycle_time else None
    line, target = request.line, request.cycle_time
    sentences = [
        explain(line, runs, leading, None if limit else smallest, equal_wip),
        f"As it stands, the line runs at {simulated_time(line, baseline.cycle_time.mean)}."
        if baseline
        else "",
        verdict_in_words(line, leading[0].cycle_time, target, "takt") if target else "",
        limit or hindrance(leading[0], fastest),
        on_the_cards(line, leading[0], card_run),
        *_needs(request, plan),
    ]
    return SimulateResult(
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=request.units,
        warmup=request.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=" ".join(filter(None, sentences)),
        warnings=(
            *run_warnings(request, runs, measures[:count]),
            *_period_warnings(request, policies),
            *plan_warnings,
            *remarks,
            *rule_warnings,
        ),
        risk=next(
            chain(plan_warnings if fastest.rule.follows_plan else (), fastest.rule.warnings(request.line)),
            None,
        ),
        plan=plan,
        runs=tuple(runs),
        equal_wip_runs=tuple(equal_wip),
        best_rule=leading[0].rule if len(leading) == 1 else None,
        tied_rules=tuple(run.rule for run in leading) if len(leading) > 1 else (),
        smallest_buffer=smallest,
        target_met=verdict.is_met if verdict else None,
        target_confirmed=verdict.is_confirmed if verdict else None,
        card_run=card_run,
        shift=follow_ups.shift(for_cards),
        baseline=baseline,
    )


def _for_cards(
    follow_ups: FollowUps, plan: Plan, runs: Sequence[tuple[Policy, SimulatedRun]], fastest: Policy
) -> tuple[Policy, SimulatedRun | None]:
    """The fastest that people can follow with the same buffers, and its run unless it is `fastest`."""
    if (nearest := fastest.rule.for_people(fastest)) == fastest:
        return fastest, None
    rivals = [
        (policy, run)
        for policy, run in runs
        if policy.rule.follows_plan
        and policy.buffers == fastest.buffers
        and policy.rule.for_people(policy) == policy
    ]
    if nearest not in (policy for policy, _ in rivals) and (own := follow_ups.run(nearest, plan.cost)):
        rivals.append((nearest, own))
    return min(rivals, key=lambda rival: rival[1].cycle_time.mean) if rivals else (nearest, None)


def _baseline(request: SimulateRequest, follow_ups: FollowUps, fastest: SimulatedRun) -> SimulatedRun | None:
    """So that a gain can be told, though the rules leave out the line as it stands."""
    if request.line.unplaced(request.absent) or any(rule_named(name).is_baseline for name in request.rules):
        return None
    standing = Allocation.standing(request.line, request.absent)
    sizes = request.buffers and (fastest.buffer if fastest.buffer in request.buffers else request.buffers[0],)
    buffers = sizes * len(standing.own_buffers) if sizes else standing.own_buffers
    return follow_ups.run(Policy(standing, none.RULE, buffers, None, request.wip_limit), 0.0)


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
    for replications in (1, DEFAULT_REPLICATIONS):
        compile_rules(RULES.values(), general=True, replications=replications)


def compile_rules(rules: Iterable[Rule], *, general: bool = False, replications: int = 1) -> None:
    """Compile, or load from the cache, what these rules need on a plain line, or else on any other.

    `VariableRequest.needs_general_engine` says whether a rule without a movement needs the general engine.
    """
    tasks = (Task("A", 1.5, station="S", model_times={"M": 1.0, "N": 2.0}),)
    line = Line(tasks, (Station("S", operators=1 + general),), models=(Model("M", 1), Model("N", 1)))
    names = tuple(rule.name for rule in rules)
    request = SimulateRequest(line=line, plan=as_it_stands(line), rules=names, units=1, warmup=1)
    for sequence in SEQUENCES:
        simulate(replace(request, sequence=sequence, replications=replications), Unmonitored())


def _long_enough(
    request: SimulateRequest, plan: Plan, policies: Sequence[Policy], times: TaskTimes, monitor: Monitor
) -> _Outcome:
    """Runs again with more units while a run is too short, if the request leaves that open."""
    sections, is_quick = slowest_sections(request, policies, times, monitor), request.is_quick
    outcome, progress = None, 0.0
    while True:
        longer = lengthened(request, is_quick=is_quick)
        phase = Phase(monitor, progress, progress := progress + _EACH_TRY * (1 - progress) if longer else 1.0)
        try:
            measures = measure(request, times, policies, sections, phase)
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
