"""A toy restriction, as it would stand in the general engine's folder: two tasks never meet at a station."""

from lineshare.design.engines.cp_sat.restrictions import Restriction


def _keep_apart(variables):
    problem = variables.problem
    tasks = [number for number, task in enumerate(problem.tasks) if task.id in problem.request.toy_apart]
    for station in range(len(problem.stations)):
        variables.model.add_at_most_one(
            choice for task in tasks for choice in variables.works_on(task, station)
        )


RESTRICTION = Restriction(frozenset({"toy_apart"}), on_slots=_keep_apart)
