"""From a problem to the tables of the searches for workers' own times, and from their places to a plan."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf

import numpy as np

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.context import Context
from lineshare.design.engines.arrays import Flags, packed
from lineshare.design.engines.workers.kernel import Tables
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model import timing
from lineshare.model.precedence import turned_round


def from_both_ends(context: Context) -> list[Tables]:
    """The problem as it runs, and mirrored."""
    problem, line, blocks = context.problem, context.problem.line, context.blocks
    tasks, stations, workers = problem.tasks, problem.stations, problem.staff.workers
    time = np.array(
        [[timing.own_work(task, w) if w.can_do(task) else inf for task in tasks] for w in workers], float
    )
    factors = np.array([timing.away_factor(line, task) for task in tasks])
    helper_time = time * factors + np.array([timing.handover_time(line, task) for task in tasks])
    is_open = np.array(
        [[bits >> slot & 1 for bits in blocks.slots] for slot in range(problem.slot_count)], bool
    )
    may_do, may_share = is_open[::2], is_open[1::2]
    windows = list(map(blocks.window, range(len(tasks))))
    upstream_helps = np.array(
        [[timing.helper_of(line, task, up, down) is up for task in tasks] for up, down in pairwise(stations)],
        bool,
    ).reshape(may_share.shape)
    may_staff = np.array(
        [[w.station == site.id if site.worker else w.station is None for w in workers] for site in stations]
    )
    keys = np.random.default_rng(0).integers(1, 2**63, 2 * len(tasks) + len(workers), np.uint64)
    successors = [[len(tasks) - 1 - task for task in own] for own in turned_round(problem.predecessors)[::-1]]

    def tables(way: int, helps: Flags, last: list[int], before: Sequence[Sequence[int]]) -> Tables:
        # The last station has no boundary, so it gets a row that allows nothing.
        boundaries = (
            np.vstack([flags[::way, ::way], np.zeros(len(tasks), bool)]) for flags in (may_share, helps)
        )
        arrays = (
            *(time[:, ::way], helper_time[:, ::way], may_do[::way, ::way], *boundaries, may_staff[::way]),
            np.array(last, np.int64),
            *packed(before),
            keys,
        )
        return Tables(*(np.array(array, order="C") for array in arrays))

    last_backwards = [len(stations) - 1 - first.station for first, _ in reversed(windows)]
    return [
        tables(1, upstream_helps, [last.last_station for _, last in windows], problem.predecessors),
        tables(-1, ~upstream_helps, last_backwards, successors),
    ]


def empty_tables() -> Tables:
    """To compile with."""
    floats, flags, ints = np.zeros((1, 1)), np.zeros((1, 1), bool), np.zeros(0, np.int64)
    return Tables(floats, floats, flags, flags, flags, flags, ints, ints, ints, np.zeros(0, np.uint64))


def rooms_at(problem: Problem, tables: Tables, cycle_time: float) -> list[float]:
    """By station. None can be given more than all the work, and the kernels' sums must stay finite."""
    longest = np.where(tables.helper_time < inf, tables.helper_time + tables.time, 0).max(axis=0)
    enough = 2 * float(longest.sum())
    return [min(cycle_time * speed, enough) for speed in problem.speeds]


def arranged(context: Context, places: list[int], is_backwards: bool = False) -> Arrangement | None:
    """`places` has each task's slot, and then each worker's station."""
    problem, count = context.problem, len(context.problem.stations)
    slots = [Slot(place) for place in places[: len(problem.tasks)]]
    worker_at = dict(zip(places[len(slots) :], problem.staff.workers, strict=True))
    chosen = [worker_at[station] for station in range(count)]
    if is_backwards:
        slots, chosen = [slot.mirrored(count) for slot in reversed(slots)], chosen[::-1]
    staff = [site.with_crew([worker]) for site, worker in zip(problem.stations, chosen, strict=True)]
    with suppress(Imprecise):
        return context.arrange(slots, staff)
    return None
