"""The constraints on where tasks and staff go. A slot that the forms close to a task has no variable."""

from math import inf

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.model.forms import Block


def restrict_slots(variables: Variables) -> None:
    """Add precedence, and each form that does not bear on shares."""
    problem, model, slot_of = variables.problem, variables.model, variables.slot_of
    for task, predecessors in enumerate(problem.predecessors):
        for predecessor in predecessors:
            model.add(slot_of[predecessor] <= slot_of[task])
    for ((first, *others),) in problem.each(Block):
        for other in others:
            model.add(slot_of[problem.number_of[other]] == slot_of[problem.number_of[first]])
    _limit_sharing(variables)
    _limit_tags(variables)
    _limit_staff(variables)


def _limit_sharing(variables: Variables) -> None:
    problem, model = variables.problem, variables.model
    boundaries = [(slot, choices) for slot, choices in variables.choices_in.items() if slot.is_shared]
    for slot, choices in boundaries:
        free = [choice for task, choice in choices.items() if problem.allowed[task] != (slot, slot)]
        model.add_at_most_one([*free, len(free) < len(choices)])
    if problem.share_count < inf:
        model.add(
            sum(choice for _, choices in boundaries for choice in choices.values()) <= problem.max_shared
        )


def _limit_tags(variables: Variables) -> None:
    problem, model = variables.problem, variables.model
    for form in problem.tag_forms:
        for station, site in enumerate(problem.stations):
            has: dict[str, cp_model.IntVar] = {}
            for task, tags in form.of_task.items():
                for choice in variables.works_on(problem.number_of[task], station):
                    for tag in tags:
                        if tag not in has:
                            has[tag] = model.new_bool_var("")
                            variables.prices.append((has[tag], form.price(site.id, tag)))
                        model.add_implication(choice, has[tag])
            if len(has) > form.most:
                model.add(sum(has.values()) <= int(form.most))


def _limit_staff(variables: Variables) -> None:
    problem, model = variables.problem, variables.model
    posts: dict[str, list[cp_model.IntVar]] = {}
    for station, options in enumerate(variables.staff):
        for site, is_there in options:
            if worker := site.worker:
                posts.setdefault(worker.id, []).append(is_there)
                beyond = sorted(problem.unable.get(worker.id, ()))
                choices = [~choice for task in beyond for choice in variables.works_on(task, station)]
                model.add_bool_and(choices).only_enforce_if(is_there)
    for stations in posts.values():
        model.add_at_most_one(stations)
    if problem.operator_count:
        total = sum(site.operators * is_chosen for options in variables.staff for site, is_chosen in options)
        model.add(total <= problem.operator_count)
