"""No task's slot comes before that of a predecessor. With the layout `keep`, that is the task before it."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _follow_predecessors(variables: Variables) -> None:
    for task, predecessors in enumerate(variables.problem.predecessors):
        for predecessor in predecessors:
            variables.model.add(variables.slot_of[predecessor] <= variables.slot_of[task])


RESTRICTION = Restriction(on_slots=_follow_predecessors)
