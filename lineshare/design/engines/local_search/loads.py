"""Keeping a plan's loads, tags and cost up to date as its blocks and its people move.

Shares are not searched: each station keeps as much of its shared block as fits, which is never wrong.
A station's **excess** is what it is still over its limits by.
"""

from math import inf

from lineshare.design.engines.compiling import compiled, inlined
from lineshare.design.engines.local_search.tables import (
    AWAY,
    COST,
    EXCESS,
    NONE,
    PENALTY,
    PEOPLE,
    SHARES,
    WORK,
    State,
    Tables,
)

_NEXT, _PREVIOUS = 0, 1
# Far above the rounding of sums, and far below the slack in a query.
_ROUNDING = 1e-12
# The excess of a block at a station that has nobody.
_UNATTENDED = 10
_MOST_NEWTON_STEPS = 8


@compiled
def recount(tables: Tables, state: State) -> None:
    """Work out everything from the slots and the staff."""
    last = len(state.heads) - 1
    for column in range(len(state.totals)):
        state.totals[column] = 0.0
    for slot in range(len(state.first_in)):
        state.first_in[slot], state.count_in[slot] = NONE, 0
    for station in range(last + 1):
        state.clashes[station], state.passed[station], state.excess[station] = 0, 0.0, 0.0
        state.totals[PEOPLE] += state.heads[station]
        _mark(state, last - station)
        state.heads[station] *= not tables.has_names
        for tag in range(len(tables.form)):
            state.tag_count[station, tag] = state.tags_of_form[station, tables.form[tag]] = state.drawn[
                tag
            ] = 0
    for worker in range(len(state.post) if tables.has_names else 0):
        station = state.post[worker]
        if station != NONE:
            state.crew[station, state.heads[station]] = worker
            state.heads[station] += 1
            state.totals[AWAY] += tables.own_station[worker] not in (NONE, station)
    _link(state, NONE, last)
    for station in range(last):
        _count_station(tables, state, station, 1)
    for block in range(len(state.slot)):
        place(tables, state, block, state.slot[block], 1)
    share_out(tables, state)


@inlined
def _link(state: State, first: int, last: int) -> None:
    """Find the neighbours of the stations from one that is staffed, or an end, to another."""
    nearest = first
    for station in range(first + 1, last + 1):
        state.preceding[station], nearest = nearest, station if state.heads[station] else nearest
    nearest = last
    for station in range(last - 1, max(first, 0) - 1, -1):
        state.following[station], nearest = nearest, station if state.heads[station] else nearest


@inlined
def place(tables: Tables, state: State, block: int, slot: int, sign: int) -> None:
    """Count the block in the slot, or with a sign of -1 no longer."""
    links = state.links
    if sign > 0:
        links[block, _NEXT], links[block, _PREVIOUS] = state.first_in[slot], NONE
    following, previous = links[block, _NEXT], links[block, _PREVIOUS]
    if previous == NONE:
        state.first_in[slot] = block if sign > 0 else following
    else:
        links[previous, _NEXT] = following
    if following != NONE:
        links[following, _PREVIOUS] = block if sign > 0 else previous
    state.count_in[slot] += sign
    state.totals[COST] += sign * tables.cost[block, slot]
    state.totals[SHARES] += sign * (slot & 1)
    for side in range(1 + (slot & 1)):
        _count_at(tables, state, block, state.following[slot >> 1] if side else slot >> 1, not slot & 1, sign)


@inlined
def block_in(state: State, slot: int, number: int) -> int:
    """That one in the slot's list."""
    block = state.first_in[slot]
    for _ in range(number):
        block = state.links[block, _NEXT]
    return int(block)


@inlined
def seat(tables: Tables, state: State, station: int, worker: int, sign: int) -> None:
    """The worker joins the station, or with a sign of -1 leaves it."""
    heads = state.heads[station]
    opens_or_closes = heads == 0 or heads + sign == 0
    _mark(state, station)
    for way in (-1, 1):
        if way > 0:
            state.heads[station] += sign
            state.totals[PEOPLE] += sign
        if way > 0 and tables.has_names:
            state.post[worker] = station if sign > 0 else NONE
            state.totals[AWAY] += sign * (tables.own_station[worker] not in (NONE, station))
            member = 0
            while member < heads and state.crew[station, member] != worker:
                member += 1
            state.crew[station, member] = worker if sign > 0 else state.crew[station, heads - 1]
        if way > 0 and opens_or_closes:
            _link(state, state.preceding[station], state.following[station])
            _mark(state, max(0, state.preceding[station]))
        if tables.has_names or opens_or_closes or len(tables.form):
            _count_station(tables, state, station, way)


@inlined
def _count_station(tables: Tables, state: State, station: int, sign: int) -> None:
    """All that depends on its staff: its blocks, those shared with or across it, and its own tags."""
    for member in range(_members(state, station) if sign > 0 else 0):
        for resource in range(state.load.shape[2]):
            state.load[station, member, resource] = tables.fixed[station, resource]
    for tag in range(0 if state.heads[station] else len(tables.form)):
        _draw_on_stock(tables, state, tag, -sign * tables.standing[station, tag])
    for slot in range(2 * max(0, state.preceding[station]), 2 * station + 2):
        block = state.first_in[slot] if slot & 1 or slot == 2 * station else NONE
        while block != NONE:
            at = station if slot >> 1 == station else state.following[slot >> 1]
            _count_at(tables, state, block, at, not slot & 1, sign)
            block = state.links[block, _NEXT]
            state.totals[WORK] += 0.25


@inlined
def _members(state: State, station: int) -> int:
    return int(min(state.heads[station], state.crew.shape[1]))


@inlined
def _mark(state: State, station: int) -> None:
    """For `share_out`."""
    if not state.is_stale[station]:
        state.stale[0] += 1
        state.is_stale[station], state.stale[state.stale[0]] = True, station


@inlined
def _count_at(tables: Tables, state: State, block: int, station: int, is_whole: bool, sign: int) -> None:
    _mark(state, station)
    if not state.heads[station]:
        state.clashes[station] += sign * _UNATTENDED
        return
    state.clashes[station] += sign * tables.barred[block, station]
    for member in range(_members(state, station)):
        worker = state.crew[station, member]
        if tables.lesson[worker, block] < inf:
            state.totals[COST] += sign * tables.lesson[worker, block]
        else:
            state.clashes[station] += sign
        for resource in range(state.load.shape[2] if is_whole else 0):
            state.load[station, member, resource] += sign * tables.use[worker, block, 0, resource]
    for entry in range(tables.tags_from[block], tables.tags_from[block + 1]):
        tag = tables.tags[entry]
        state.tag_count[station, tag] += sign
        if state.tag_count[station, tag] == (sign > 0):
            form, needed = tables.form[tag], state.heads[station] if tables.per_operator[tag] else 1
            _draw_on_stock(tables, state, tag, sign * max(0, needed - tables.standing[station, tag]))
            state.clashes[station] += sign * (
                state.tags_of_form[station, form] + (sign > 0) > tables.most_tags[form]
            )
            state.tags_of_form[station, form] += sign


@inlined
def _draw_on_stock(tables: Tables, state: State, tag: int, count: int) -> None:
    over = state.drawn[tag] - tables.stock[tag]
    bought = max(0, over + count) - max(0, over)
    state.drawn[tag] += count
    if tables.price[tag] < inf:
        state.totals[COST] += bought * tables.price[tag]
    elif bought:
        state.clashes[-1] += bought
        _mark(state, len(state.clashes) - 1)


@inlined
def share_out(tables: Tables, state: State) -> None:
    """Find the share and excess of each stale station. The next one is stale too if that changes it."""
    while state.stale[0]:
        # Upstream first, as far as a glance tells, since that may change the others again.
        top = first = state.stale[0]
        for index in range(max(1, top - 8), top):
            first = index if state.stale[index] < state.stale[first] else first
        station, state.stale[first] = state.stale[first], state.stale[top]
        state.is_stale[station] = False
        state.stale[0] -= 1
        heads, before, after = state.heads[station], state.preceding[station], state.following[station]
        leaving = state.first_in[2 * station + 1]
        entering = NONE if before == NONE else state.first_in[2 * before + 1]
        least = kept = 1.0
        if leaving != NONE:
            least, kept = tables.share_range[leaving, 0], tables.share_range[leaving, 1]
        excess = float(state.clashes[station])
        helps_in = int(entering != NONE and not _first_helps(tables, entering, before, station))
        helps_out = int(leaving != NONE and _first_helps(tables, leaving, station, after))
        for resource in range(state.load.shape[2] if heads else 0):
            room, share, members = tables.room[station, heads, resource], least, _members(state, station)
            # A crew's use is concave in the share, so each of Newton's steps stays within the room.
            for step in range(_MOST_NEWTON_STEPS if members > 1 else 1):
                used = slope = rate = 0.0
                for member in range(members):
                    worker, used = state.crew[station, member], state.load[station, member, resource]
                    use = 0.0 if leaving == NONE else tables.use[worker, leaving, helps_out, resource]
                    if entering != NONE:
                        used += state.passed[station] * tables.use[worker, entering, helps_in, resource]
                    used += share * use
                    own = 1 / max(used, 1e-100) if members > 1 else 1.0
                    rate, slope = rate + own, slope + use * own * own
                if members > 1:
                    used, slope = members / rate, members * slope / rate / rate
                if used > room:
                    excess += used - room if step == 0 and used - room > _ROUNDING * room else 0.0
                    break
                if room - used >= slope * (kept - share):
                    share = kept
                    break
                share += (room - used) / slope
                if room - used < 1e-6 * room:
                    break
            kept = share
        change, state.excess[station] = excess - state.excess[station], excess
        state.totals[EXCESS] += change
        state.totals[PENALTY] += change * state.weight[station]
        state.totals[WORK] += 1
        if heads and state.passed[after] != 1 - kept:
            state.passed[after] = 1 - kept
            _mark(state, after)


@inlined
def _first_helps(tables: Tables, block: int, first: int, second: int) -> bool:
    return bool(tables.position[first] + tables.position[second] < 2 * tables.home_position[block])
