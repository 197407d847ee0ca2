"""No station's load for any one model exceeds the limit."""

from functools import partial

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.shares.model import ShareModel
from lineshare.design.tolerance import with_little_slack


def _limit_model_loads(shares: ShareModel) -> None:
    problem = shares.problem
    limit = with_little_slack(problem.request.max_model_load or 0.0)
    for station in range(len(problem.stations)):
        for model in problem.line.mix:
            shares.limit_load(station, partial(problem.work_at, model=model), limit)


RESTRICTION = Restriction(frozenset({"max_model_load"}), on_shares=_limit_model_loads)
