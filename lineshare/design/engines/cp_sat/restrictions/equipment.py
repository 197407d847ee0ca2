"""A station gets, and pays once for, each kind that its tasks need; within `max_equipment` kinds."""

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.model.features import EQUIPMENT


def _equip_stations(variables: Variables) -> None:
    problem, model, line = variables.problem, variables.model, variables.problem.line
    needy = [(number, task) for number, task in enumerate(problem.tasks) if task.needs]
    for index, station in enumerate(problem.stations):
        uses: dict[str, cp_model.IntVar] = {}
        for number, task in needy:
            for choice in variables.works_on(number, index):
                for kind in task.needs:
                    if kind not in uses:
                        uses[kind] = model.new_bool_var("")
                    model.add_implication(choice, uses[kind])
        for kind, is_used in uses.items():
            if kind in line.equipment_at.get(station.id, ()):
                continue
            if (price := line.equipment_costs.get(kind, 0.0)) is None:
                model.add(is_used == 0)
            else:
                variables.prices.append((is_used, price))
        if problem.request.max_equipment is not None:
            model.add(sum(uses.values()) <= problem.request.max_equipment)


RESTRICTION = Restriction(EQUIPMENT | {"max_equipment"}, on_slots=_equip_stations)
