"""What the goals ask. An oracle puts their questions to the engines, and answers with plain values."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import NamedTuple

from lineshare.design.context import Context
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.engine import Engine, Incumbent, Query
from lineshare.design.engines.portfolio import Portfolio
from lineshare.design.search.archive import Archive
from lineshare.design.search.bisection import Bisection, Gap
from lineshare.design.search.bounds import CycleTimeBound
from lineshare.design.search.proofs import Proofs
from lineshare.design.slots import Slot
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.line import Station
from lineshare.model.solve import Method


class Decision(NamedTuple):
    """Whether some plan meets a query. Settled without a plan means that none can."""

    plan: Incumbent | None
    is_settled: bool


class Best(NamedTuple):
    """The best plan known on one figure, and how far it may be from the best there is."""

    plan: Incumbent | None
    gap: Gap


class Oracle:
    """Answers questions about one problem, and remembers its plans and proofs so that none is sought twice.

    A question with an `effort` is searched for one round. One without is answered from what is known.
    """

    def __init__(self, context: Context, balances: Balances | None = None) -> None:
        self.context = context
        self._parameters = context.parameters.search
        self._archive, self._proofs = Archive(), Proofs(context)
        self._portfolio = Portfolio(context, balances or Balances())
        self._effort_spent: dict[Query, int] = {}
        self._last_method: Method = "bound"
        self.near: Incumbent | None = None
        """A plan with more people than the problem has, for engines to start from while there is no other."""

    @property
    def frontier(self) -> tuple[Incumbent, ...]:
        """The known plans that no other known plan beats, cheapest first."""
        return self._archive.plans

    @property
    def simple_bound(self) -> CycleTimeBound:
        """The bound that holds before any search, with its reason."""
        return self._proofs.simple_bound

    @property
    def last_method(self) -> Method:
        """The engine that was asked last; `bound` if none was."""
        return self._last_method

    def start(self) -> None:
        """Take in the plans that need no search, so that there is an answer at any time limit."""
        least = self._proofs.least_cycle_time(inf)
        for plan in self._portfolio.first_plans(least) if least < inf else ():
            self._archive.add(plan)

    def start_from(self, slots: Sequence[Slot], method: Method, staff: Sequence[Station] = ()) -> None:
        """Take in a plan that was found elsewhere."""
        if arrangement := self.context.arrange(slots, staff):
            self._archive.add(Incumbent.of(arrangement, method))

    def guess(self, cycle_time: float) -> Incumbent | None:
        """A plan this fast, if one is known or a quick pass finds it."""
        if not self.decide(Query(cycle_time, inf)).is_settled and (plan := self._portfolio.guess(cycle_time)):
            self._archive.add(plan)
        return self._archive.cheapest(cycle_time)

    def decide(self, query: Query, effort: int | None = None) -> Decision:
        """Is there a plan this fast and this cheap?"""
        if effort is not None:
            self._search(query, effort)
        plan = self._archive.cheapest(query.cycle_time)
        if plan and plan.cost <= query.budget:
            return Decision(plan, True)
        return Decision(None, self._proofs.rules_out(query))

    def settle(self, query: Query, efforts: Iterable[int]) -> Decision:
        """The same, searched round by round until it is settled."""
        decisions = (self.decide(query, effort) for effort in efforts)
        return next((each for each in decisions if each.is_settled), Decision(None, False))

    def optimise(self, question: Callable[[float, int], Best], limit: float) -> Best:
        """Ask `fastest` or `cheapest` round by round, until the answer is proven or time is up."""
        for effort in self.context.clock.efforts():
            if (best := question(limit, effort)).gap.is_closed:
                break
        return best

    def fastest(self, budget: float, effort: int | None = None) -> Best:
        """Which is the fastest plan within the budget?"""
        if effort is not None and (
            self._archive.fastest(budget) or self.decide(Query(inf, budget), effort).is_settled
        ):
            self._raise_cycle_time_bound(budget, effort)
            grid = self._proofs.cycle_time_grid(budget)
            bisection = Bisection(self.fastest(budget).gap, grid, self._parameters.patience)
            while not bisection.is_over:
                decision = self.decide(Query(bisection.limit, budget), effort)
                bisection = bisection.after(self.fastest(budget).gap, was_settled=decision.is_settled)
        plan = self._archive.fastest(budget)
        return Best(plan, Gap(self._proofs.least_cycle_time(budget), plan.cycle_time if plan else inf))

    def cheapest(self, cycle_time: float, effort: int | None = None) -> Best:
        """Which is the cheapest plan that is this fast?"""
        if effort is not None:
            self._proofs.add_cost_bound(cycle_time)
        if effort is not None and self.decide(Query(cycle_time, inf), effort).is_settled:
            tries_lower_budgets = (effort + 1) % self._parameters.rounds_per_cost_bisection == 0
            bisection = Bisection(
                self.cheapest(cycle_time).gap, self._proofs.cost_grid, int(tries_lower_budgets)
            )
            while not bisection.is_over:
                decision = self.decide(Query(cycle_time, bisection.limit), effort)
                bisection = bisection.after(self.cheapest(cycle_time).gap, was_settled=decision.is_settled)
        plan = self._archive.cheapest(cycle_time)
        return Best(plan, Gap(self._proofs.least_cost(cycle_time), plan.cost if plan else inf))

    def _raise_cycle_time_bound(self, budget: float, effort: int) -> None:
        """Bisect by the bounds alone. The search passes upwards over what stays open, and would miss them."""
        grid, gap = self._proofs.cycle_time_grid(budget), self.fastest(budget).gap
        limit = grid.limit_at(with_slack(gap.bound))
        for _ in range(self._parameters.bisections_of_bound):
            if gap.is_closed or self.context.clock.is_up():
                return
            if budget < inf and not self.context.problem.is_simple:
                self._proofs.add_cost_bound(limit)
            query = Query(limit, budget)
            if self._proofs.rules_out(query) or self._portfolio.cannot_pack(
                self._proofs.tightened(query), effort
            ):
                self._proofs.add(query)
                gap = gap._replace(bound=self._proofs.least_cycle_time(budget))
            else:
                gap = gap._replace(best=limit)
            limit = grid.limit_at(with_slack((gap.bound + just_below(gap.best)) / 2))

    def _search(self, query: Query, effort: int) -> None:
        tight, clock = self._proofs.tightened(query), self.context.clock
        if (
            not self.decide(query).is_settled
            and self._effort_spent.get(tight, -1) < effort
            and not clock.is_up()
        ):
            for engine in self._portfolio.engines(tight, effort):
                self._ask(engine, query, effort)
                if self.decide(query).is_settled or clock.is_up():
                    break
            else:
                self._effort_spent[tight] = effort
        if self._proofs.rules_out(query):
            self._proofs.add(query)

    def _ask(self, engine: Engine, query: Query, effort: int) -> None:
        hint = self._archive.cheapest(query.cycle_time) or self._archive.fastest(query.budget) or self.near
        answer = engine.answer(self._proofs.tightened(query), effort, hint)
        self._last_method = engine.scope.method
        if answer.arrangement:
            self._archive.add(Incumbent.of(answer.arrangement, engine.scope.method))
        if answer.ruled_out is not None:
            self._proofs.add_from_engine(query, answer.ruled_out)
