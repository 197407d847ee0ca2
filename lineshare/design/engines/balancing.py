"""The tree search with its two aids for lines that share little: a bin-packing bound, and annealing."""

from functools import cached_property
from math import inf

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines import tree
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.engine import Answer, Incumbent, Query
from lineshare.design.engines.tree.engine import TreeEngine


class BalancingEngine:
    """Tries the bound, then the tree search and annealing: first the one that found the last plan."""

    scope = tree.SCOPE

    def __init__(self, context: Context, balances: Balances) -> None:
        self._context, self._balances = context, balances

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The aids know no costs, so a query with a budget goes to the tree search alone."""
        if query.budget < inf:
            return self._tree.answer(query, effort, hint)
        context, balances = self._context, self._balances
        weights, stations = balances.weights(context, query, effort), len(context.problem.stations)
        if weights is not None and balances.least_stations(context, query, effort) > stations:
            return Answer(None, query.budget)
        if balances.annealing_leads and (plan := self._annealed(query, effort)):
            return Answer(plan)
        if context.clock.is_up():
            return Answer()
        answer = self._tree.answer_with(weights, query, effort)
        if answer.arrangement:
            balances.annealing_leads = False
        return Answer(self._annealed(query, effort)) if answer == Answer() else answer

    def _annealed(self, query: Query, effort: int) -> Arrangement | None:
        stations = len(self._context.problem.stations)
        slots = self._balances.annealed(self._context, query, effort, range(stations, stations + 1))
        return self._context.arrange(slots) if slots else None

    @cached_property
    def _tree(self) -> TreeEngine:
        return TreeEngine(self._context)
