"""A point of the search."""

from math import ceil
from typing import NamedTuple

from lineshare.recommending.rule_choice import AS_IT_STANDS, MOVES_ONLY
from lineshare.recommending.task_order import Cuts, TaskOrder
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import SharingRule, ThresholdRule, counts_units


class Candidate(NamedTuple):
    """A design in the form that is easy to change."""

    order: TaskOrder
    cuts: Cuts
    buffers: tuple[int, ...]
    rule: SharingRule
    backlogs: tuple[float, ...]
    """Each boundary's threshold in units, which means much the same under any rule that has thresholds."""

    @property
    def shared_counts(self) -> list[int]:
        """How many tasks each boundary shares."""
        return [end - first for first, end in zip(self.cuts[::2], self.cuts[1::2], strict=True)]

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

    def with_default_backlogs(self) -> "Candidate":
        """With the thresholds that simulate would give its rule."""
        allocation, rule = self.order.allocation(self.cuts), self.rule
        backlogs = (
            rule.default_backlog(allocation, boundary, buffer)
            if count and isinstance(rule, ThresholdRule)
            else 1.0
            for boundary, (buffer, count) in enumerate(zip(self.buffers, self.shared_counts, strict=True))
        )
        return self._replace(backlogs=tuple(backlogs))

    def policy(self, wip_limit: int | None) -> Policy:
        """The same design as the simulator takes it."""
        allocation, rule, counts = self.order.allocation(self.cuts), self.rule, self.shared_counts
        if not any(counts):
            stands = self.cuts == self.order.standing_cuts
            return Policy(allocation, AS_IT_STANDS if stands else MOVES_ONLY, self.buffers, None, wip_limit)
        if not isinstance(rule, ThresholdRule):
            return Policy(allocation, rule, self.buffers, None, wip_limit)
        thresholds = tuple(
            rule.threshold_at(allocation, boundary, backlog) if counts[boundary] else None
            for boundary, backlog in enumerate(self.backlogs)
        )
        return Policy(allocation, rule, self.buffers, thresholds, wip_limit)
