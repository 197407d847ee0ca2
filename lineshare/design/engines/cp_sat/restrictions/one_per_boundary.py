"""A boundary holds one shared task at most, unless a given plan has more."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables


def _share_one_task_at_most(variables: Variables) -> None:
    if variables.problem.request.goal == "given_plan":
        return
    for slot, choices in variables.choices_in.items():
        if slot.is_shared:
            variables.model.add_at_most_one(choices.values())


RESTRICTION = Restriction(on_slots=_share_one_task_at_most)
