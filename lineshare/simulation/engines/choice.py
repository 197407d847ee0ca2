"""Which engine runs a policy."""

from lineshare.model.errors import InvalidInput
from lineshare.simulation.engines.brigade import BrigadeEngine
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.engines.events.engine import EventEngine
from lineshare.simulation.engines.features import Features, policy_features
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.policy import Policy

FAST_ENGINES: tuple[type[SimulationEngine], ...] = (SerialEngine, BrigadeEngine)
_ENGINES: tuple[type[SimulationEngine], ...] = (*FAST_ENGINES, EventEngine)


def engine_for(policy: Policy, of_line: Features) -> type[SimulationEngine]:
    """The fastest that has declared all that the policy and its line ask; if none has, `InvalidInput`."""
    features = of_line | policy_features(policy)
    for engine in _ENGINES:
        if engine.runs(policy.rule) and features <= engine.handles:
            return engine
    raise InvalidInput(f"Simulation does not handle {', '.join(sorted(features - EventEngine.handles))}.")
