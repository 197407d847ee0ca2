"""The general engine as an experiment sees it."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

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
from lineshare.simulation.engines.features import PLACES, PLAIN_LINE, TIMES_BY_PERSON
from lineshare.simulation.floor import Movement
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock


class EventEngine(SimulationEngine):
    """A free operator takes the first unit in the buffer, so units can overtake.

    Blocked operators hand over in the order in which they became blocked.
    """

    _ledger: Ledger

    def _seed(self, places: Records, block: UnitBlock) -> None:
        if not self._ledger.line["started"][0]:
            seed_stops(places, block.stop_key)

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
        return Measures.of_batches(
            self._batch_ends, ledger.clocks, ledger.flow_times, ledger.spent[:-1], kept, overflowed
        )


def _stored_values(policy: Policy, shape: Shape) -> int:
    return shape.capacity(policy) * shape.values_per_unit


class StayingEngine(EventEngine):
    """Runs any rule under which workers stay at their stations, on any line."""

    handles = PLAIN_LINE | TIMES_BY_PERSON | PLACES | {"policy.thresholds"}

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
        times = block.segment_times(self._policy.allocation)
        staying_kernel.kernel_for(self._policy.rule)(
            self._state, self._rule_states, times, block.coins, block.models
        )

    def measures(self) -> Measures:
        """What the complete replication measured."""
        return self._with_kept(self._state.segments["kept"][segments_of(self._policy.allocation).shared])

    def sightings(self) -> dict[int, Sighting]:
        """With the tasks that each is owed, or has kept."""
        return where_workers_stay(self._state, self._policy.allocation)


class MovingEngine(EventEngine):
    """Runs any rule that moves its workers, on any line."""

    handles = PLAIN_LINE.union(
        TIMES_BY_PERSON, PLACES, {"policy.takeover", "policy.floaters", "policy.rotation_units"}
    )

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
        name = self._policy.rule.name
        kernel = moving_kernel.kernel_for(_movement(self._policy), name)
        if not kernel(self._state, block.task_times, block.models):
            raise RuntimeError(f"Under the rule {name} the line stands still: nobody takes up a unit.")

    def measures(self) -> Measures:
        """What the complete replication measured."""
        zones, units = self._state.zones, self._batch_ends[-1] - self._batch_ends[0]
        return replace(self._with_kept(units - zones["done_by_others"]), hands=zones["hands"])

    def sightings(self) -> dict[int, Sighting]:
        """With the worker who holds each."""
        return where_workers_move(self._state)


def _movement(policy: Policy) -> Movement:
    assert policy.rule.movement is not None
    return policy.rule.movement
