"""A point of the search."""

from math import ceil
from typing import NamedTuple

from lineshare.operation.policy import Policy, rounded, work_of_a_unit
from lineshare.operation.search.chain import Chain, Cuts

AMPLE_BUFFER = 20
"""More places than this rarely shorten the cycle time."""


class Candidate(NamedTuple):
    chain: Chain
    cuts: Cuts
    buffers: tuple[int, ...]
    rule: str
    levels: tuple[float, ...]
    """Each boundary's threshold in units of backlog, which means much the same under either rule."""

    @property
    def shared_counts(self) -> list[int]:
        return [end - first for first, end in zip(self.cuts[::2], self.cuts[1::2], strict=True)]

    def cost(self, buffer_cost: float) -> float:
        return self.chain.cost(self.cuts) + buffer_cost * sum(self.buffers)

    def essence(self) -> "Candidate":
        """Without what makes no difference to the line, so that equal candidates are simulated once."""
        counts = self.shared_counts
        rule = self.rule if any(counts) else "cyclic"
        levels = tuple(
            0.0 if rule == "cyclic" or not count else level if rule == "workload" else ceil(level)
            for count, level in zip(counts, self.levels, strict=True)
        )
        return self._replace(rule=rule, levels=levels)

    def policy(self, wip_limit: int | None) -> Policy:
        layout = self.chain.layout(self.cuts)
        if self.rule == "cyclic" or not any(counts := self.shared_counts):
            edges = self.chain.home_edges
            stands = edges is not None and self.cuts == tuple(e for e in edges[1:-1] for _ in range(2))
            return Policy(layout, "none" if stands else "cyclic", self.buffers, None, wip_limit)
        thresholds = tuple(
            None
            if not counts[boundary]
            else rounded(level * work_of_a_unit(layout, boundary))
            if self.rule == "workload"
            else ceil(level)
            for boundary, level in enumerate(self.levels)
        )
        return Policy(layout, self.rule, self.buffers, thresholds, wip_limit)
