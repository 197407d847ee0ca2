"""A plan has the stations that were asked for, and no closed one. The problem has just those."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    wanted, closed = request.station_count or len(request.open_stations), set(request.closed_stations)
    is_free = request.goal in ("min_stations", "given_plan") and request.chosen_layout == "rebalance"
    if not (is_free or request.chooses_stations) and len(plan.stations) + len(plan.empty_stations) != wanted:
        yield broken(f"The plan has {len(plan.stations)} stations, not {wanted}.")
    for station in plan.stations:
        if station.id in closed:
            yield broken(f"The plan uses {station.id}, which is closed.", station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, station in enumerate(request.closed_stations):
        yield Item(("closed_stations", number), f"{station} being closed", role="circumstance")


RESTRICTION = Restriction({"closed_stations"}, _check, _items)
