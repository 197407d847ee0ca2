"""The general engine as an experiment sees it."""

from collections.abc import Sequence

from lineshare.simulation.engines.decisions import rule_states
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.engines.events.kernel import kernel_for
from lineshare.simulation.engines.events.state import empty_line, unit_capacity, values_per_unit
from lineshare.simulation.floor import Floor, stations_as_zones
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock


class EventEngine(SimulationEngine):
    """Runs every rule, and lets units overtake where a station has several operators.

    A free operator takes the first unit in the buffer. Blocked operators hand over in the order in which
    they became blocked. The backlog counts the buffer and every unit held at the next station.
    """

    handles = frozenset(
        {"station.speed", "station.buffer", "station.operators", "policy.thresholds", "policy.wip_limit"}
    )

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        self._floor = _floor(policy)
        self._state = empty_line(policy, self._floor, batch_ends)
        self._rule_states = rule_states(policy.rule, self._floor.zones)

    @staticmethod
    def runs(rule: Rule) -> bool:
        """Always."""
        return True

    @staticmethod
    def stored_values(policy: Policy) -> int:
        """The size of its records of units, if the line fills."""
        floor = _floor(policy)
        return unit_capacity(policy, floor) * values_per_unit(policy, floor)

    def feed(self, block: UnitBlock) -> None:
        """Run until one more unit than the block's is needed, and pause there."""
        rule, times = self._policy.rule, block.segment_times(self._floor.zones)
        if not kernel_for(rule)(self._state, self._rule_states, times, block.coins):
            raise RuntimeError(f"Under the rule {rule.name} the line stands still: nobody takes up a unit.")

    @property
    def is_complete(self) -> bool:
        """Once the slowest of the measured units has finished."""
        return not self._state.line["unfinished"][0]

    def measures(self) -> Measures:
        """What the complete replication measured."""
        state, segments = self._state, segments_of(self._floor.zones)
        kept = state.kept[segments.firsts[:-1] if state.line["carries"][0] else segments.shared]
        overflowed = bool(state.line["overflowed"][0])
        return self._measures(state.clocks, state.flow_times, state.spent, kept, overflowed)


def _floor(policy: Policy) -> Floor:
    return (policy.rule.movement.floor if policy.rule.movement else stations_as_zones)(policy)
