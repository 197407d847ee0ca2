"""Which engines a problem gets. Each is loaded only when the ones before it leave a query open."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines import beam, cuts, greedy, sweep, tree, workers
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.beam.engine import BeamEngine
from lineshare.design.engines.engine import Engine, Incumbent, Query
from lineshare.design.problem import problem_of
from lineshare.design.shares import run_formula
from lineshare.model.features import SIMPLE_LINE, Features
from lineshare.model.solve import SolveRequest

if TYPE_CHECKING:
    from lineshare.design.engines.cp_sat.engine import CpSatEngine
    from lineshare.design.engines.workers.engine import WorkerEngine


class Portfolio:
    """The engines that accept a problem, fast ones first."""

    def __init__(self, context: Context, balances: Balances) -> None:
        self._context, self._balances = context, balances
        problem = context.problem
        self._has_move_costs = bool(problem.line.equipment) or any(
            task.cost_if_moved and not task.pinned for task in problem.tasks
        )
        self._cuts_suffice = cuts.SCOPE.is_exact(problem.request, context.parameters)
        self._has_cuts, self._has_tree = context.admits(cuts.SCOPE), context.admits(tree.SCOPE)
        self._has_beam = context.admits(beam.SCOPE) and not (self._has_tree or self._cuts_suffice)
        self._has_worker_search = bool(problem.line.workers) and context.admits(workers.SCOPE)
        # Workers can be placed in too many ways for the beam to try all.
        self._beam_suffices = (
            beam.SCOPE.is_exact(problem.request, context.parameters) and not problem.line.free_workers
        )

    def first_plans(self, least_cycle_time: float) -> Iterator[Incumbent]:
        """Plans that take no search: the line as it stands, all that the sweep finds, and a greedy one."""
        context = self._context
        if context.admits(sweep.SCOPE):
            yield from self._swept_plans()
        elif self._has_beam:
            yield from self._guessed_plans()
        elif self._cp_sat and (standing := self._cp_sat.as_it_stands()):
            yield Incumbent.of(standing, self._cp_sat.scope.method)
        if context.admits(greedy.SCOPE) and (
            filled := context.arrange(greedy.fastest_fill(context, least_cycle_time))
        ):
            yield Incumbent.of(filled, greedy.SCOPE.method)

    def guess(self, cycle_time: float) -> Incumbent | None:
        """A plan this fast that takes no search, on a line that the greedy fill declines."""
        plan = self._beam.guess(cycle_time) if self._has_beam else None
        return Incumbent.of(plan, beam.SCOPE.method) if plan else None

    def cannot_pack(self, query: Query, effort: int) -> bool:
        """Whether bin packing alone rules the query out. Not asked where the dynamic program is quicker."""
        stations = len(self._context.problem.stations)
        return (
            not self._cuts_suffice and self._balances.least_stations(self._context, query, effort) > stations
        )

    def engines(self, query: Query, effort: int) -> Iterator[Engine]:
        """The engines to ask in turn, until one settles the query."""
        has_costs = 0 < query.budget < inf or (query.budget == 0 and self._has_move_costs)
        if self._cuts_suffice or (self._has_cuts and has_costs):
            yield self._cuts
        if self._cuts_suffice:
            return
        if self._has_worker_search and not has_costs:
            yield self._worker_search
        elif self._has_beam:
            yield self._beam
            if self._beam_suffices:
                return
        if self._has_tree:
            yield self._tree
            parameters = self._context.parameters.cp_sat
            if effort < (parameters.first_effort if has_costs else parameters.first_effort_without_costs):
                return
        if self._cp_sat:
            yield self._cp_sat

    def _guessed_plans(self) -> Iterator[Incumbent]:
        if standing := self._beam.as_it_stands():
            yield Incumbent.of(standing, beam.SCOPE.method)
        if self._has_worker_search and (plan := self._worker_search.first_plan()):
            yield Incumbent.of(plan, workers.SCOPE.method)
        elif plan := self._beam.first_plan():
            yield Incumbent.of(plan, beam.SCOPE.method)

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
    def _beam(self) -> BeamEngine:
        return BeamEngine(self._context)

    @cached_property
    def _worker_search(self) -> "WorkerEngine":
        with self._context.clock.loading():
            from lineshare.design.engines.workers.engine import WorkerEngine, compile_kernel

            compile_kernel()
        return WorkerEngine(self._context)

    @cached_property
    def _tree(self) -> Engine:
        with self._context.clock.loading():
            from lineshare.design.engines.balancing import BalancingEngine
            from lineshare.design.engines.tree.engine import compile_kernels

            compile_kernels()
        return BalancingEngine(self._context, self._balances)

    @cached_property
    def _cp_sat(self) -> "CpSatEngine | None":
        with self._context.clock.loading():
            from lineshare.design.engines.cp_sat.engine import CpSatEngine, general_scope

            scope = general_scope()
        if not self._context.admits(scope):
            return None
        parameters = self._context.parameters.cp_sat
        head_start = parameters.head_start_beside_beam if self._has_beam else parameters.first_effort
        has_compiled_rival = self._has_tree or self._has_worker_search
        return CpSatEngine(
            self._context, is_alone=not self._has_tree, head_start=0 if has_compiled_rival else head_start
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
    import_module("lineshare.design.engines.packing.linear_bound").compile_kernel()
    import_module("lineshare.design.engines.annealing.annealer").compile_kernel()
    import_module("lineshare.design.engines.workers.engine").compile_kernel()
