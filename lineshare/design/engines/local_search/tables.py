"""The forms as arrays, and a plan as the kernel changes it.

One more station stands behind the last. It may have no block, and its excess is also what is missing from the
stock and cannot be bought.
"""

from itertools import chain, compress
from math import inf
from typing import NamedTuple

import numpy as np

from lineshare.design.blocks import Blocks
from lineshare.design.engines.arrays import Flags, Floats, Integers, packed
from lineshare.design.problem import Problem
from lineshare.model.precedence import turned_round

NONE = -1
COST, SHARES, PEOPLE, AWAY, EXCESS, PENALTY, WORK = range(7)
"""The columns of `State.totals`. `AWAY` counts the workers who are not at their own station."""


class Tables(NamedTuple):
    """A resource is counted in what a block uses of it on average. The first one is time.

    Operators without names count as one worker.
    """

    cost: Floats
    """By block and slot; infinite where the slot is closed to it."""
    barred: Flags
    """By block and station: whether it may not even take a share."""
    home: Integers
    """By block: its cheapest slot."""
    use: Floats
    """By worker, block, whether as its helper, and resource."""
    lesson: Floats
    """By worker and block; infinite if they cannot do it."""
    able_from: Integers
    able: Integers
    """For each block, the workers who can."""
    share_range: Floats
    neighbours_from: Integers
    """Where each block's predecessors start in `neighbours`, and in the next entry its successors."""
    neighbours: Integers
    position: Floats
    """By station, in the line."""
    home_position: Floats
    """By block. Of two stations that share it, the first helps if their middle lies before this."""
    tags_from: Integers
    tags: Integers
    form: Integers
    price: Floats
    per_operator: Flags
    stock: Integers
    """These four are by tag."""
    standing: Integers
    """By station and tag."""
    most_tags: Floats
    """By form."""
    heads: Integers
    """By station: the fewest and the most people."""
    own_station: Integers
    is_tied: Flags
    must_work: Flags
    """These three are by worker."""
    room: Floats
    """By station, count of people and resource."""
    fixed: Floats
    """By station and resource: what each member uses, whatever the blocks."""
    has_names: bool
    has_choice: bool
    most_people: int
    most_shared: int


class State(NamedTuple):
    """The plan is `slot`, `heads` and `post`. The kernel works out the rest from them."""

    slot: Integers
    heads: Integers
    post: Integers
    """By worker: a station, or `NONE`."""
    crew: Integers
    """By station and member."""
    following: Integers
    preceding: Integers
    """By station: the nearest one on that side that has people."""
    weight: Floats
    """By station: the penalty on its excess, which rises for as long as it has any."""
    totals: Floats
    load: Floats
    """By station, member and resource, of the blocks that it does whole."""
    tag_count: Integers
    tags_of_form: Integers
    drawn: Integers
    """By tag, from the stock."""
    clashes: Integers
    """By station: the tags that it has too many, and the blocks that it or its workers may not do."""
    passed: Floats
    """By station: its share of the block that it shares with the one before."""
    excess: Floats
    is_stale: Flags
    stale: Integers
    """The count of stations whose share and excess are out of date, and then those."""
    first_in: Integers
    """By slot. With `links`, which gives each block the next and the previous one, it lists the blocks."""
    links: Integers
    count_in: Integers


def new_state(tables: Tables) -> State:
    """With no plan yet."""
    blocks, (stations, counts, resources) = len(tables.cost), tables.room.shape
    members = max(1, counts - 1) if tables.has_names else 1

    def whole(*shape: int) -> Integers:
        return np.zeros(shape, np.int64)

    return State(
        slot=whole(blocks),
        heads=whole(stations),
        post=whole(len(tables.use)),
        crew=whole(stations, members),
        following=whole(stations),
        preceding=whole(stations),
        weight=np.ones(stations),
        totals=np.zeros(WORK + 1),
        load=np.zeros((stations, members, resources)),
        tag_count=whole(stations, len(tables.form)),
        tags_of_form=whole(stations, len(tables.most_tags)),
        drawn=whole(len(tables.form)),
        clashes=whole(stations),
        passed=np.zeros(stations),
        excess=np.zeros(stations),
        is_stale=np.zeros(stations, np.bool_),
        stale=whole(stations + 1),
        first_in=whole(2 * stations),
        links=whole(blocks, 2),
        count_in=whole(2 * stations),
    )


def cells_of(blocks: Blocks) -> int:
    """About the size of the tables, in which a cell that Python fills counts for ten."""
    problem = blocks.problem
    tags, limits = len(frozenset().union(*blocks.tags)), len(problem.limits_at(inf))
    by_station = tags + limits * max(_most_heads(problem))
    slow = 2 * limits * len(problem.line.workers) * len(problem.tasks) + len(problem.stations) * by_station
    return len(blocks.members) * problem.slot_count + 10 * slow


class TableMaker:
    """Only the room for time differs from one cycle time to the next."""

    def __init__(self, blocks: Blocks) -> None:
        problem, staff, numbers = blocks.problem, blocks.problem.staff, range(len(blocks.members))
        limits, workers, posts = problem.limits_at(1.0), staff.workers, staff.posts
        use = np.array(
            [
                [
                    [[blocks.use(each, b, worker, helps) for each in limits] for helps in (False, True)]
                    for b in numbers
                ]
                for worker in workers or (None,)
            ]
        )
        scale = use[:, :, 0].mean(axis=(0, 1))
        scale[scale == 0] = 1
        most_heads = _most_heads(problem)
        room = np.zeros((len(posts) + 1, max(most_heads) + 1, len(limits)))
        for station, (post, most) in enumerate(zip(posts, most_heads, strict=True)):
            for count in range(max(1, post.least), most + 1):
                room[station, count] = [limit.capacity(post.with_count(count)) for limit in limits] / scale
        lesson = np.zeros(use.shape[:2])
        for row, worker in zip(lesson, workers, strict=False):
            for task, price in problem.pricing.lessons.get(worker.id, {}).items():
                row[blocks.block_of[task]] += price
        tags = sorted(frozenset().union(*blocks.tags))
        number_of, forms = {tag: number for number, tag in enumerate(tags)}, problem.pricing.tag_forms
        standing = [
            [forms[n].free_at.get(site.id, {}).get(tag, 0) for n, tag in tags] for site in problem.stations
        ]
        cost, positions = _costs(blocks), problem.line.station_index
        homes = (
            None if held else problem.tasks[own[0]].station
            for own, held in zip(blocks.members, blocks.is_held, strict=True)
        )
        movable, fixed = set(staff.movable), {worker for site in problem.stations for worker in site.crew}
        held = [len(tasks) - 1 for tasks in compress(blocks.members, blocks.is_held)]
        neighbours = zip(blocks.predecessors, turned_round(blocks.predecessors), strict=True)
        self._tables = Tables(
            cost,
            np.array([~_flags(bits, 2 * len(room))[::2] for bits in blocks.stations]),
            cost.argmin(axis=1),
            use / scale,
            lesson,
            *packed([np.flatnonzero(column < inf).tolist() for column in lesson.T]),
            np.array(list(map(blocks.share_range, numbers)), np.float64),
            *packed(list(chain.from_iterable(neighbours))),
            np.array([*(positions.get(site.id, inf) for site in problem.stations), inf], np.float64),
            np.array([positions.get(home or "", -inf) for home in homes], np.float64),
            *packed([sorted(map(number_of.__getitem__, own)) for own in blocks.tags]),
            np.array([form for form, _ in tags], np.int64),
            np.array(list(map(problem.pricing.unit_price, tags)), np.float64),
            np.array([tag in forms[number].per_operator for number, tag in tags], np.bool_),
            np.array([problem.pricing.stock.get(tag, 0) for tag in tags], np.int64),
            np.array([*standing, [0] * len(tags)], np.int64),
            np.array([form.most for form in forms], np.float64),
            np.array([*zip((post.least for post in posts), most_heads, strict=True), (0, 0)], np.int64),
            np.array(
                [problem.position.get(each.station or "", NONE) for each in workers] or [NONE], np.int64
            ),
            np.array([each not in movable for each in workers] or [False]),
            np.array([each in fixed for each in workers] or [False]),
            room,
            np.array([[each.fixed(site) for each in limits] for site in problem.stations]) / scale,
            bool(workers),
            staff.has_choice,
            staff.most_people,
            problem.max_shared - sum(held),
        )

    def at(self, cycle_time: float) -> Tables:
        """The tables for this cycle time."""
        room = self._tables.room.copy()
        room[:, :, 0] *= min(cycle_time, 1e100)
        return self._tables._replace(room=room)


def _most_heads(problem: Problem) -> list[int]:
    return [max(post.least, min(post.most, problem.staff.most_people)) for post in problem.staff.posts]


def _costs(blocks: Blocks) -> Floats:
    problem = blocks.problem
    cost = np.zeros((len(blocks.members), problem.slot_count))
    for task, home in enumerate(problem.homes):
        row = np.empty(problem.slot_count)
        row[::2], row[1::2] = problem.tasks[task].cost_if_moved, problem.tasks[task].cost_if_shared
        row[home or 0 : 0 if home is None else home + 1] = 0
        cost[blocks.block_of[task]] += row
    for row, bits in zip(cost, blocks.slots, strict=True):
        row[~_flags(bits, len(row))] = inf
    return cost


def _flags(bits: int, count: int) -> Flags:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(np.bool_)
