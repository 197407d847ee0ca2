"""One anneal of a window of stations. A move keeps to precedence and to open slots; all else is a penalty."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from lineshare.design.engines.compiling import compiled, entry_point, inlined
from lineshare.design.engines.graph import Integers, Words
from lineshare.design.engines.local_search.loads import (
    NONE,
    block_in,
    enter,
    leave,
    recount,
    share_out,
    staff,
)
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

MOST_STEPS = 8
"""In one move."""
NO_EXCESS = 1e-10
"""The rounding that a total gathers within an anneal."""
_BLOCK, _FROM, _TO = range(3)


class Anneal(NamedTuple):
    """What to anneal, for how long, and how."""

    first: int
    last: int
    """The window's stations."""
    work: float
    hottest: float
    coldest: float
    """Temperatures, as costs. They are infinite where cost is no object."""
    rise: float
    """A station's weight is multiplied by this after each epoch that it ends with an excess."""
    first_fall: float
    last_fall: float
    """And otherwise by a factor that goes from one of these to the other."""
    first_weight: float
    epoch: float


class Scratch(NamedTuple):
    """Working space."""

    random_state: Words
    inside: Integers
    """The blocks of the window."""
    best_slot: Integers
    best_option: Integers
    steps: Integers
    """Of the move at hand: a block, its slot and its new one."""
    posts: Integers
    """The same, for two stations and their options."""


@entry_point
def anneal(tables: Tables, state: State, plan: Anneal, scratch: Scratch) -> None:
    """Leaves the state at the plan with the least excess that it saw, and of those the cheapest."""
    count, totals = 0, state.totals
    for block in range(len(state.slot)):
        if 2 * plan.first <= state.slot[block] <= 2 * plan.last:
            scratch.inside[count], count = block, count + 1
    for station in range(len(state.weight)):
        state.weight[station] = plan.first_weight
    recount(tables, state)
    _keep(state, scratch, plan, count)
    has_costs, best_excess, best_cost = plan.hottest < inf, totals[EXCESS], totals[COST]
    while count and totals[WORK] < plan.work and (has_costs or best_excess > NO_EXCESS):
        progress = totals[WORK] / plan.work
        coldness = exp(progress * log(plan.hottest / plan.coldest)) / plan.hottest if has_costs else 0.0
        for _ in range(int(plan.epoch * count) + 1):
            totals[WORK] += 1
            if _tries_move(tables, state, plan, scratch, scratch.inside[_draw(scratch, count)], coldness):
                excess, cost = totals[EXCESS], totals[COST]
                is_as_good = excess <= max(best_excess, NO_EXCESS) and (cost <= best_cost or not has_costs)
                if is_as_good or excess < best_excess - NO_EXCESS:
                    best_excess, best_cost = excess, cost
                    _keep(state, scratch, plan, count)
        _reweigh(state, plan, plan.first_fall + progress * (plan.last_fall - plan.first_fall))
    for index in range(count):
        state.slot[scratch.inside[index]] = scratch.best_slot[index]
    for station in range(plan.first, plan.last + 1):
        state.option[station] = scratch.best_option[station]
    recount(tables, state)


@compiled
def _keep(state: State, scratch: Scratch, plan: Anneal, count: int) -> None:
    for index in range(count):
        scratch.best_slot[index] = state.slot[scratch.inside[index]]
    for station in range(plan.first, plan.last + 1):
        scratch.best_option[station] = state.option[station]
    state.totals[WORK] += count // 16


@compiled
def _reweigh(state: State, plan: Anneal, fall: float) -> None:
    state.totals[PENALTY] = 0.0
    for station in range(len(state.weight)):
        if plan.first <= station <= plan.last or state.excess[station]:
            weight = state.weight[station] * (plan.rise if state.excess[station] else fall)
            state.weight[station] = min(max(weight, 0.1), 1e4)
        state.totals[PENALTY] += state.weight[station] * state.excess[station]
    state.totals[WORK] += len(state.weight) // 16


@inlined
def _draw(scratch: Scratch, count: int) -> int:
    """A number below `count`, by Marsaglia's xorshift."""
    bits = scratch.random_state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    scratch.random_state[0] = bits
    return int(np.int64(bits >> np.uint64(33))) * count >> 31


@inlined
def _tries_move(
    tables: Tables, state: State, plan: Anneal, scratch: Scratch, block: int, coldness: float
) -> bool:
    """Make a move that starts with this block, and take it back unless it is accepted."""
    steps, totals, source = scratch.steps, state.totals, state.slot[block]
    is_staffing = tables.worker.shape[1] > 1 and _draw(scratch, 4) == 0
    count = 0 if is_staffing and _draw(scratch, 2) else _proposed(tables, state, plan, scratch, block)
    if count == 0 and not is_staffing:
        return False
    allowance, price, shares = -log((_draw(scratch, 1 << 20) + 0.5) / (1 << 20)), 0.0, totals[SHARES]
    for step in range(abs(count)):
        moved, old, new = steps[step, _BLOCK], steps[step, _FROM], steps[step, _TO]
        price, shares = (
            price + tables.cost[moved, new] - tables.cost[moved, old],
            shares + (new & 1) - (old & 1),
        )
    is_accepted = False
    # Most moves cost more than they could save in penalties, and end here.
    if count >= 0 and shares <= tables.most_shared and price * coldness <= allowance + totals[PENALTY]:
        energy = totals[COST] * coldness + totals[PENALTY]
        target = steps[0, _TO] >> 1 if count else plan.first + _draw(scratch, plan.last - plan.first + 1)
        posts = _restaffed(tables, state, scratch, source >> 1, target) if is_staffing else 0
        _apply(tables, state, scratch, count, posts, _TO)
        is_accepted = totals[COST] * coldness + totals[PENALTY] <= energy + allowance
        if not is_accepted:
            _apply(tables, state, scratch, count, posts, _FROM)
    for step in range(-1 if is_accepted else abs(count) - 1, -1, -1):
        state.slot[steps[step, _BLOCK]] = steps[step, _FROM]
    return is_accepted


@inlined
def _proposed(tables: Tables, state: State, plan: Anneal, scratch: Scratch, block: int) -> int:
    """Set the slots of a chain of blocks, each of which makes room for the last.

    Gives the count of steps, which is negative if they cannot be made.
    """
    count, vacated = 0, state.slot[block]
    target = _target(tables, state, plan, scratch, block)
    while target != state.slot[block] and tables.cost[block, target] < inf:
        done, count = count, _step(state, scratch, count, block, target)
        # A boundary holds one block. The one that was there goes to either side, unless it has gone.
        holder = state.first_in[target] if target & 1 else NONE
        for step in range(done if target & 1 else 0):
            holder = scratch.steps[step, _BLOCK] if scratch.steps[step, _TO] == target else holder
        if holder != NONE and holder != block and state.slot[holder] == target:
            count = _step(state, scratch, count, holder, target - 1 + 2 * _draw(scratch, 2))
        count = _pushed(tables, state, plan, scratch, done, count)
        station = (target + (target & 1) * _draw(scratch, 2)) & ~1
        if count < 0 or count > MOST_STEPS - 2 or not state.count_in[station] or _draw(scratch, 2):
            break
        block = block_in(state, station, _draw(scratch, min(state.count_in[station], 32)))
        target = vacated if _draw(scratch, 2) else _target(tables, state, plan, scratch, block)
    return count


@inlined
def _target(tables: Tables, state: State, plan: Anneal, scratch: Scratch, block: int) -> int:
    """A slot nearby, the block's home, or any slot between its predecessors and its successors."""
    slot, kind, low, high = state.slot[block], _draw(scratch, 16), 2 * plan.first, 2 * plan.last
    if kind < 6:
        target = slot + (1 + (kind > 1)) * (2 * (kind & 1) - 1)
    elif kind < 8:
        target = tables.home[block]
    else:
        for arc in range(tables.neighbours_from[2 * block], tables.neighbours_from[2 * block + 1]):
            low = max(low, state.slot[tables.neighbours[arc]])
        for arc in range(tables.neighbours_from[2 * block + 1], tables.neighbours_from[2 * block + 2]):
            high = min(high, state.slot[tables.neighbours[arc]])
        target = low + _draw(scratch, high - low + 1)
    if target & 1 and (kind > 9 or not tables.most_shared):
        target += 2 * _draw(scratch, 2) - 1
    return int(target if 2 * plan.first <= target <= 2 * plan.last else slot)


@inlined
def _step(state: State, scratch: Scratch, count: int, block: int, slot: int) -> int:
    scratch.steps[count, _BLOCK], scratch.steps[count, _FROM], scratch.steps[count, _TO] = (
        block,
        state.slot[block],
        slot,
    )
    state.slot[block] = slot
    return count + 1


@inlined
def _pushed(tables: Tables, state: State, plan: Anneal, scratch: Scratch, done: int, count: int) -> int:
    """Each block that has moved takes along the neighbours that it has passed."""
    while done < count:
        block, old, slot = scratch.steps[done, _BLOCK], scratch.steps[done, _FROM], scratch.steps[done, _TO]
        if tables.cost[block, slot] == inf:
            return -count
        side, done = 1 if slot > old else -1, done + 1
        entry = 2 * block + (side > 0)
        for arc in range(tables.neighbours_from[entry], tables.neighbours_from[entry + 1]):
            other = tables.neighbours[arc]
            if (slot - state.slot[other]) * side > 0:
                if count == MOST_STEPS:
                    return -count
                count = _step(state, scratch, count, other, slot + side * (slot & 1))
    return count


@inlined
def _restaffed(tables: Tables, state: State, scratch: Scratch, source: int, target: int) -> int:
    """An operator goes to the target, or two workers change posts. Gives the count of stations changed."""
    if tables.chooses_operators:
        is_spare = state.totals[OPERATORS] < tables.spare_operators and _draw(scratch, 2) == 0
        at_source, at_target = state.option[source] - (not is_spare), state.option[target] + 1
    else:
        at_source, at_target = state.option[target], state.option[source]
        # Where there are more workers than stations, one may come in from outside.
        is_idle, drawn = True, _draw(scratch, tables.option_count[source])
        for station in range(len(state.option)):
            is_idle &= state.option[station] != drawn or tables.option_count[station] == 1
        if is_idle:
            at_source, at_target = drawn, state.option[target]
        elif tables.option_count[source] != tables.option_count[target]:
            return 0
    if source == target or at_source < 0 or at_target >= tables.option_count[target]:
        return 0
    posts = scratch.posts
    posts[0, _BLOCK], posts[0, _FROM], posts[0, _TO] = source, state.option[source], at_source
    posts[1, _BLOCK], posts[1, _FROM], posts[1, _TO] = target, state.option[target], at_target
    return 2


@compiled
def _apply(tables: Tables, state: State, scratch: Scratch, count: int, posts: int, way: int) -> None:
    """Bring the loads to the move's new slots and staff, or back to its old ones."""
    steps = scratch.steps
    for index in range(count):
        step = index if way == _TO else count - 1 - index
        leave(tables, state, steps[step, _BLOCK], steps[step, _FROM + _TO - way])
        enter(tables, state, steps[step, _BLOCK], steps[step, way])
    for post in range(posts):
        staff(tables, state, scratch.posts[post, _BLOCK], scratch.posts[post, way])
    for post in range(posts):
        share_out(tables, state, scratch.posts[post, _BLOCK])
    for step in range(count):
        for column in range(_FROM, _TO + 1):
            for station in range(steps[step, column] >> 1, (steps[step, column] + 3) >> 1):
                share_out(tables, state, station)
