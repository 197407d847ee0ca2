"""One anneal of a window of stations. A move keeps to precedence and to open slots; all else is a penalty."""

from math import exp, inf, log
from typing import NamedTuple

from lineshare.design.engines.arrays import Integers
from lineshare.design.engines.compiling import compiled, entry_point, inlined
from lineshare.design.engines.local_search.loads import block_in, place, recount, seat, share_out
from lineshare.design.engines.local_search.people import are_able, can_do, restaffed
from lineshare.design.engines.local_search.scratch import FROM, MOST_STEPS, TO, WHAT, Scratch, draw
from lineshare.design.engines.local_search.tables import (
    AWAY,
    COST,
    EXCESS,
    NONE,
    PENALTY,
    SHARES,
    WORK,
    State,
    Tables,
)

NO_EXCESS = 1e-10
"""The rounding that a total gathers within an anneal."""
# In temperatures. It costs nothing to move a worker, but nobody should be moved for nothing.
_RELUCTANCE = 3.0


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
    least_weight: float
    epoch: float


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
    _keep(tables, state, scratch, count)
    has_costs, best_excess, best_cost = plan.hottest < inf, totals[EXCESS], totals[COST]
    while count and totals[WORK] < plan.work and (has_costs or best_excess > NO_EXCESS):
        progress = totals[WORK] / plan.work
        coldness = exp(progress * log(plan.hottest / plan.coldest)) / plan.hottest if has_costs else 0.0
        for _ in range(int(plan.epoch * count) + 1):
            totals[WORK] += 1
            if _tries_move(tables, state, plan, scratch, scratch.inside[draw(scratch, count)], coldness):
                excess, cost = totals[EXCESS], totals[COST]
                is_as_good = excess <= max(best_excess, NO_EXCESS) and (cost <= best_cost or not has_costs)
                if is_as_good or excess < best_excess - NO_EXCESS:
                    best_excess, best_cost = excess, cost
                    _keep(tables, state, scratch, count)
        _reweigh(state, plan, plan.first_fall + progress * (plan.last_fall - plan.first_fall))
    for index in range(count):
        state.slot[scratch.inside[index]] = scratch.best_slot[index]
    _copy_staff(tables, scratch.best_heads, scratch.best_post, state.heads, state.post)
    recount(tables, state)


@compiled
def _keep(tables: Tables, state: State, scratch: Scratch, count: int) -> None:
    for index in range(count):
        scratch.best_slot[index] = state.slot[scratch.inside[index]]
    _copy_staff(tables, state.heads, state.post, scratch.best_heads, scratch.best_post)
    state.totals[WORK] += (count + tables.has_choice * (len(state.heads) + len(state.post))) // 16


@compiled
def _copy_staff(
    tables: Tables, heads: Integers, post: Integers, to_heads: Integers, to_post: Integers
) -> None:
    for station in range(len(heads) * tables.has_choice):
        to_heads[station] = heads[station]
    for worker in range(len(post) * tables.has_choice):
        to_post[worker] = post[worker]


@compiled
def _reweigh(state: State, plan: Anneal, fall: float) -> None:
    state.totals[PENALTY] = 0.0
    for station in range(len(state.weight)):
        if plan.first <= station <= plan.last or state.excess[station]:
            weight = state.weight[station] * (plan.rise if state.excess[station] else fall)
            state.weight[station] = min(max(weight, plan.least_weight), 1e4)
        state.totals[PENALTY] += state.weight[station] * state.excess[station]
    state.totals[WORK] += len(state.weight) // 16


@inlined
def _tries_move(
    tables: Tables, state: State, plan: Anneal, scratch: Scratch, block: int, coldness: float
) -> bool:
    """Make a move that starts with this block, and take it back unless it is accepted."""
    steps, totals, source = scratch.steps, state.totals, state.slot[block]
    is_staffing = tables.has_choice and draw(scratch, 4) == 0
    count = 0 if is_staffing and draw(scratch, 2) else _proposed(tables, state, plan, scratch, block)
    if count == 0 and not is_staffing:
        return False
    allowance, price, shares = -log((draw(scratch, 1 << 20) + 0.5) / (1 << 20)), 0.0, totals[SHARES]
    for step in range(abs(count)):
        moved, old, new = steps[step, WHAT], steps[step, FROM], steps[step, TO]
        price, shares = (
            price + tables.cost[moved, new] - tables.cost[moved, old],
            shares + (new & 1) - (old & 1),
        )
    is_accepted = False
    # Most moves cost more than they could save in penalties, and end here.
    if count >= 0 and shares <= tables.most_shared and price * coldness <= allowance + totals[PENALTY]:
        energy, home = _energy(state, coldness), source >> 1
        target = steps[0, TO] >> 1 if count else state.following[home] if draw(scratch, 4) == 0 else home
        if not count and draw(scratch, 4) == 0:
            home = max(0, state.preceding[home]) if draw(scratch, 2) else state.following[home]
        is_left_idle = count > 0 and not tables.heads[home, 0] and state.count_in[2 * home] <= 1
        is_staffing |= not state.heads[target] or (is_left_idle and draw(scratch, 2) == 0)
        is_staffing |= tables.has_choice and not can_do(tables, state, scratch, 0, target, block)
        posts = restaffed(tables, state, scratch, block, home, target) if is_staffing else 0
        if count + posts and (are_able(tables, state, scratch, count, posts) or draw(scratch, 16) == 0):
            way = TO
            while not is_accepted and way >= FROM:
                _apply(tables, state, scratch, count, posts, way)
                is_accepted, way = way == TO and _energy(state, coldness) <= energy + allowance, way - 1
    for step in range(-1 if is_accepted else abs(count) - 1, -1, -1):
        state.slot[steps[step, WHAT]] = steps[step, FROM]
    return is_accepted


@inlined
def _energy(state: State, coldness: float) -> float:
    return float(state.totals[COST] * coldness + state.totals[PENALTY] + _RELUCTANCE * state.totals[AWAY])


@inlined
def _beside(state: State, slot: int, side: int) -> int:
    """The station on that side of a boundary."""
    return int(2 * state.following[slot >> 1] if side > 0 else slot - 1)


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
            holder = scratch.steps[step, WHAT] if scratch.steps[step, TO] == target else holder
        if holder != NONE and holder != block and state.slot[holder] == target:
            count = _step(state, scratch, count, holder, _beside(state, target, draw(scratch, 2)))
        count = _pushed(tables, state, plan, scratch, done, count)
        station = _beside(state, target, draw(scratch, 2)) if target & 1 else target
        is_at_an_end = count < 0 or count > MOST_STEPS - 2 or station > 2 * plan.last
        if is_at_an_end or not state.count_in[station] or draw(scratch, 2):
            break
        block = block_in(state, station, draw(scratch, min(state.count_in[station], 32)))
        target = vacated if draw(scratch, 2) else _target(tables, state, plan, scratch, block)
    return count


@inlined
def _target(tables: Tables, state: State, plan: Anneal, scratch: Scratch, block: int) -> int:
    """A slot nearby, the block's home, or any slot between its predecessors and its successors."""
    slot, kind, low, high = state.slot[block], draw(scratch, 16), 2 * plan.first, 2 * plan.last
    if kind < 6:
        target = slot + (1 + (kind > 1)) * (2 * (kind & 1) - 1)
    elif kind < 8:
        target = tables.home[block]
    else:
        for arc in range(tables.neighbours_from[2 * block], tables.neighbours_from[2 * block + 1]):
            low = max(low, state.slot[tables.neighbours[arc]])
        for arc in range(tables.neighbours_from[2 * block + 1], tables.neighbours_from[2 * block + 2]):
            high = min(high, state.slot[tables.neighbours[arc]])
        target = low + draw(scratch, high - low + 1)
    if target & 1 and (kind > 9 or not tables.most_shared):
        target += 2 * draw(scratch, 2) - 1
    # Few moves open a station. The others go on to the next one that is staffed.
    if 0 <= target <= 2 * plan.last and not state.heads[target >> 1] and draw(scratch, 4):
        target = 2 * (state.following if target > slot else state.preceding)[target >> 1] + (target & 1)
    return int(target if 2 * plan.first <= target <= 2 * plan.last else slot)


@inlined
def _step(state: State, scratch: Scratch, count: int, block: int, slot: int) -> int:
    scratch.steps[count, WHAT], scratch.steps[count, FROM], scratch.steps[count, TO] = (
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
        block, old, slot = scratch.steps[done, WHAT], scratch.steps[done, FROM], scratch.steps[done, TO]
        if slot > 2 * plan.last or tables.cost[block, slot] == inf:
            return -count
        side, done = 1 if slot > old else -1, done + 1
        entry = 2 * block + (side > 0)
        for arc in range(tables.neighbours_from[entry], tables.neighbours_from[entry + 1]):
            other = tables.neighbours[arc]
            if (slot - state.slot[other]) * side > 0:
                if count == MOST_STEPS:
                    return -count
                count = _step(state, scratch, count, other, _beside(state, slot, side) if slot & 1 else slot)
    return count


@inlined
def _apply(tables: Tables, state: State, scratch: Scratch, count: int, people: int, way: int) -> None:
    """Bring the loads to the move's new slots and staff, or back to its old ones.

    Each function is called from one place, since each call is a copy of its code.
    """
    steps, posts = scratch.steps, scratch.posts
    for turn in range(2 * count):
        step, sign = turn >> 1 if way == TO else count - 1 - (turn >> 1), 2 * (turn & 1) - 1
        place(tables, state, steps[step, WHAT], steps[step, way if sign > 0 else FROM + TO - way], sign)
    # All leave before any arrive, so that no crew is ever too large.
    for turn in range(2 * people):
        index, sign = turn % people, 1 if turn >= people else -1
        station = posts[index, way if sign > 0 else FROM + TO - way]
        if station != NONE:
            seat(tables, state, station, posts[index, WHAT], sign)
    share_out(tables, state)
