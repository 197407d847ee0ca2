"""A policy's rule as data for an MES, and as a sentence for each operator."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from lineshare.model.errors import name_some
from lineshare.model.line import Task
from lineshare.model.simulate import BoundaryRule, TaskRule
from lineshare.operation.layout import Workplace
from lineshare.operation.policy import Policy, cyclic_ratios

_LONGEST_SPOKEN_PATTERN = 6


def rule_data(policy: Policy) -> tuple[BoundaryRule, ...]:
    if policy.rule == "bucket_brigade":
        return ()
    return tuple(
        BoundaryRule(
            station.id,
            following.id,
            tuple(_task_rules(policy.rule, station, following)),
            policy.thresholds[boundary] if policy.thresholds else None,
            following.unit_work if policy.rule == "workload" else None,
        )
        for boundary, (station, following) in enumerate(pairwise(policy.layout.stations))
        if station.shared
    )


def _task_rules(rule: str, station: Workplace, following: Workplace) -> Iterator[TaskRule]:
    for shared, ratio in zip(station.shared, cyclic_ratios(station), strict=True):
        yield TaskRule(
            shared.task.id,
            probability=shared.share if rule == "random" else None,
            pattern=_pattern(ratio) if rule == "cyclic" else None,
            passed_work=shared.task.time / following.speed if rule == "workload" else None,
        )


def _pattern(ratio: Fraction) -> str:
    keep, every = ratio.numerator, ratio.denominator
    return "".join("K" if -unit * keep % every < keep else "P" for unit in range(every))


def instructions(policy: Policy) -> list[str]:
    stations = policy.layout.stations
    if policy.rule == "bucket_brigade":
        return [_brigade_sentence(stations, index) for index in range(len(stations))]
    sentences = []
    for index, station in enumerate(stations):
        parts = []
        if index and (received := stations[index - 1].shared):
            parts.append(f"do {_names(s.task for s in received)} if left undone by {stations[index - 1].id}")
        if station.whole:
            parts.append(f"do {_names(station.whole)} for every unit")
        if station.shared:
            parts.append(_shared_part(policy, index))
        text = "; then ".join(parts) or "hand every unit on as it comes"
        sentences.append(f"{text[0].upper()}{text[1:]}.")
    return sentences


def _shared_part(policy: Policy, boundary: int) -> str:
    station, following = policy.layout.stations[boundary : boundary + 2]
    tasks = [shared.task for shared in station.shared]
    otherwise = f"otherwise leave {'it' if len(tasks) == 1 else 'the rest'} to {following.id}"
    if policy.thresholds:
        threshold, each = policy.thresholds[boundary], "each of " * (len(tasks) > 1)
        if not threshold:
            return f"do {_names(tasks)} for every unit"
        if policy.rule == "workload":
            backlog = f"at least {threshold:,.12g} {policy.layout.line.time_unit} of work is"
        else:
            backlog = "a unit is" if threshold == 1 else f"at least {threshold:,} units are"
        return f"do {each}{_names(tasks)} if {backlog} at or waiting for {following.id}, {otherwise}"
    if policy.rule == "random":
        turns = [f"{_names([s.task])} for {s.share:.0%} of units, picked at random" for s in station.shared]
    else:
        turns = [
            f"{_names([task])} for {_spoken(ratio, 'of those' if position else 'units')}"
            for position, (task, ratio) in enumerate(zip(tasks, cyclic_ratios(station), strict=True))
        ]
    return f"do {name_some(turns)}, {otherwise}"


def _spoken(ratio: Fraction, units: str) -> str:
    if ratio.denominator == 1:
        return f"{'all' if ratio else 'none' if units != 'units' else 'no'} {units}"
    order = "spread evenly"
    if ratio.denominator <= _LONGEST_SPOKEN_PATTERN:
        order = ", ".join("do" if letter == "K" else "leave" for letter in _pattern(ratio))
    return f"{ratio.numerator} in {ratio.denominator} {units} ({order})"


def _brigade_sentence(stations: tuple[Workplace, ...], index: int) -> str:
    until = "it is finished" if index == len(stations) - 1 else f"{stations[index + 1].id} takes it over"
    then = (
        f"take over the unit of {stations[index - 1].id} between two tasks" if index else "start a new unit"
    )
    return f"Carry your unit from task to task, never overtaking, until {until}; then {then}."


def _names(tasks: Iterable[Task]) -> str:
    return name_some([f"{task.name:.40} ({task.id})" if task.name else task.id for task in tasks])
