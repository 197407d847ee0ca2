"""Toy restrictions on shares: a least share, and a limit on each station's count of tasks per unit."""

from lineshare.design.engines.cp_sat.restrictions import Restriction


def _limit_shares(model):
    problem = model.problem
    for task in range(len(problem.tasks)):
        model.limit_share(task, problem.request.toy_least_share, 1 - problem.request.toy_least_share)
    for station in range(len(problem.stations)):
        model.limit_load(
            station,
            lambda task, slot, station, worker: problem.speeds[station],
            problem.request.toy_most_tasks,
        )


RESTRICTION = Restriction(frozenset({"toy_least_share", "toy_most_tasks"}), on_shares=_limit_shares)
