"""Keeping a plan's loads, tags and cost up to date as its blocks move.

Shares are not searched: each station keeps as much of its shared block as fits, which is never wrong.
A station's **excess** is what it is still over its limits by.
"""

from lineshare.design.engines.compiling import compiled, inlined
from lineshare.design.engines.local_search.tables import (
    COST,
    EXCESS,
    OPERATORS,
    PENALTY,
    SHARES,
    WORK,
    State,
    Tables,
)

NONE = -1
_NEXT, _PREVIOUS = 0, 1
# Far above the rounding of sums, and far below the slack in a query.
_ROUNDING = 1e-12


@compiled
def recount(tables: Tables, state: State) -> None:
    """Work out everything from the slots and the staff."""
    for station in range(len(state.option)):
        state.clashes[station], state.passed[station], state.excess[station] = 0, 0.0, 0.0
        for resource in range(state.load.shape[1]):
            state.load[station, resource] = 0.0
        for tag in range(len(tables.form)):
            state.tag_count[station, tag] = state.tags_of_form[station, tables.form[tag]] = 0
    for slot in range(len(state.first_in)):
        state.first_in[slot], state.count_in[slot] = NONE, 0
    for column in range(len(state.totals)):
        state.totals[column] = 0.0
    for block in range(len(state.slot)):
        enter(tables, state, block, state.slot[block])
    for station in range(len(state.option)):
        state.totals[OPERATORS] += state.option[station]
        share_out(tables, state, station)


@inlined
def enter(tables: Tables, state: State, block: int, slot: int) -> None:
    """Count the block in the slot."""
    following = state.first_in[slot]
    state.links[block, _NEXT], state.links[block, _PREVIOUS], state.first_in[slot] = following, NONE, block
    if following != NONE:
        state.links[following, _PREVIOUS] = block
    _count(tables, state, block, slot, 1)


@inlined
def leave(tables: Tables, state: State, block: int, slot: int) -> None:
    """Count it there no longer."""
    following, previous = state.links[block, _NEXT], state.links[block, _PREVIOUS]
    if previous == NONE:
        state.first_in[slot] = following
    else:
        state.links[previous, _NEXT] = following
    if following != NONE:
        state.links[following, _PREVIOUS] = previous
    _count(tables, state, block, slot, -1)


@inlined
def block_in(state: State, slot: int, number: int) -> int:
    """That one in the slot's list."""
    block = state.first_in[slot]
    for _ in range(number):
        block = state.links[block, _NEXT]
    return int(block)


@compiled
def staff(tables: Tables, state: State, station: int, option: int) -> None:
    """Give the station other staff."""
    old, new = tables.worker[station, state.option[station]], tables.worker[station, option]
    state.totals[OPERATORS] += option - state.option[station]
    state.option[station] = option
    for slot in range(max(0, 2 * station - 1), 2 * station + 2 if old != new else 0):
        block = state.first_in[slot]
        while block != NONE:
            state.clashes[station] += int(tables.unable[new, block]) - int(tables.unable[old, block])
            for resource in range(0 if slot & 1 else state.load.shape[1]):
                state.load[station, resource] += (
                    tables.use[new, block, 0, resource] - tables.use[old, block, 0, resource]
                )
            block = state.links[block, _NEXT]
            state.totals[WORK] += 1


@inlined
def _count(tables: Tables, state: State, block: int, slot: int, sign: int) -> None:
    state.count_in[slot] += sign
    state.totals[COST] += sign * tables.cost[block, slot]
    state.totals[SHARES] += sign * (slot & 1)
    for station in range(slot >> 1, (slot + 3) >> 1):
        worker = tables.worker[station, state.option[station]]
        state.clashes[station] += sign * tables.unable[worker, block]
        for resource in range(0 if slot & 1 else state.load.shape[1]):
            state.load[station, resource] += sign * tables.use[worker, block, 0, resource]
        for entry in range(tables.tags_from[block], tables.tags_from[block + 1]):
            tag = tables.tags[entry]
            state.tag_count[station, tag] += sign
            if state.tag_count[station, tag] == (sign > 0):
                form = tables.form[tag]
                state.totals[COST] += sign * tables.price[station, tag]
                state.clashes[station] += sign * (
                    state.tags_of_form[station, form] + (sign > 0) > tables.most_tags[form]
                )
                state.tags_of_form[station, form] += sign


@inlined
def share_out(tables: Tables, state: State, station: int) -> None:
    """Find the station's share and excess, and those of the next ones for as long as that changes them."""
    while True:
        option = state.option[station]
        worker, leaving = tables.worker[station, option], state.first_in[2 * station + 1]
        entering = state.first_in[2 * station - 1] if station else NONE
        least = kept = 1.0
        if leaving != NONE:
            least, kept = tables.share_range[leaving, 0], tables.share_range[leaving, 1]
        excess = float(state.clashes[station])
        for resource in range(state.load.shape[1]):
            room = tables.room[station, option, resource]
            left, use = room - state.load[station, resource], 0.0
            if entering != NONE:
                helps = int(station > tables.helps_before[entering])
                left -= state.passed[station] * tables.use[worker, entering, helps, resource]
            if leaving != NONE:
                use = tables.use[worker, leaving, int(station < tables.helps_before[leaving]), resource]
            if left < kept * use:
                kept = max(least, left / use) if use else kept
                excess += least * use - left if least * use - left > _ROUNDING * room else 0.0
        change, state.excess[station] = excess - state.excess[station], excess
        state.totals[EXCESS] += change
        state.totals[PENALTY] += change * state.weight[station]
        state.totals[WORK] += 1
        station += 1
        if state.passed[station] == 1 - kept:
            return
        state.passed[station] = 1 - kept
