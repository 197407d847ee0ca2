"""Where the work was on a line that already shares tasks."""

from typing import NamedTuple

import numpy as np

from lineshare.fitting.stations import StationFit
from lineshare.fitting.visits import Visits
from lineshare.model import timing
from lineshare.model.checker import as_it_stands, plan_faults
from lineshare.model.errors import name_some
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.plan import StationWork, TaskShare

_LEAST_TO_COMPARE = 30


class Sharing(NamedTuple):
    """The plan that ran."""

    plan: tuple[StationWork, ...]
    times: dict[str, float]
    """At speed 1, of the tasks that the log shows by themselves."""


def sharing_in(
    line: Line,
    stated: tuple[StationWork, ...] | None,
    visits: Visits,
    fits: dict[str, StationFit],
    tasks: list[str],
    warnings: list[str],
) -> Sharing:
    """The stated plan or the line as it stands, with the shares that the events `done` show."""
    plan = stated or as_it_stands(line)
    shares: dict[str, dict[str, float]] = {}
    for station in plan:
        for part in station.tasks:
            shares.setdefault(part.id, {})[station.id] = part.share
    assumed, times, unusable = {task for task, own in shares.items() if len(own) > 1}, {}, []
    for number in np.unique(visits.done["task"][visits.done["task"] >= 0]).tolist():
        own, name = visits.done[visits.done["task"] == number], tasks[number]
        did = {
            list(fits)[row]: np.isin(np.arange(len(visits.models)), own["unit"][own["station"] == row])
            for row in np.unique(own["station"])
        }
        seen = {at: min(1.0, float(units.sum()) / fits[at].units) for at, units in did.items()}
        if (pair := _pair(line, name, seen, shares.get(name, {}))) is None:
            unusable.append(name)
            continue
        first = (
            seen[pair[0]] / sum(seen.values())
            if len(seen) > 1
            else seen.get(pair[0], 1 - seen.get(pair[1], 0))
        )
        shares[name] = {
            at: share for at, share in zip(pair, (round(first, 3), 1 - round(first, 3)), strict=True) if share
        }
        assumed.discard(name)
        task = line.task_by_id[name]
        if task.station in did and len(shares[name]) > 1:
            work, site = fits[task.station].work, line.staffed(task.station)
            groups = [work[units & np.isfinite(work)] for units in (did[task.station], ~did[task.station])]
            if (
                min(map(len, groups)) >= _LEAST_TO_COMPARE
                and (extra := groups[0].mean() - groups[1].mean()) > 0
            ):
                times[name] = float(extra) * timing.pace_of(line, site) / SECONDS_PER_UNIT[line.time_unit]
    if assumed:
        warnings.append(
            f"No events say where {name_some(sorted(assumed))} was done, so the plan's shares are assumed."
        )
    if unusable:
        warnings.append(
            f"The events done of {name_some(unusable)} were left out: the line has no such task for two "
            "neighbours to share."
        )
    found = _plan_of(line, plan, shares)
    if faults := plan_faults(line, found):
        warnings.append(
            f"The events done were left out, since the line does not allow what they show. {faults[0].detail}"
        )
        return Sharing(plan, {})
    return Sharing(found, times)


def _pair(line: Line, task: str, seen: dict[str, float], planned: dict[str, float]) -> list[str] | None:
    """The two neighbours that have the task. If only its home reports it, the next station does the rest."""
    if task not in line.task_by_id:
        return None
    at = sorted({line.station_index[name] for name in (*seen, *planned) if name in line.station_index})
    at = [at[0], at[0] + 1 if at[0] + 1 < len(line.stations) else at[0] - 1] if len(at) == 1 else at
    return (
        [line.stations[each].id for each in sorted(at)] if len(at) == 2 and abs(at[1] - at[0]) == 1 else None
    )


def _plan_of(
    line: Line, plan: tuple[StationWork, ...], shares: dict[str, dict[str, float]]
) -> tuple[StationWork, ...]:
    """A station begins with what it shares with the one before, and ends with what it passes on."""
    order = dict.fromkeys(part.id for station in plan for part in station.tasks)
    position = {station.id: index for index, station in enumerate(plan)}

    def tasks_at(name: str) -> tuple[TaskShare, ...]:
        own = [task for task in order if name in shares[task]]
        own.sort(key=lambda task: sum(position.get(at, 0) - position[name] for at in shares[task]))
        return tuple(TaskShare(task, shares[task][name]) for task in own)

    return tuple(StationWork(each.id, tasks_at(each.id), workers=each.crew) for each in plan)
