"""Which rule and which buffer size come out ahead."""

from collections.abc import Iterator, Sequence
from math import inf

from lineshare.model.line import Line
from lineshare.model.simulate import SimulatedRun, SmallestBuffer
from lineshare.model.wording import counted, duration
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rules import rule_named
from lineshare.simulation.runs import run_name
from lineshare.simulation.statistics import cycle_time_change

NEGLIGIBLE = 5e-4
"""A difference in cycle time, relative, that no plant would notice."""
_NEAR_BEST = 0.01
_HARDLY_WAITS = 0.015


def leaders(
    runs: Sequence[SimulatedRun], measures: Sequence[Measures], size_count: int
) -> list[SimulatedRun]:
    """The fastest run, then the other rules at its buffer size that are not clearly slower.

    The runs are grouped by rule, with `size_count` sizes each.
    """
    ranked = sorted(range(len(runs)), key=lambda index: runs[index].cycle_time.mean)
    best = ranked[0]
    if not rule_named(runs[best].rule).has_buffers:
        # So it meets each other rule at that rule's best size.
        rivals = sorted({runs[i].rule: i for i in reversed(ranked)}.values(), key=ranked.index)
    else:
        rivals = [index for index in ranked if index % size_count == best % size_count]
    changes = [cycle_time_change(measures[index], measures[best]) for index in rivals]
    return [
        runs[index]
        for index, change in zip(rivals, changes, strict=True)
        if change.low <= 0 or change.mean <= NEGLIGIBLE * runs[best].cycle_time.mean
    ]


def smallest_buffer(runs: Sequence[SimulatedRun], size_count: int) -> SmallestBuffer | None:
    """The smallest size within 1% of the best cycle time; `None` unless sizes are compared."""
    buffered = [run for run in runs if rule_named(run.rule).has_buffers]
    if size_count < 2 or not buffered:
        return None
    near_best = min(run.cycle_time.mean for run in buffered) * (1 + _NEAR_BEST)
    run = min(
        (run for run in buffered if run.cycle_time.mean <= near_best),
        key=lambda run: (inf if run.buffer is None else run.buffer, run.cycle_time.mean),
    )
    return SmallestBuffer(run.buffer, run.rule)


def explain(
    line: Line,
    runs: Sequence[SimulatedRun],
    leading: Sequence[SimulatedRun],
    smallest: SmallestBuffer | None,
    equal_wip: Sequence[SimulatedRun],
) -> str:
    """The comparison in plain words."""
    return " ".join(
        (
            *_sentences(line, leading, smallest, len({run.rule for run in runs})),
            *_by_head(runs, leading[0]),
            *_by_wip(line, runs, equal_wip),
        )
    )


def hindrance(run: SimulatedRun, policy: Policy) -> str:
    """What holds a run back, where workers stay at their stations; else empty."""
    busiest = max(run.stations, key=lambda station: station.busy + station.down)
    if policy.rule.movement or len(run.stations) == 1 or None in policy.buffers:
        return ""
    if (waiting := busiest.blocked + busiest.starved) < _HARDLY_WAITS:
        return f"{busiest.id} hardly ever waits, so its own work sets the pace."
    cause = "variation and stops" if any(station.down for station in run.stations) else "variation"
    return (
        f"Even the busiest station, {busiest.id}, waits {waiting:.0%} of the time, "
        f"since the buffers do not absorb the {cause}."
    )


def on_the_cards(line: Line, chosen: SimulatedRun, run: SimulatedRun | None) -> str:
    """What a result's `card_run` gives; empty without one."""
    if run is None:
        return ""
    rule = "shorter patterns" if run.rule == chosen.rule else f"the rule {run.rule}"
    time = simulated_time(line, run.cycle_time.mean)
    return f"So that operators can follow them, the cards have {rule}, for a cycle time of {time}."


def _by_head(runs: Sequence[SimulatedRun], fastest: SimulatedRun) -> Iterator[str]:
    if len({run.heads for run in runs}) == 1:
        return
    best = max(runs, key=lambda run: run.output_per_head.mean)
    output = f"{best.output_per_head.mean:,.4g} units an hour for each of {best.heads:,} people"
    if best is fastest:
        yield f"Head counts differ, and the fastest run also gives the most output per head: {output}."
    else:
        yield (
            f"The fastest run takes {fastest.heads:,} people, who give {fastest.output_per_head.mean:,.4g} "
            f"units an hour each; the most output per head is under {run_name(best)}: {output}."
        )


def _by_wip(line: Line, runs: Sequence[SimulatedRun], equal_wip: Sequence[SimulatedRun]) -> Iterator[str]:
    if not equal_wip:
        return
    carried = min((run for run in runs if not rule_named(run.rule).has_buffers), key=_cycle_time)
    # A rival with more people would be no fairer than one with more units.
    rival = min(equal_wip, key=lambda run: (run.heads > carried.heads, _cycle_time(run)))
    people = "" if rival.heads == carried.heads else f" with {rival.heads:,} people"
    yield (
        f"At equal WIP, at most {counted(rival.wip_limit or 0, 'unit')}, {carried.rule} gives "
        f"{simulated_time(line, _cycle_time(carried))} and the best rule with buffers, {rival.rule}, "
        f"{simulated_time(line, _cycle_time(rival))}{people}."
    )


def _cycle_time(run: SimulatedRun) -> float:
    return run.cycle_time.mean


def _sentences(
    line: Line, leading: Sequence[SimulatedRun], smallest: SmallestBuffer | None, rule_count: int
) -> Iterator[str]:
    best = leading[0]
    if len(leading) > 1:
        yield f"It is a tie between the rules {', '.join(run.rule for run in leading)}."
    elif rule_count > 1:
        yield f"The best rule is {best.rule}."
    yield f"The rule {run_name(best)} gives {cycle_time_in_words(line, best)}."
    if smallest is not None and smallest.buffer is None:
        yield "No limited buffer size comes within 1% of unlimited buffers."
    elif smallest is not None:
        yield (
            f"The smallest buffer within 1% of the best cycle time is {smallest.buffer}, "
            f"under {smallest.rule}."
        )


def simulated_time(line: Line, time: float) -> str:
    """With no more digits than a simulation can vouch for."""
    return duration(line, float(f"{time:.4g}"))


def cycle_time_in_words(line: Line, run: SimulatedRun) -> str:
    """The run's cycle time and its gain, as the end of a sentence."""
    text = f"a cycle time of {simulated_time(line, run.cycle_time.mean)}"
    change = run.cycle_time_change
    if change is None:
        return text
    before = run.cycle_time.mean - change.mean
    if change.low <= 0 <= change.high or abs(change.mean) <= NEGLIGIBLE * before or before <= 0:
        return f"{text}, not clearly different from the line as it stands"
    return (
        f"{text}, {abs(change.mean) / before:.1%} {'shorter' if change.mean < 0 else 'longer'} than the "
        f"{simulated_time(line, before)} of the line as it stands"
    )
