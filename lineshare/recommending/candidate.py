"""A point of the search."""

from math import ceil
from typing import NamedTuple

from lineshare.recommending.rule_choice import AS_IT_STANDS, MOVES_ONLY
from lineshare.recommending.task_order import Cuts, TaskOrder
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import SharingRule, ThresholdRule, counts_units


class Candidate(NamedTuple):
    """A design in the form that is easy to change."""

    order: TaskOrder
    cuts: Cuts
    buffers: tuple[int, ...]
    rule: SharingRule
    backlogs: tuple[float, ...]
    """Each boundary's threshold in units, which means much the same under any rule that has thresholds.

    It is counted from where the next station has one place left, so that it also does for any staff.
    """

    @property
    def shared_counts(self) -> list[int]:
        """How many tasks each boundary shares."""
        return [end - first for first, end in zip(self.cuts[::2], self.cuts[1::2], strict=True)]

    def setting_at(self, boundary: int) -> tuple[Cuts, int, float]:
        """A boundary's two cuts, its buffer and its backlog."""
        return self.cuts[2 * boundary : 2 * boundary + 2], self.buffers[boundary], self.backlogs[boundary]

    def cost(self, buffer_cost: float) -> float:
        """Of its shared and moved tasks, and its buffer places."""
        return self.order.cost(self.cuts) + buffer_cost * sum(self.buffers)

    def canonical(self) -> "Candidate":
        """Without what makes no difference to the line, so that equal candidates are simulated once."""
        counts = self.shared_counts
        rule = self.rule if any(counts) else MOVES_ONLY
        has_thresholds, is_whole = isinstance(rule, ThresholdRule), counts_units(rule)
        backlogs = tuple(
            0.0 if not (has_thresholds and count) else ceil(backlog) if is_whole else backlog
            for count, backlog in zip(counts, self.backlogs, strict=True)
        )
        return self._replace(rule=rule, backlogs=backlogs)

    def under_each_rule(self) -> list["Candidate"]:
        """That the request allows."""
        return [self._replace(rule=rule) for rule in self.order.rules]

    def with_default_backlogs(self) -> "Candidate":
        """With the thresholds that simulate would give its rule."""
        allocation, rule = self.order.allocation(self.cuts), self.rule
        backlogs = (
            rule.default_backlog(allocation, boundary, buffer)
            - allocation.stations[boundary + 1].operators
            + 1
            if count and isinstance(rule, ThresholdRule)
            else 1.0
            for boundary, (buffer, count) in enumerate(zip(self.buffers, self.shared_counts, strict=True))
        )
        return self._replace(backlogs=tuple(backlogs))

    def policy(self, wip_limit: int | None) -> Policy:
        """The same design as the simulator takes it."""
        if self.cuts == self.order.standing_cuts:
            return Policy(self.order.allocation(self.cuts), AS_IT_STANDS, self.buffers, None, wip_limit)
        allocation = (self.order.counted if self.counts else self.order.allocation)(self.cuts)
        return self.policy_of_part(allocation, slice(None), wip_limit)

    @property
    def counts(self) -> bool:
        """Whether operators must count its shares out as patterns."""
        return self.order.is_for_people and not isinstance(self.rule, ThresholdRule)

    def with_at_most(self, places: int) -> tuple[int, ...]:
        """Its buffers, with none larger than this unless it must be."""
        return tuple(
            max(least, min(size, places))
            for size, least in zip(self.buffers, self.order.least_places, strict=True)
        )

    def policy_of_part(
        self, allocation: Allocation, boundaries: slice, wip_limit: int | None = None
    ) -> Policy:
        """The design at these boundaries, whose stations `allocation` has."""
        rule, buffers, stations = self.rule, self.buffers[boundaries], allocation.stations
        if not any(station.shared for station in stations):
            return Policy(allocation, MOVES_ONLY, buffers, None, wip_limit)
        if not isinstance(rule, ThresholdRule):
            return Policy(allocation, rule, buffers, None, wip_limit)
        thresholds = tuple(
            rule.threshold_at(allocation, boundary, backlog + stations[boundary + 1].operators - 1)
            if stations[boundary].shared
            else None
            for boundary, backlog in enumerate(self.backlogs[boundaries])
        )
        return Policy(allocation, rule, buffers, thresholds, wip_limit, self.order.decide_at)
