"""The tree search with its two aids for lines that share little: a bin-packing bound, and annealing."""

from functools import cached_property
from math import inf

from lineshare.design.context import Context
from lineshare.design.engines import tree
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.engine import Answer, Incumbent, Query
from lineshare.design.engines.tree.engine import TreeEngine


class BalancingEngine:
    """Tries the bound, then annealing, and then the tree search, which the bound's weights guide."""

    scope = tree.SCOPE

    def __init__(self, context: Context, balances: Balances) -> None:
        self._context, self._balances = context, balances

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """Annealing knows no costs, so it only answers queries without a budget."""
        context, balances = self._context, self._balances
        weights, stations = balances.weights(context, query, effort), len(context.problem.stations)
        if weights is not None and balances.least_stations(context, query, effort) > stations:
            return Answer(None, query.budget)
        if query.budget < inf:
            return self._tree.answer_with(weights, query, effort)
        if slots := balances.annealed(context, query, effort, range(stations, stations + 1)):
            return Answer(context.arrange(slots))
        if context.clock.is_up():
            return Answer()
        answer = self._tree.answer_with(weights, query, effort)
        if answer.arrangement:
            balances.note_plan_from_elsewhere()
        return answer

    @cached_property
    def _tree(self) -> TreeEngine:
        return TreeEngine(self._context)
