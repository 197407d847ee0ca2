"""A task is done only at its allowed stations."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _keep_within_zones(variables: Variables) -> None:
    problem = variables.problem
    for number, task in enumerate(problem.tasks):
        for index, station in enumerate(problem.stations) if task.allowed_stations else ():
            if station.id not in (task.allowed_stations or ()):
                variables.model.add_bool_and([~choice for choice in variables.works_on(number, index)])


RESTRICTION = Restriction(frozenset({"line.tasks.allowed_stations"}), on_slots=_keep_within_zones)
