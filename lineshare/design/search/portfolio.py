"""Which engines a problem gets. Each is loaded only when the ones before it leave a query open."""

from collections.abc import Iterator
from functools import cached_property
from math import inf

from lineshare.design.problem import Problem
from lineshare.design.search.clock import Clock
from lineshare.design.search.cuts import CutEngine
from lineshare.design.search.engine import Engine, Query
from lineshare.design.search.windows import Windows

# The tree search settles small problems before CP-SAT has built its model. Where cost is no object it
# stays ahead until its beam outgrows the memory.
_CP_SAT_EFFORT = 7
_CP_SAT_EFFORT_WITHOUT_COSTS = 15


class Portfolio:
    def __init__(self, problem: Problem, windows: Windows, clock: Clock, *, keeps_order: bool) -> None:
        self._parts = problem, windows, clock
        self._clock, self._keeps_order = clock, keeps_order
        self._has_move_costs = any(task.cost_if_moved and not task.pinned for task in problem.tasks)

    def engines(self, query: Query, effort: int) -> Iterator[Engine]:
        has_costs = 0 < query.budget < inf or (query.budget == 0 and self._has_move_costs)
        if self._keeps_order or has_costs:
            yield self._cuts
        if not self._keeps_order:
            yield self._beam
            if effort >= (_CP_SAT_EFFORT if has_costs else _CP_SAT_EFFORT_WITHOUT_COSTS):
                yield self._cp_sat

    @cached_property
    def _cuts(self) -> Engine:
        return CutEngine(*self._parts, is_exact=self._keeps_order)

    @cached_property
    def _beam(self) -> Engine:
        with self._clock.loading():
            from lineshare.design.search.beam import BeamEngine, compile_kernels

            compile_kernels()
        return BeamEngine(*self._parts)

    @cached_property
    def _cp_sat(self) -> Engine:
        with self._clock.loading():
            from lineshare.design.search.cp_sat import CpSatEngine
        return CpSatEngine(*self._parts)
