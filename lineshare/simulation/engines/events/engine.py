"""The general engine as an experiment sees it."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineshare.model.simulate import Sighting
from lineshare.simulation.compiling import Floats, Records
from lineshare.simulation.engines.decisions import rule_states
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.engines.events.ledger import Ledger, Shape
from lineshare.simulation.engines.events.moving import kernel as moving_kernel
from lineshare.simulation.engines.events.moving import state as moving
from lineshare.simulation.engines.events.places import seed_stops
from lineshare.simulation.engines.events.sightings import where_workers_move, where_workers_stay
from lineshare.simulation.engines.events.staying import kernel as staying_kernel
from lineshare.simulation.engines.events.staying import state as staying
from lineshare.simulation.engines.features import (
    HANDLING,
    PLACES,
    PLAIN_LINE,
    TIMES_BY_PERSON,
    TRAVEL_AND_FAULTS,
)
from lineshare.simulation.fates import GOOD
from lineshare.simulation.floor import Movement
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock

_ANY_LINE = PLAIN_LINE | TIMES_BY_PERSON | PLACES | HANDLING | TRAVEL_AND_FAULTS


class EventEngine(SimulationEngine):
    """A free operator takes the first unit in the buffer, so units can overtake.

    Blocked operators hand over in the order in which they became blocked.
    """

    _ledger: Ledger

    def _seed(self, places: Records, block: UnitBlock) -> None:
        if not self._ledger.line["started"][0]:
            seed_stops(places, block.stop_keys[0])

    @property
    def is_complete(self) -> bool:
        """Once the slowest of the measured units has finished."""
        return not self._ledger.line["unfinished"][0]

    @property
    def now(self) -> float:
        """The time of the last event."""
        return float(self._ledger.line["now"][0])

    def run_until(self, time: float, block: UnitBlock) -> bool:
        """Feed a block of one unit, but stop at this time. Returns whether the unit has started."""
        line = self._ledger.line
        started, line["pause_at"] = int(line["started"][0]), time
        self.feed(block)
        return int(line["started"][0]) > started

    @abstractmethod
    def sightings(self) -> dict[int, Sighting]:
        """Of the units in the line, by their numbers from 0."""

    def _with_kept(self, kept: Floats) -> Measures:
        ledger = self._ledger
        overflowed = bool(ledger.line["overflowed"][0])
        measures = Measures.of_batches(
            self._batch_ends, ledger.clocks, ledger.flow_times, ledger.spent[:-1], kept, overflowed
        )
        return replace(measures, scrap_flow_time=float(ledger.line["scrap_flow_time"][0]))

    @property
    def _good_parts(self) -> Floats:
        """By zone: the measured units over all that it handled, and then 1."""
        units = self._batch_ends[-1] - self._batch_ends[0]
        return np.asarray(units / (units + np.append(np.cumsum(self._ledger.scrapped[::-1])[::-1], 0)))


def _stored_values(policy: Policy, shape: Shape) -> int:
    return shape.capacity(policy) * shape.values_per_unit


class StayingEngine(EventEngine):
    """Runs any rule under which workers stay at their stations, on any line."""

    handles = _ANY_LINE | {"policy.thresholds", "policy.decide_at"}

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        self._state = staying.empty_line(policy, batch_ends)
        self._ledger, self._rule_states = self._state.ledger, rule_states(policy.rule, policy.allocation)

    @staticmethod
    def runs(rule: Rule) -> bool:
        """If it has no movement."""
        return rule.movement is None

    @staticmethod
    def stored_values(policy: Policy) -> int:
        """The size of its records of units, if the line fills."""
        return _stored_values(policy, staying.shape_of(policy))

    def feed(self, block: UnitBlock) -> None:
        """Run until one more unit than the block's is needed, and pause there."""
        self._seed(self._state.places, block)
        allocation, fates = self._policy.allocation, block.fates
        times, segments = block.segment_times(allocation), segments_of(allocation)
        if fates and allocation.has_rework:
            passes = fates.passes_at(allocation, segments.doers)
            again = fates.repeated(
                passes, lambda each: segments.times(each.task_times, block.models[each.units])
            )
            times = np.concatenate([times, again])
        kernel = staying_kernel.kernel_for(self._policy.rule)
        kernel(self._state, self._rule_states, times, block.coins, block.models, block.exits(allocation))

    def measures(self) -> Measures:
        """What the complete replication measured."""
        segments = segments_of(self._policy.allocation)
        # Only the units that go on are counted.
        following = np.array(segments.doers)[segments.shared] + 1
        return self._with_kept(self._state.segments["kept"][segments.shared] * self._good_parts[following])

    def sightings(self) -> dict[int, Sighting]:
        """With the tasks that each is owed, or has kept."""
        return where_workers_stay(self._state, self._policy.allocation)


class MovingEngine(EventEngine):
    """Runs any rule that moves its workers, on any line."""

    handles = _ANY_LINE | {"policy.takeover", "policy.floaters", "policy.rotation_units"}

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        self._state = moving.empty_line(policy, _movement(policy), batch_ends)
        self._ledger = self._state.ledger

    @staticmethod
    def runs(rule: Rule) -> bool:
        """If it has a movement."""
        return rule.movement is not None

    @staticmethod
    def stored_values(policy: Policy) -> int:
        """The size of its records of units, if the line fills, and of its workers' skills."""
        line, movement = policy.allocation.line, _movement(policy)
        shape = moving.shape_of(policy, movement, movement.floor(policy))
        return _stored_values(policy, shape) + len(line.workers) * len(line.tasks)

    def feed(self, block: UnitBlock) -> None:
        """Run until one more unit than the block's is needed, and pause there."""
        self._seed(self._state.places, block)
        allocation, name, zones = self._policy.allocation, self._policy.rule.name, self._state.zones
        times, exits = block.task_times, block.exits(allocation)
        if block.fates:
            exits = np.where(exits == GOOD, GOOD, moving.last_zones(zones, exits))
        if block.fates and allocation.has_rework:
            passes = block.fates.passes_at(allocation, zones["station"].tolist())
            by_task = np.empty(times.shape, np.int64)
            by_task[self._state.tasks["row"]] = passes.repeat(zones["end_task"] - zones["first_task"], axis=0)
            again = block.fates.repeated(by_task, lambda each: each.task_times)
            times = np.concatenate([times + again, passes])
        kernel = moving_kernel.kernel_for(_movement(self._policy), name)
        if not kernel(self._state, times, block.models, exits):
            raise RuntimeError(f"Under the rule {name} the line stands still: nobody takes up a unit.")

    def measures(self) -> Measures:
        """What the complete replication measured."""
        zones, units = self._state.zones, self._batch_ends[-1] - self._batch_ends[0]
        kept = units - zones["done_by_others"] * self._good_parts[:-1]
        return replace(self._with_kept(kept), hands=zones["hands"])

    def sightings(self) -> dict[int, Sighting]:
        """With the worker who holds each."""
        return where_workers_move(self._state)


def _movement(policy: Policy) -> Movement:
    assert policy.rule.movement is not None
    return policy.rule.movement
