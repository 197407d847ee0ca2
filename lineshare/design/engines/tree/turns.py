"""Which passes the tree search makes for a query. Ends and kinds of pass share the nodes between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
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


@dataclass
class Lessons:
    """What the passes for all queries of a problem have shown."""

    finds_backwards: bool = False
    restarts_pay: bool = False

    def note_plan(self, turn: Pass) -> None:
        """This pass found a plan."""
        self.finds_backwards = turn.series.backwards
        self.restarts_pay |= turn.noise > 0


class Turns:
    """The passes for one query, of which none is made twice."""

    def __init__(self, parameters: TreeParameters, *, has_budget: bool) -> None:
        self._parameters, self._has_budget = parameters, has_budget
        self._ends = [Series(backwards=False), Series(backwards=True)]
        self._restarts: list[list[Series]] = [[], []]

    def passes(self, effort: int, random: np.random.Generator, lessons: Lessons) -> Iterator[Pass]:
        """A pass at this effort, some from the other end, which may be far cheaper, and restarts."""
        parameters, backwards_first = self._parameters, lessons.finds_backwards and not self._has_budget
        first, other = self._ends[backwards_first], self._ends[not backwards_first]
        if first.effort < effort:
            yield self._widening(first, effort)
        least = effort if self._has_budget else effort - parameters.lag_of_other_end
        while other.effort < least or (
            other.nodes < parameters.part_for_other_end * first.nodes and other.effort < LAST_GROWING_EFFORT
        ):
            yield self._widening(other, max(least, other.effort + 1))
        if not self._has_budget and effort >= parameters.first_effort_with_restarts:
            nodes = first.nodes * (
                parameters.part_for_restarts_that_pay
                if lessons.restarts_pay
                else parameters.part_for_restarts
            )
            for end, part in ((first, 1.0), (other, parameters.part_for_other_end)):
                yield from self._restarts_from(end.backwards, effort, part * nodes, random)

    def _widening(self, end: Series, effort: int) -> Pass:
        end.effort, styles = effort, self._parameters.styles
        return Pass(end, min(effort, LAST_GROWING_EFFORT), styles[effort % len(styles)])

    def _restarts_from(
        self, backwards: bool, effort: int, nodes: float, random: np.random.Generator
    ) -> Iterator[Pass]:
        """Where idle time is scarce, many narrow passes that differ find a plan sooner than one wide pass.

        No width is best for every line, so each gets as many nodes.
        """
        parameters, series = self._parameters, self._restarts[backwards]
        widest = parameters.effort_of_restarts + (effort - parameters.first_effort_with_restarts) // 2
        for narrow in range(
            parameters.effort_of_restarts + len(series), min(widest, LAST_GROWING_EFFORT) + 1
        ):
            series.append(Series(backwards, narrow))
        while sum(each.nodes for each in series) < nodes:
            behind = min(series, key=attrgetter("nodes"))
            cost = float(np.exp(random.uniform(*np.log(parameters.filler_costs_of_restarts))))
            style = parameters.styles[0]._replace(size_merit=0.0, filler_cost=cost)
            yield Pass(behind, behind.effort, style, parameters.noise_of_restarts)
