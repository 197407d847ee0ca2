"""Which engine runs a policy."""

from lineshare.model.errors import InvalidInput
from lineshare.simulation.engines.brigade import BrigadeEngine
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.engines.events.engine import MovingEngine, StayingEngine
from lineshare.simulation.engines.features import Features, policy_features
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.policy import Policy

FAST_ENGINES: tuple[type[SimulationEngine], ...] = (SerialEngine, BrigadeEngine)
_ENGINES: tuple[type[SimulationEngine], ...] = (*FAST_ENGINES, StayingEngine, MovingEngine)


def engine_for(policy: Policy, of_line: Features) -> type[SimulationEngine]:
    """The fastest that has declared all that the policy and its line ask; if none has, `InvalidInput`."""
    features = of_line | policy_features(policy)
    able = [engine for engine in _ENGINES if engine.runs(policy.rule)]
    for engine in able:
        if features <= engine.handles:
            return engine
    raise InvalidInput(f"Simulation does not handle {', '.join(sorted(features - able[-1].handles))}.")
