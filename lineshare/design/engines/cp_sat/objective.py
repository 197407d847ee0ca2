"""The objective of the CP-SAT model: the least cost, within the query's budget."""

from math import ceil, floor, inf
from typing import NamedTuple

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.variables import FINE_GRID, LARGEST_SUM, Variables
from lineshare.design.grid import common_unit

# Below this a budget cannot be divided into a grid; it buys only what is free, or as good as free.
_LEAST_BUDGET = 1e-200


class Objective(NamedTuple):
    """How the solver's whole numbers turn back into costs."""

    unit: float = 0.0
    most_rounded_up: int = 0

    def least_cost(self, solver: cp_model.CpSolver) -> float:
        """The bound on the cost that the solver has proven."""
        return (solver.best_objective_bound - self.most_rounded_up) * self.unit


def minimise_cost(variables: Variables) -> Objective:
    """Add the budget and the objective. With no budget, any plan will do."""
    model, budget = variables.model, variables.query.budget
    model.add_bool_and([~choice for choice, price in variables.prices if price > budget or price == inf])
    prices = [(choice, price) for choice, price in variables.prices if 0 < price <= budget]
    if not (prices and _LEAST_BUDGET < budget < inf):
        return Objective()
    if unit := common_unit(price for _, price in prices):
        objective, counts = Objective(unit), [round(price / unit) for _, price in prices]
    else:
        # One choice of each task is true, and perhaps all that the restrictions have added.
        most_paid = len(variables.choices) + len(variables.prices) - sum(map(len, variables.choices))
        objective = Objective(FINE_GRID * budget / most_paid, most_paid)
        counts = [ceil(price / objective.unit) for _, price in prices]
    cost = cp_model.LinearExpr.weighted_sum([choice for choice, _ in prices], counts)
    model.add(cost <= floor(min(budget / objective.unit, LARGEST_SUM)))
    model.minimize(cost)
    return objective
