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
        if count == own.operators and not request.chooses_operators:
            continue
        has = f"{station.id} has {count} operators"
        if count > (own.max_operators or count):
            yield broken(f"{has}, more than its max_operators, {own.max_operators}.", station=station.id)
        if not request.chooses_operators and request.goal != "given_plan":
            yield broken(f"{has}, but the line gives it {own.operators}.", station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, station in enumerate(request.line.stations if request.chooses_operators else ()):
        if station.max_operators:
            words = f"max_operators of {station.max_operators} at {station.id}"
            yield Item(("line", "stations", number, "max_operators"), words)


RESTRICTION = Restriction({"operator_count", "goal=min_operators"}, _check, _items)
