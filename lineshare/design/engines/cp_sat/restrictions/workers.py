"""A worker is at one station at most, and does no task that they cannot do."""

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.model.features import WORKERS


def _place_workers(variables: Variables) -> None:
    problem = variables.problem
    places: dict[str, list[cp_model.IntVar]] = {}
    for station, options in enumerate(variables.staff):
        for site, is_there in options:
            if worker := site.worker:
                places.setdefault(worker.id, []).append(is_there)
                beyond = [number for number, task in enumerate(problem.tasks) if not worker.can_do(task)]
                choices = [~choice for task in beyond for choice in variables.works_on(task, station)]
                variables.model.add_bool_and(choices).only_enforce_if(is_there)
    for stations in places.values():
        variables.model.add_at_most_one(stations)


RESTRICTION = Restriction(WORKERS, on_slots=_place_workers)
