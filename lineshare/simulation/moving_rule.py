"""What the rules have in common under which workers leave their stations."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from math import fsum

from lineshare.model.errors import name_some
from lineshare.model.line import Line
from lineshare.model.simulate import SimulateRequest, Training
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Hands, Rule, weighted_shares

_MOST_SKILLS = 250_000
"""Workers × tasks. Each replication works out a table of that size."""


class MovingRule(Rule, ABC):
    """Ignores the plan, and has a `movement`. Tasks stay where they are, and the people come to them."""

    @abstractmethod
    def visited(self, station: int, count: int) -> Collection[int]:
        """The stations, of so many, whose tasks this station's people may have to do."""

    def arranged(self, allocation: Allocation) -> Allocation:
        """Every task has one station."""
        return allocation.without_sharing()

    def needs_events(self, request: SimulateRequest) -> bool:
        """Always."""
        return True

    def faults(self, allocation: Allocation) -> Iterator[str]:
        """A worker who cannot do a task that the rule may give them."""
        line, count = allocation.line, len(allocation.stations)
        if len(line.workers) * len(line.tasks) > _MOST_SKILLS:
            yield f"The rule {self.name} takes at most {_MOST_SKILLS:,} for workers × tasks."
            return
        for index, station in enumerate(allocation.stations):
            for worker in station.crew:
                visited = self.visited(index, count)
                tasks = (task for task, at in allocation.working_order if at != index and at in visited)
                if barred := [task.id for task in tasks if not worker.can_do(task)]:
                    names = name_some(barred)
                    yield f"Under {self.name}, {worker.id} would get tasks that they cannot do: {names}."

    def warnings(self, line: Line) -> Iterator[str]:
        """Tasks that it should not give to others, and a helper's extra that it does not pay."""
        if fixed := [task.id for task in line.tasks if task.pinned or not task.shareable]:
            yield (
                f"Under {self.name} other workers do any task, even those that are pinned or not shareable: "
                f"{name_some(fixed)}."
            )
        if self.movement and not self.movement.guests_are_helpers and prices_help(line):
            yield (
                f"Under {self.name} everyone is at home at every station, so nobody takes a helper's "
                "away_factor or handover_time. That assumes full training."
            )

    def learners(self, policy: Policy, hands: Hands) -> list[int]:
        """For each task in working order, how many people must learn it besides its station's own."""
        stations, visitors = policy.allocation.stations, Counter[int]()
        for index, station in enumerate(stations):
            visitors.update(
                {at: station.operators for at in self.visited(index, len(stations)) if at != index}
            )
        return [visitors[home] + policy.floaters for _, home in policy.allocation.working_order]

    def training(self, policy: Policy, hands: Hands) -> Training:
        """Each task, once for each of its `learners`; and the workers' own prices for learning."""
        pairs = list(zip(policy.allocation.working_order, self.learners(policy, hands), strict=True))
        cost = fsum(n * task.cost_if_shared for (task, _), n in pairs)
        return Training(sum(n for _, n in pairs), cost + self._price_of_lessons(policy))

    def _price_of_lessons(self, policy: Policy) -> float:
        stations = policy.allocation.stations
        return fsum(
            worker.training.get(task.id, 0.0)
            for index, station in enumerate(stations)
            for worker in station.crew
            if worker.training
            for task, at in policy.allocation.working_order
            if at == index or at in self.visited(index, len(stations))
        )

    def sharing_cost(self, policy: Policy, plan_cost: float, hands: Hands) -> float:
        """That of every task that someone else must learn."""
        pairs = zip(policy.allocation.working_order, self.learners(policy, hands), strict=True)
        return fsum(task.cost_if_shared for (task, _), count in pairs if count) + self._price_of_lessons(
            policy
        )

    def shares(self, policy: Policy, kept: Sequence[float]) -> list[float]:
        """The part of each station's work that its own people did."""
        allocation = policy.allocation
        return weighted_shares(len(allocation.stations), list(enumerate(allocation.unit_works)), kept)


def prices_help(line: Line) -> bool:
    """Whether the line or any task states a helper's extra."""
    by_task = any(task.away_factor is not None or task.handover_time is not None for task in line.tasks)
    return by_task or line.away_factor != 1 or line.handover_time != 0


def second_place_warnings(rule: Rule, line: Line) -> Iterator[str]:
    """For a rule under which a guest works beside a station's own people."""
    if kinds := sorted({kind for task in line.tasks for kind in task.needs}):
        yield (
            f"Under {rule.name} a guest works beside a station's own people, which takes more equipment "
            f"than its cost counts: {name_some(kinds)}."
        )
