"""Both stations do a shared task for at least `min_share` of the units."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.shares.model import ShareModel


def _limit_shares(model: ShareModel) -> None:
    least = model.problem.request.min_share
    for task in range(len(model.problem.tasks)):
        model.limit_share(task, least, 1 - least)


RESTRICTION = Restriction(frozenset({"min_share"}), on_shares=_limit_shares)
