"""Operators stand as the line has them, or are chosen within their limits. The problem lists the options."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    total = sum(station.operators or 1 for station in plan.stations)
    if request.operator_count is not None and total > request.operator_count:
        yield broken(f"The plan has {total} operators, more than operator_count, {request.operator_count}.")
    for station in plan.stations:
        own, count = request.start.station_named(station.id), station.operators or 1
        least, most = request.staffing.limits(own)
        if request.goal == "given_plan" and not request.chooses_operators:
            # A plan made by hand may staff a station in any way that no stated limit rules out.
            least, most = 1, max(request.line.people_at(own), own.max_operators or count)
            most = most if own.max_operators else request.max_operators or most
        has = f"{station.id} has {count} operators"
        if count > most == (own.max_operators or request.max_operators):
            yield broken(f"{has}, more than its max_operators, {most}.", station=station.id)
        elif not least <= count <= most:
            yield broken(f"{has}, but the line gives it {max(least, min(count, most))}.", station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    if not (request.chooses_operators or request.staffing.has_crews):
        return
    if request.max_operators:
        yield Item(("max_operators",), f"max_operators of {request.max_operators}")
    for number, station in enumerate(request.line.stations):
        if station.max_operators:
            words = f"max_operators of {station.max_operators} at {station.id}"
            yield Item(("line", "stations", number, "max_operators"), words)


RESTRICTION = Restriction({"operator_count", "goal=min_operators"}, _check, _items)
