"""A short stretch of a run, picture by picture."""

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import MAX_UNITS, Replay, ReplayEvent, Sighting
from lineshare.simulation.engines.events.engine import MovingEngine, StayingEngine
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.times import Draws, Purpose, TaskTimes

_PICTURES_PER_CYCLE = 12
_MOST_WARMUP = 300
"""Enough to fill a line, and few enough to draw what piles up before an unlimited buffer."""
_MOST_STARTS = 2_000
"""A quick first station would flood an unlimited buffer."""


def replay(
    policy: Policy, times: TaskTimes, cycle_time: float, cycles: int, warmup: int, monitor: Monitor
) -> Replay:
    """So many cycles of the first replication, on the general engine, which can pause at any time."""
    warmup, step = min(warmup, _MOST_WARMUP), cycle_time / _PICTURES_PER_CYCLE
    engine = (MovingEngine if policy.rule.movement else StayingEngine)(policy, (0, MAX_UNITS))
    draws, coins = Draws(times, Purpose.MEASURE, 0), coins_per_unit([policy])
    if warmup:
        engine.feed(draws.block(warmup, coins))
    start, unit, starts = engine.now, draws.block(1, coins), 0
    events: list[ReplayEvent] = []
    before: dict[int, Sighting] = {}
    for picture in range(cycles * _PICTURES_PER_CYCLE + 1):
        if monitor.should_stop():
            raise Cancelled
        while starts < _MOST_STARTS and engine.run_until(start + picture * step, unit):
            unit, starts = draws.block(1, coins), starts + 1
        seen = engine.sightings()
        gone = {number: Sighting(len(policy.buffers), "done") for number in before.keys() - seen.keys()}
        for number, sighting in sorted((seen | gone).items()):
            if sighting != before.get(number):
                events.append(ReplayEvent(time=picture * step, unit=number + 1, **vars(sighting)))
        before = seen
        if starts == _MOST_STARTS:
            break
    return Replay(picture * step, tuple(events))
