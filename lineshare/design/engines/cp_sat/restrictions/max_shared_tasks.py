"""No more tasks are shared than the request allows."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _limit_shared_tasks(variables: Variables) -> None:
    shared = [choice for task in variables.choices for slot, choice in task.items() if slot.is_shared]
    variables.model.add(sum(shared) <= variables.problem.max_shared)


RESTRICTION = Restriction(frozenset({"max_shared_tasks"}), on_slots=_limit_shared_tasks)
