"""Moves of people, which may go with a move of blocks."""

from math import inf

from lineshare.design.engines.compiling import inlined
from lineshare.design.engines.local_search.loads import block_in
from lineshare.design.engines.local_search.scratch import FROM, TO, WHAT, Scratch, draw
from lineshare.design.engines.local_search.tables import NONE, PEOPLE, State, Tables


@inlined
def restaffed(tables: Tables, state: State, scratch: Scratch, block: int, source: int, target: int) -> int:
    """Someone goes to the target: one of the source's people, or anyone who can do the block.

    They may take the place of another, who goes to their old post or makes way for a third. Gives the count
    of people in `scratch.posts`, which is 0 if they cannot move so.
    """
    kind, posts = draw(scratch, 8), scratch.posts
    worker, origin = _member(state, scratch, source), source if state.heads[source] else NONE
    if kind == 0 and state.heads[target]:
        target = NONE
    elif origin in (target, NONE) or draw(scratch, 2):
        worker, origin = _anyone_for(tables, state, scratch, block)
    posts[0, WHAT], posts[0, FROM], posts[0, TO], count = worker, origin, target, 1
    is_full = target != NONE and state.heads[target] == tables.heads[target, 1]
    if tables.has_names and target != NONE and state.heads[target] and (is_full or kind > 3):
        posts[1, WHAT], posts[1, FROM], posts[1, TO], count = (
            _member(state, scratch, target),
            target,
            origin,
            2,
        )
        if kind & 1 and origin != NONE and state.count_in[2 * origin]:
            own = block_in(state, 2 * origin, draw(scratch, min(state.count_in[2 * origin], 32)))
            third, old = _anyone_for(tables, state, scratch, own)
            if third != worker and third != posts[1, WHAT]:
                posts[1, TO], posts[2, WHAT], posts[2, FROM], posts[2, TO], count = old, third, old, origin, 3
    elif origin == NONE and state.totals[PEOPLE] >= tables.most_people:
        posts[1, WHAT], posts[1, FROM], posts[1, TO], count = _member(state, scratch, source), source, NONE, 2
    return count if _may_be_made(tables, state, scratch, count) else 0


@inlined
def _member(state: State, scratch: Scratch, station: int) -> int:
    return int(state.crew[station, draw(scratch, min(state.heads[station], state.crew.shape[1]))])


@inlined
def _anyone_for(tables: Tables, state: State, scratch: Scratch, block: int) -> tuple[int, int]:
    """A worker and their station. An operator is a spare one, or comes from where some block is."""
    if not tables.has_names:
        is_spare = state.totals[PEOPLE] < tables.most_people
        station = state.slot[draw(scratch, len(state.slot))] >> 1
        return 0, NONE if is_spare else state.following[station] if draw(scratch, 8) == 0 else station
    first, end = tables.able_from[block], tables.able_from[block + 1]
    worker = tables.able[first + draw(scratch, end - first)] if end > first else 0
    return worker, state.post[worker]


@inlined
def _may_be_made(tables: Tables, state: State, scratch: Scratch, count: int) -> bool:
    posts, people = scratch.posts, state.totals[PEOPLE]
    for index in range(count):
        worker, old, new = posts[index, WHAT], posts[index, FROM], posts[index, TO]
        people += int(new != NONE) - int(old != NONE)
        is_astray = tables.is_tied[worker] and new != NONE and new != tables.own_station[worker]
        if old == new or is_astray or tables.must_work[worker] or (old != NONE and not state.heads[old]):
            return False
        for station in (old, new):
            heads = state.heads[station]
            for other in range(count):
                heads += int(posts[other, TO] == station) - int(posts[other, FROM] == station)
            if station != NONE and not tables.heads[station, 0] <= heads <= tables.heads[station, 1]:
                return False
    return bool(people <= tables.most_people)


@inlined
def are_able(tables: Tables, state: State, scratch: Scratch, count: int, people: int) -> bool:
    """Whether the move at hand, at a glance, leaves each block that it touches to people who can do it."""
    for step in range(count):
        block, slot = scratch.steps[step, WHAT], scratch.steps[step, TO]
        for side in range(1 + (slot & 1)):
            station = state.following[slot >> 1] if side else slot >> 1
            is_staffed = people or state.heads[station]
            if not (is_staffed and can_do(tables, state, scratch, people, station, block)):
                return False
    for index in range(people * tables.has_names):
        worker, station = scratch.posts[index, WHAT], scratch.posts[index, TO]
        for number in range(0 if station == NONE else min(state.count_in[2 * station], 8)):
            block = block_in(state, 2 * station, number)
            if state.slot[block] == 2 * station and tables.lesson[worker, block] == inf:
                return False
    return True


@inlined
def can_do(tables: Tables, state: State, scratch: Scratch, people: int, station: int, block: int) -> bool:
    """Whether all of the station's crew can, but for those who are among the first `people` that move."""
    for member in range(state.heads[station] * tables.has_names):
        worker = state.crew[station, member]
        stays = True
        for index in range(people):
            stays &= scratch.posts[index, WHAT] != worker
        if stays and tables.lesson[worker, block] == inf:
            return False
    return True
