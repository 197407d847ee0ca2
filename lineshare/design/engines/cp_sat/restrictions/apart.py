"""No station does two tasks of a group, even for a part of the units."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _keep_apart(variables: Variables) -> None:
    problem = variables.problem
    for group in problem.line.apart:
        for station in range(len(problem.stations)):
            variables.model.add_at_most_one(
                choice for task in group for choice in variables.works_on(problem.number_of[task], station)
            )


RESTRICTION = Restriction(frozenset({"line.apart"}), on_slots=_keep_apart)
