"""The constraints on where tasks and staff go. A slot that the forms close to a task has no variable."""

from itertools import pairwise, product
from math import inf

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.design.pricing import Tag
from lineshare.model.forms import Block
from lineshare.model.line import Worker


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
    lacking: dict[Tag, list[cp_model.IntVar]] = {}
    for number, form in enumerate(problem.pricing.tag_forms):
        for station, options in enumerate(variables.staff):
            has: dict[str, cp_model.IntVar] = {}
            for task, tags in form.of_task.items():
                for choice, tag in product(variables.works_on(problem.number_of[task], station), tags):
                    if tag not in has:
                        has[tag] = model.new_bool_var("")
                    model.add_implication(choice, has[tag])
            if len(has) > form.most:
                model.add(sum(has.values()) <= int(form.most))
            for tag in (tag for tag in has if form.prices.get(tag)):
                lacks = [(form.lack(site, tag), is_chosen) for site, is_chosen in options]
                for count in range(max(lack for lack, _ in lacks)):
                    gets = model.new_bool_var("")
                    model.add_bool_or([~has[tag], gets, *(each for lack, each in lacks if lack <= count)])
                    lacking.setdefault((number, tag), []).append(gets)
    for each, wanted in lacking.items():
        if stock := problem.pricing.stock.get(each, 0):
            bought = [variables.new_price(problem.pricing.unit_price(each)) for _ in wanted[stock:]]
            model.add(sum(wanted) <= stock + sum(bought))
            for earlier, later in pairwise(bought):
                model.add_implication(later, earlier)
        else:
            variables.prices += ((gets, problem.pricing.unit_price(each)) for gets in wanted)


def _limit_staff(variables: Variables) -> None:
    problem, model, pricing = variables.problem, variables.model, variables.problem.pricing
    posts: dict[Worker, list[cp_model.IntVar]] = {}
    for station, options in enumerate(variables.staff):
        for site, is_there in options:
            for worker in site.crew:
                posts.setdefault(worker, []).append(is_there)
            for task in sorted({task for worker in site.crew for task in pricing.lessons.get(worker.id, ())}):
                price = pricing.price_of_lessons([task], site)
                for choice in variables.works_on(task, station):
                    model.add_bool_or([~is_there, ~choice, price < inf and variables.new_price(price)])
    for worker, places in posts.items():
        model.add(sum(places) <= problem.staff.supply(worker))
    if problem.staff.operator_count:
        total = sum(site.operators * is_chosen for options in variables.staff for site, is_chosen in options)
        model.add(total <= problem.staff.operator_count)
