"""The forms as arrays, and a plan as the kernel changes it."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, chain, compress
from math import inf
from typing import NamedTuple

import numpy as np

from lineshare.design.blocks import Blocks
from lineshare.design.engines.graph import Flags, Floats, Integers
from lineshare.design.slots import Slot

COST, SHARES, OPERATORS, EXCESS, PENALTY, WORK = range(6)
"""The columns of `State.totals`."""


class Tables(NamedTuple):
    """A resource is counted in what a block uses of it on average. The first one is time."""

    cost: Floats
    """By block and slot; infinite where the slot is closed to it."""
    home: Integers
    """By block: its cheapest slot."""
    use: Floats
    """By worker, block, whether as its helper, and resource."""
    unable: Flags
    """By worker and block."""
    share_range: Floats
    neighbours_from: Integers
    """Where each block's predecessors start in `neighbours`, and in the next entry its successors."""
    neighbours: Integers
    helps_before: Integers
    """By block: at the boundaries before this station, the upstream one is its helper."""
    tags_from: Integers
    tags: Integers
    form: Integers
    """By tag."""
    most_tags: Floats
    """By form."""
    price: Floats
    """By station and tag."""
    option_count: Integers
    """By station: the ways to staff it. They are workers, or else one operator after another."""
    worker: Integers
    """By station and option."""
    room: Floats
    """By station, option and resource."""
    chooses_operators: bool
    spare_operators: int
    most_shared: int


class State(NamedTuple):
    """The plan is `slot` and `option`. The kernel works out the rest from them."""

    slot: Integers
    option: Integers
    weight: Floats
    """By station: the penalty on its excess, which rises for as long as it has any."""
    totals: Floats
    load: Floats
    """By station and resource, of the blocks that it does whole."""
    tag_count: Integers
    tags_of_form: Integers
    clashes: Integers
    """By station: the tags that it has too many, and the blocks that its worker cannot do."""
    passed: Floats
    """By station: its share of the block that it shares with the one before."""
    excess: Floats
    first_in: Integers
    """By slot. With `links`, which gives each block the next and the previous one, it lists the blocks."""
    links: Integers
    count_in: Integers


def new_state(tables: Tables) -> State:
    """With no plan yet."""
    (blocks, slots), (stations, _, resources) = tables.cost.shape, tables.room.shape

    def whole(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    return State(
        slot=whole(blocks),
        option=whole(stations),
        weight=np.ones(stations),
        totals=np.zeros(WORK + 1),
        load=np.zeros((stations, resources)),
        tag_count=whole(stations, len(tables.form)),
        tags_of_form=whole(stations, len(tables.most_tags)),
        clashes=whole(stations),
        passed=np.zeros(stations + 1),
        excess=np.zeros(stations),
        first_in=whole(slots + 1),
        links=whole(blocks, 2),
        count_in=whole(slots + 1),
    )


def cells_of(blocks: Blocks) -> int:
    """About the size of the tables, in which a cell that Python fills counts for ten."""
    problem = blocks.problem
    tags, limits = len(frozenset().union(*blocks.tags)), len(problem.limits_at(inf))
    by_station = tags + limits * max(map(len, problem.staff))
    slow = 2 * limits * len(problem.line.workers) * len(problem.tasks) + len(problem.stations) * by_station
    return len(blocks.members) * problem.slot_count + 10 * slow


class TableMaker:
    """Only the room for time differs from one cycle time to the next."""

    def __init__(self, blocks: Blocks) -> None:
        problem = blocks.problem
        by_id = {site.worker_id: site.worker for options in problem.staff for site in options}
        row_of, limits = {name: row for row, name in enumerate(by_id)}, problem.limits_at(1.0)
        uses = [
            [[blocks.uses(limit, worker, helps) for limit in limits] for helps in (False, True)]
            for worker in by_id.values()
        ]
        use = np.array(uses).transpose(0, 3, 1, 2)
        scale = use[:, :, 0].mean(axis=(0, 1))
        scale[scale == 0] = 1
        shape = len(problem.stations), max(map(len, problem.staff)), len(limits)
        self._capacity, self._held, worker = np.zeros(shape), np.zeros(shape), np.zeros(shape[:2], np.int64)
        for station, options in enumerate(problem.staff):
            for option, site in enumerate(options):
                self._capacity[station, option] = [limit.capacity(site) for limit in limits] / scale
                self._held[station, option] = [
                    blocks.held_use(limit, station, site) for limit in limits
                ] / scale
                worker[station, option] = row_of[site.worker_id]
        unable = np.zeros(use.shape[:2], np.bool_)
        for name in row_of.keys() & problem.unable.keys():
            unable[row_of[name], [blocks.block_of[task] for task in problem.unable[name]]] = True
        number_of = {tag: number for number, tag in enumerate(sorted(frozenset().union(*blocks.tags)))}
        prices = [
            [problem.tag_forms[form].price(site.id, tag) for form, tag in number_of]
            for site in problem.stations
        ]
        cost = _costs(blocks)
        held = [len(tasks) - 1 for tasks in compress(blocks.members, blocks.is_held)]
        self._tables = Tables(
            cost,
            cost.argmin(axis=1),
            np.ascontiguousarray(use / scale),
            unable,
            np.array([blocks.share_range(block) for block in range(len(cost))], np.float64),
            *_packed(_neighbours(blocks)),
            np.array([_helps_before(blocks, tasks[0]) for tasks in blocks.members]),
            *_packed([sorted(map(number_of.__getitem__, tags)) for tags in blocks.tags]),
            np.array([form for form, _ in number_of], np.int64),
            np.array([form.most for form in problem.tag_forms], np.float64),
            np.array(prices, np.float64),
            np.array(list(map(len, problem.staff))),
            worker,
            self._capacity,
            problem.operator_count is not None,
            (problem.operator_count or 0) - len(problem.stations),
            problem.max_shared - sum(held),
        )

    def at(self, cycle_time: float) -> Tables:
        """The tables for this cycle time."""
        capacity = self._capacity.copy()
        capacity[:, :, 0] *= min(cycle_time, 1e100)
        return self._tables._replace(room=capacity - self._held)


def _costs(blocks: Blocks) -> Floats:
    problem = blocks.problem
    cost = np.zeros((len(blocks.members), problem.slot_count))
    for task, home in enumerate(problem.homes):
        row = np.empty(problem.slot_count)
        row[::2], row[1::2] = problem.tasks[task].cost_if_moved, problem.tasks[task].cost_if_shared
        row[home or 0 : 0 if home is None else home + 1] = 0
        cost[blocks.block_of[task]] += row
    for row, bits in zip(cost, blocks.slots, strict=True):
        packed = np.frombuffer(bits.to_bytes(len(row) // 8 + 1, "little"), np.uint8)
        row[np.unpackbits(packed, count=len(row), bitorder="little") == 0] = inf
    return cost


def _neighbours(blocks: Blocks) -> list[Sequence[int]]:
    successors: list[list[int]] = [[] for _ in blocks.members]
    for block, others in enumerate(blocks.predecessors):
        for other in others:
            successors[other].append(block)
    return list(chain.from_iterable(zip(blocks.predecessors, successors, strict=True)))


def _helps_before(blocks: Blocks, task: int) -> int:
    boundaries = range(len(blocks.problem.stations) - 1)
    return bisect_left(boundaries, True, key=lambda at: not blocks.problem.helps(task, Slot.after(at), at))


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Integers, Integers]:
    starts = np.array([0, *accumulate(map(len, lists))], np.int64)
    return starts, np.array(list(chain.from_iterable(lists)), np.int64)
