"""Which engines a problem gets. Each is loaded only when the ones before it leave a query open."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines import beam, cp_sat, cuts, greedy, local_search, sweep, tree, workers
from lineshare.design.engines.balances import Balances, turn_at
from lineshare.design.engines.beam.engine import BeamEngine
from lineshare.design.engines.cp_sat.vacancies import EachVacancy
from lineshare.design.engines.engine import Engine, Incumbent, Query
from lineshare.design.engines.relaxation import Relaxation, relaxed
from lineshare.design.posing import problem_of
from lineshare.design.shares import run_formula

if TYPE_CHECKING:
    from lineshare.design.engines.workers.chain import ChainEngine
    from lineshare.design.engines.workers.engine import WorkerEngine


class Portfolio:
    """The engines that accept a problem, fast ones first."""

    def __init__(self, context: Context, balances: Balances) -> None:
        self._context, self._balances = context, balances
        problem = context.problem
        self._has_move_costs = bool(problem.line.equipment or problem.pricing.prices) or any(
            task.cost_if_moved and not task.pinned for task in problem.tasks
        )
        self._cuts_suffice = cuts.SCOPE.is_exact(problem.request, context.parameters)
        self._has_cuts, self._has_tree = context.admits(cuts.SCOPE), context.admits(tree.SCOPE)
        # A given plan may share several tasks at a boundary, at shares that are still open.
        is_general = problem.request.goal != "given_plan" and not self._cuts_suffice
        self._has_beam = is_general and not self._has_tree and context.admits(beam.SCOPE)
        self._has_local_search = is_general and context.admits(local_search.SCOPE)
        cells = len(problem.line.workers) * len(problem.tasks)
        self._has_worker_search = (
            0 < cells <= context.parameters.workers.most_cells
            and context.admits(workers.SCOPE)
            and not problem.request.staffing.has_crews
        )
        self._has_chain = (
            self._has_worker_search
            and len(problem.staff.workers)
            == len(problem.stations)
            <= context.parameters.workers.most_on_a_chain
            and problem.least_away_factor == 1
            and all(task in others for task, others in enumerate(problem.predecessors[1:]))
            and bool(problem.staff.movable)
        )
        choices = len(problem.tasks) * problem.slot_count
        self._is_small = choices <= context.parameters.local_search.most_choices_of_a_small_line

    def first_plans(self, least_cycle_time: float) -> Iterator[Incumbent]:
        """Plans that take no search: the line as it stands, all that the sweep finds, and a greedy one."""
        context = self._context
        if context.admits(sweep.SCOPE):
            yield from self._swept_plans()
        elif self._has_beam:
            yield from self._guessed_plans()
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
        if not self._has_tree:
            yield from self._for_a_real_line(effort, has_costs=has_costs)
            return
        yield self._tree
        # Where tasks stay near their homes, the tree search finds plans as cheap and needs all of the time.
        is_free = self._context.problem.request.chosen_layout == "rebalance"
        if has_costs and is_free and turn_at(self._context, effort) and self._local_search:
            yield self._local_search

    def _for_a_real_line(self, effort: int, *, has_costs: bool) -> Iterator[Engine]:
        problem, parameters = self._context.problem, self._context.parameters.local_search
        if self._has_chain:
            yield self._chain
        if self._has_beam and self._beam.is_exact:
            yield self._beam
            # Workers can be placed, and a stock used, in too many ways for the beam to try all.
            if len(problem.staff.twins) <= 1 and not problem.pricing.stock:
                return
        if self._has_worker_search and not has_costs:
            yield self._worker_search
        elif not self._is_small or effort >= parameters.first_effort_on_a_small_line:
            if self._relaxation and self._relaxation.has_time:
                yield self._relaxation
            if self._local_search:
                yield self._local_search
        if self._cp_sat:
            yield self._cp_sat

    def _guessed_plans(self) -> Iterator[Incumbent]:
        if standing := self._beam.as_it_stands():
            yield Incumbent.of(standing, beam.SCOPE.method)
            if self._context.clock.is_overdue():
                return
        if (self._has_chain and (plan := self._chain.first_plan())) or (
            self._has_worker_search and (plan := self._worker_search.first_plan())
        ):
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
        return WorkerEngine(self._context, self._cp_sat_without_sharing)

    def _cp_sat_without_sharing(self) -> Engine | None:
        problem = self._context.problem
        whole = problem_of(replace(problem.request, max_shared_tasks=0), len(problem.stations))
        return Portfolio(replace(self._context, problem=whole), self._balances)._cp_sat

    @cached_property
    def _chain(self) -> "ChainEngine":
        with self._context.clock.loading():
            from lineshare.design.engines.workers.chain import ChainEngine, compile_kernels

            compile_kernels()
        return ChainEngine(self._context)

    @cached_property
    def _tree(self) -> Engine:
        with self._context.clock.loading():
            from lineshare.design.engines.balancing import BalancingEngine
            from lineshare.design.engines.tree.engine import compile_kernels

            compile_kernels()
        return BalancingEngine(self._context, self._balances)

    @cached_property
    def _local_search(self) -> Engine | None:
        if not self._has_local_search:
            return None
        with self._context.clock.loading():
            from lineshare.design.engines.local_search.engine import LocalSearch, compile_kernel
            from lineshare.design.engines.local_search.tables import cells_of

            compile_kernel()
        parameters = self._context.parameters.local_search
        fits = cells_of(self._context.blocks) <= parameters.most_cells
        return LocalSearch(self._context, parameters.lag_behind_the_tree * self._has_tree) if fits else None

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        simple = relaxed(self._context) if self._has_local_search else None
        if simple is None or not simple.admits(tree.SCOPE):
            return None
        return Relaxation(self._context, Portfolio(simple, self._balances).engines)

    @cached_property
    def _cp_sat(self) -> Engine | None:
        if not self._context.admits(cp_sat.SCOPE):
            return None
        with self._context.clock.loading():
            from lineshare.design.engines.cp_sat.engine import CpSatEngine
        has_rival = self._has_worker_search or (self._has_local_search and not self._is_small)
        head_start = 0 if has_rival else self._context.parameters.cp_sat.head_start
        if self._has_worker_search and self._context.problem.max_shared and not self._is_small:
            head_start -= self._context.parameters.workers.lag_of_cp_sat
        engine_for = partial(CpSatEngine, head_start=head_start)
        if all(post.least for post in self._context.problem.staff.posts):
            return engine_for(self._context)
        return EachVacancy(self._context, engine_for)


def load_engines() -> None:
    """Import the solvers and compile the kernels now, rather than within some request's time limit."""
    import_module("lineshare.design.shares.linear_program")
    import_module("lineshare.design.engines.cp_sat.engine")
    import_module("lineshare.design.engines.tree.engine").compile_kernels()
    import_module("lineshare.design.engines.packing.linear_bound").compile_kernel()
    import_module("lineshare.design.engines.annealing.annealer").compile_kernel()
    import_module("lineshare.design.engines.workers.engine").compile_kernel()
    import_module("lineshare.design.engines.workers.chain").compile_kernels()
    import_module("lineshare.design.engines.local_search.engine").compile_kernel()
