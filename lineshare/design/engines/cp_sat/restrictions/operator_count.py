"""The stations have no more operators in all than the problem allows."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.model.features import OPERATOR_CHOICE


def _limit_operators(variables: Variables) -> None:
    total = sum(site.operators * is_chosen for options in variables.staff for site, is_chosen in options)
    variables.model.add(total <= (variables.problem.operator_count or 0))


RESTRICTION = Restriction(OPERATOR_CHOICE, on_slots=_limit_operators)
