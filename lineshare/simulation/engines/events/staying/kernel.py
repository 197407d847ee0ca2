"""The event loop, which asks the rule whether to keep each shared task."""

from collections.abc import Callable
from functools import cache

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records, specialised
from lineshare.simulation.engines.events.calendar import earliest, next_place
from lineshare.simulation.engines.events.ledger import NONE
from lineshare.simulation.engines.events.staying.state import State
from lineshare.simulation.engines.events.staying.units import do_whole_tasks, leave, rework, start, work
from lineshare.simulation.rule import Rule, ThresholdRule, weighs_work

_ONE = np.uint64(1)


@cache
def kernel_for(rule: Rule) -> Callable[[State, Records, Floats, Floats, Ints, Ints], None]:
    """The loop with the rule's decision in it. It is compiled when it is first called."""
    keeps, tosses_coins, weighs = rule.keeps, rule.tosses_coins, weighs_work(rule)
    watches, by_model = isinstance(rule, ThresholdRule), rule.counts_by_model

    def run(
        state: State, rule_states: Records, times: Floats, coins: Floats, models: Ints, exits: Ints
    ) -> None:
        """Until the replication is complete, or needs more units than these."""
        ledger, column = state.ledger, 0
        line = ledger.line[0]
        while line.unfinished:
            if state.stations[0].free_place != NONE and line.has_room:
                if column == times.shape[1]:
                    return
                start(state, times, coins, models, exits, column)
                column += 1
                continue
            index, time = next_place(state.calendar), earliest(state.calendar)
            if time > line.pause_at:
                return
            line.now = time if time > line.now else line.now
            place = state.places[index]
            station, segment = state.stations[place.zone], place.segment
            if segment < station.end_segment and not place.has_repeated:
                following = state.stations[place.zone + _ONE]
                is_reached = following.backlog_units >= following.unit_limit
                if weighs:
                    is_reached |= following.backlog_work >= following.work_limit
                if watches and station.decides_at_start:
                    if place.must_look:
                        place.must_look, place.was_reached = False, is_reached
                        do_whole_tasks(state, station, index)
                        continue
                    is_reached = place.was_reached
                coin = ledger.times[place.unit, len(times) + place.zone] if tosses_coins else 0.0
                if tosses_coins and line.is_guided:
                    if line.given_coin < 0:
                        return
                    coin, line.given_coin = line.given_coin, -1.0
                model = np.uint64(ledger.units[place.unit].model if by_model else 0)
                if keeps(rule_states[model, segment], coin, is_reached):
                    place.segment += 1
                    work(state, index, ledger.times[place.unit, segment + place.shift] * station.pace)
                    continue
            if not (station.repeat_shift and not place.has_repeated and rework(state, index)):
                leave(state, index, weighs)

    return specialised(run, rule.name, [keeps])
