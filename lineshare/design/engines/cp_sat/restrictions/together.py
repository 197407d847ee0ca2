"""The tasks of a group are at one station, and are not shared."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _keep_together(variables: Variables) -> None:
    for group in variables.problem.line.together:
        first, *others = (variables.problem.number_of[task] for task in group)
        shared = [choice for slot, choice in variables.choices[first].items() if slot.is_shared]
        variables.model.add_bool_and([~choice for choice in shared])
        for task in others:
            variables.model.add(variables.slot_of[task] == variables.slot_of[first])


RESTRICTION = Restriction(frozenset({"line.together"}), on_slots=_keep_together)
