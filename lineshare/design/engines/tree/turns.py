"""Which passes the tree search makes for a query. Ends and kinds of pass share the nodes between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lineshare.design.parameters import LAST_GROWING_EFFORT, Style, TreeParameters


@dataclass
class Series:
    """The passes of one kind from one end of the line. Whoever makes a pass adds its nodes."""

    backwards: bool
    effort: int = -1
    nodes: int = 0


class Pass(NamedTuple):
    """One search along the whole line."""

    series: Series
    effort: int
    style: Style
    noise: float = 0.0
    """The part by which each task's cost as a filler is changed at random."""


class Turns:
    """The passes for one query, of which none is made twice."""

    def __init__(self, parameters: TreeParameters, *, has_budget: bool) -> None:
        self._parameters, self._has_budget = parameters, has_budget
        self._ends, self._restarts = [Series(False), Series(True)], [Series(False), Series(True)]

    def passes(self, effort: int, random: np.random.Generator, *, backwards_first: bool) -> Iterator[Pass]:
        """A pass at this effort, some from the other end, which may be far cheaper, and restarts."""
        parameters = self._parameters
        first, other = self._ends[backwards_first], self._ends[not backwards_first]
        if first.effort < effort:
            yield self._widening(first, effort)
        least = effort if self._has_budget else effort - parameters.lag_of_other_end
        while other.effort < least or (
            other.nodes < parameters.part_for_other_end * first.nodes and other.effort < LAST_GROWING_EFFORT
        ):
            yield self._widening(other, max(least, other.effort + 1))
        if not self._has_budget and effort >= parameters.first_effort_with_restarts:
            for end, restarts in ((end, self._restarts[end.backwards]) for end in (first, other)):
                while restarts.nodes < parameters.part_for_restarts * min(end.nodes, first.nodes):
                    yield self._restart(restarts, effort, random)

    def _widening(self, end: Series, effort: int) -> Pass:
        end.effort, styles = effort, self._parameters.styles
        return Pass(end, min(effort, LAST_GROWING_EFFORT), styles[effort % len(styles)])

    def _restart(self, restarts: Series, effort: int, random: np.random.Generator) -> Pass:
        """Where idle time is scarce, many narrow passes that differ find a plan sooner than one wide pass."""
        parameters = self._parameters
        cost = float(np.exp(random.uniform(*np.log(parameters.filler_costs_of_restarts))))
        style = parameters.styles[0]._replace(size_merit=0.0, filler_cost=cost)
        narrow = min(effort, LAST_GROWING_EFFORT) // 2 + int(random.integers(1, 3))
        return Pass(restarts, narrow, style, parameters.noise_of_restarts)
