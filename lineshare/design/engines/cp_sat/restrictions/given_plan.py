"""A given plan keeps the shares that it states. The problem already holds its tasks in their slots."""

from itertools import pairwise
from math import isnan

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.shares.model import ShareModel


def _keep_given_shares(model: ShareModel) -> None:
    number_of = model.problem.number_of
    for upstream, downstream in pairwise(model.problem.request.plan):
        passed_on = {task.id for task in downstream.tasks}
        shared = [task for task in upstream.tasks if task.id in passed_on]
        for task in shared:
            if not isnan(task.share):
                model.limit_share(number_of[task.id], task.share, task.share)
        # Two given shares may be out of order, and the checker says so.
        for earlier, later in pairwise(shared):
            if isnan(earlier.share) or isnan(later.share):
                model.order_shares(number_of[earlier.id], number_of[later.id])


_PLAN = ("", ".id", ".operators", ".worker", ".tasks", ".tasks.id", ".tasks.share")


RESTRICTION = Restriction(
    frozenset({"goal=given_plan", *(f"plan{path}" for path in _PLAN)}), on_shares=_keep_given_shares
)
