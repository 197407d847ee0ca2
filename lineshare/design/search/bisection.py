"""Choosing the next limit to try between a proven bound and the best plan."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from lineshare.design.grid import Grid
from lineshare.design.tolerance import just_below, with_slack

# A limit that is ruled out raises the bound but finds no plan, so it uses up some patience too.
_MISS_BY_PROOF = 0.5


class Gap(NamedTuple):
    """Where the least value of some figure lies. Each end is infinite if there is, or is known, no plan."""

    bound: float
    best: float

    @property
    def is_closed(self) -> bool:
        """Whether the best plan is proven best, or it is proven that there is none."""
        return self.bound > just_below(self.best) or self.bound >= self.best


@dataclass(frozen=True)
class Bisection:
    """One round of narrowing a gap.

    A limit that stays open is passed over upwards. After `patience` of those the smallest gain is tried,
    and the round ends if even that stays open.
    """

    gap: Gap
    grid: Grid
    patience: int
    passed_over: float = 0.0
    misses: float = 0.0
    has_given_up: bool = False

    @property
    def is_over(self) -> bool:
        """Whether this round has no limit left to try."""
        return self.has_given_up or self.gap.is_closed

    @property
    def limit(self) -> float:
        """The limit to try next."""
        return self.grid.limit_at(self._top if self._is_last else with_slack((self._floor + self._top) / 2))

    def after(self, gap: Gap, *, was_settled: bool) -> "Bisection":
        """The bisection once `limit` has been tried, and has left this gap."""
        if was_settled and gap != self.gap:
            misses = 0.0 if gap.best <= self.limit else self.misses + _MISS_BY_PROOF
            return replace(self, gap=gap, misses=misses)
        if self._is_last:
            return replace(self, gap=gap, has_given_up=True)
        return replace(self, gap=gap, passed_over=self.grid.above(self.limit), misses=self.misses + 1)

    @property
    def _floor(self) -> float:
        return max(self.passed_over, self.gap.bound)

    @property
    def _top(self) -> float:
        return just_below(self.gap.best)

    @property
    def _is_last(self) -> bool:
        return self.misses >= self.patience or self.grid.above(with_slack(self._floor)) >= self._top
