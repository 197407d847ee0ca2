"""No station's load exceeds the cycle time."""

from lineshare.design.engines.cp_sat.restrictions import Restriction
from lineshare.design.shares.model import ShareModel


def _limit_loads(model: ShareModel) -> None:
    for station in range(len(model.problem.stations)):
        model.limit_load(station, model.problem.work_at)


RESTRICTION = Restriction(on_shares=_limit_loads)
