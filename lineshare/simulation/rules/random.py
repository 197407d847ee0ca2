"""Keep a shared task by chance."""

from dataclasses import dataclass, replace

from lineshare.model.simulate import TaskRule
from lineshare.simulation.allocation import StationTasks
from lineshare.simulation.instructions import in_turn, or_leave
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import SharingRule
from lineshare.simulation.rules import cyclic


@dataclass
class Chance:
    """The probability that a task is kept."""

    share: float


class AtRandom(SharingRule):
    """Keeps each task with the probability of its share."""

    name = "random"
    title = "Random"
    summary = "keep the task for its share of the units, picked at random"
    position = 20
    runs_by_default = True
    tosses_coins = True
    state_type = Chance

    @staticmethod
    def keeps(state: Chance, coin: float, backlog_reached: bool) -> bool:
        """One coin serves all of a boundary's tasks, whose shares never rise, so each gets its own share."""
        return coin < state.share

    def states(self, station: StationTasks) -> list[Chance]:
        """The plan's shares."""
        return [Chance(shared.share) for shared in station.shared]

    def for_people(self, policy: Policy) -> Policy:
        """People make poor dice, so they count a pattern."""
        return cyclic.RULE.for_people(replace(policy, rule=cyclic.RULE))

    def export_tasks(self, station: StationTasks, following: StationTasks) -> tuple[TaskRule, ...]:
        """Each task's probability."""
        return tuple(TaskRule(shared.task.id, probability=shared.share) for shared in station.shared)

    def clause(self, policy: Policy, boundary: int) -> str:
        """Each task with its percentage."""
        station, following = policy.allocation.stations[boundary : boundary + 2]
        turns = in_turn([(shared.task, f"{shared.share:.0%} of units") for shared in station.shared])
        return or_leave(f"{turns}, picked at random", station, following)


RULE = AtRandom()
