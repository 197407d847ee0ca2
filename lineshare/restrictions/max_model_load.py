"""No station's load for any one model exceeds the limit."""

from collections.abc import Iterator
from math import inf

from lineshare.model import timing
from lineshare.model.errors import Fault
from lineshare.model.forms import Form
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import duration
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    limit = request.max_model_load or inf
    for station in plan.stations:
        for model, load in station.model_loads.items():
            if load > limit * (1 + RELATIVE_TOLERANCE):
                detail = f"{station.id} has a load of {load:g} for {model}, over max_model_load, {limit:g}."
                yield broken(detail, station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.max_model_load is not None:
        yield Item(("max_model_load",), f"max_model_load of {duration(request.line, request.max_model_load)}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    for model in request.line.mix:
        yield timing.as_resource(request.line, request.max_model_load or inf, model)


RESTRICTION = Restriction({"max_model_load"}, _check, _items, _forms)
