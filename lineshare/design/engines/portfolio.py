"""Which engines a problem gets. Each is loaded only when the ones before it leave a query open."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines import cuts, greedy, sweep, tree
from lineshare.design.engines.engine import Engine, Incumbent, Query
from lineshare.design.problem import problem_of
from lineshare.design.shares import run_formula
from lineshare.model.features import SIMPLE_LINE, Features
from lineshare.model.solve import SolveRequest

if TYPE_CHECKING:
    from lineshare.design.engines.cp_sat.engine import CpSatEngine


class Portfolio:
    """The engines that accept a problem, fast ones first."""

    def __init__(self, context: Context) -> None:
        self._context = context
        problem = context.problem
        self._has_move_costs = any(task.cost_if_moved and not task.pinned for task in problem.tasks)
        self._cuts_suffice = cuts.SCOPE.is_exact(problem.request, context.parameters)
        self._has_cuts, self._has_tree = context.admits(cuts.SCOPE), context.admits(tree.SCOPE)

    def first_plans(self, least_cycle_time: float) -> Iterator[Incumbent]:
        """Plans that take no search: the line as it stands, all that the sweep finds, and a greedy one."""
        context = self._context
        if context.admits(sweep.SCOPE):
            yield from self._swept_plans()
        elif self._cp_sat and (standing := self._cp_sat.as_it_stands()):
            yield Incumbent.of(standing, self._cp_sat.scope.method)
        if context.admits(greedy.SCOPE) and (
            filled := context.arrange(greedy.fastest_fill(context, least_cycle_time))
        ):
            yield Incumbent.of(filled, greedy.SCOPE.method)

    def engines(self, query: Query, effort: int) -> Iterator[Engine]:
        """The engines to ask in turn, until one settles the query."""
        has_costs = 0 < query.budget < inf or (query.budget == 0 and self._has_move_costs)
        if self._cuts_suffice or (self._has_cuts and has_costs):
            yield self._cuts
        if self._cuts_suffice:
            return
        if self._has_tree:
            yield self._tree
            parameters = self._context.parameters.cp_sat
            if effort < (parameters.first_effort if has_costs else parameters.first_effort_without_costs):
                return
        if self._cp_sat:
            yield self._cp_sat

    def _swept_plans(self) -> Iterator[Incumbent]:
        problem = self._context.problem
        if problem.line.homeless_tasks or len(problem.line.stations) > len(problem.stations):
            return
        narrowed = replace(problem.request, layout="keep", direction=None, station_count=None)
        swept = sweep.Sweep(problem_of(narrowed))

        def arranged(point: sweep.SweepPoint) -> Arrangement:
            return run_formula.arrange(problem, swept.slots(point))

        for point in swept.points:
            if point.relieved_stations <= problem.max_shared:
                yield Incumbent(point.cost, point.cycle_time, sweep.SCOPE.method, partial(arranged, point))

    @cached_property
    def _cuts(self) -> Engine:
        return cuts.CutEngine(self._context)

    @cached_property
    def _tree(self) -> Engine:
        with self._context.clock.loading():
            from lineshare.design.engines.tree.engine import TreeEngine, compile_kernels

            compile_kernels()
        return TreeEngine(self._context)

    @cached_property
    def _cp_sat(self) -> "CpSatEngine | None":
        with self._context.clock.loading():
            from lineshare.design.engines.cp_sat.engine import CpSatEngine, general_scope

            scope = general_scope()
        return (
            CpSatEngine(self._context, is_alone=not self._has_tree) if self._context.admits(scope) else None
        )


def unknown_features(request: SolveRequest) -> Features:
    """The features of the request that not even the general engine has been taught."""
    if request.features <= SIMPLE_LINE:
        return frozenset()
    from lineshare.design.engines.cp_sat.engine import general_scope

    return request.features - general_scope().handles


def load_engines() -> None:
    """Import the solvers and compile the kernels now, rather than within some request's time limit."""
    import_module("lineshare.design.shares.linear_program")
    import_module("lineshare.design.engines.cp_sat.engine").general_scope()
    import_module("lineshare.design.engines.tree.engine").compile_kernels()
