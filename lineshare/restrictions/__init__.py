"""One file for each restriction on a plan. Each defines a `RESTRICTION`, and is found by being here.

A check reads only the request and the plan. It shares no code with the forms, whose plans it checks.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Literal, NamedTuple

from lineshare.model.errors import Fault
from lineshare.model.features import UNRESTRICTED, Features
from lineshare.model.forms import Form
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest

Spans = dict[str, tuple[int, int]]
"""By task id: the positions in the plan of the first and the last station that does the task."""


class Item(NamedTuple):
    """One thing that a request asks, as it is named among conflicts."""

    place: tuple[str | int, ...]
    """The path from the request to the field or the entry that asks it."""
    words: str
    kind: str = ""
    """What many such are called, if not by their field."""
    role: Literal["rule", "circumstance", "goal"] = "rule"
    """Only a rule is news as the thing that holds a plan back."""

    @property
    def kind_in_words(self) -> str:
        """Its `kind`, or else the name of its field."""
        return self.kind or next(step for step in reversed(self.place) if isinstance(step, str))


class Restriction(NamedTuple):
    """A condition on plans."""

    features: Collection[str] = ()
    """The fields that it obeys. Its forms count when one of them is in use; with none, they always do."""
    check: Callable[[SolveRequest, Plan, Spans], Iterable[Fault]] = lambda request, plan, spans: ()
    items: Callable[[SolveRequest], Iterable[Item]] = lambda request: ()
    forms: Callable[[SolveRequest], Iterable[Form]] = lambda request: ()
    warnings: Callable[[SolveRequest, Plan], Iterable[str]] = lambda request, plan: ()
    """Where it has not the effect that a user would think."""


def broken(detail: str, *, task: str | None = None, station: str | None = None) -> Fault:
    """What a check yields. Its code will be the name of the restriction's file."""
    return Fault("", detail, task=task, station=station)


@cache
def all_restrictions() -> dict[str, Restriction]:
    """By the names of their files."""
    return {
        module.name: import_module(f"{__name__}.{module.name}").RESTRICTION
        for module in iter_modules(__path__)
    }


def unknown_features(request: SolveRequest) -> Features:
    """Those of the request that nothing obeys."""
    return request.features.difference(UNRESTRICTED, *(each.features for each in all_restrictions().values()))


def forms_of(request: SolveRequest) -> tuple[Form, ...]:
    """All that the request's restrictions ask of an engine."""
    return tuple(
        form
        for each in all_restrictions().values()
        if not each.features or not request.fields_in_use.isdisjoint(each.features)
        for form in each.forms(request)
    )


def violations(request: SolveRequest, plan: Plan, *, but: Collection[str] = ()) -> list[Fault]:
    """Every way in which a checked plan breaks the request's restrictions, `but` those with these codes."""
    spans: Spans = {}
    for index, station in enumerate(plan.stations):
        whole = index, index
        for task in station.tasks:
            spans[task.id] = (index - 1, index) if task.id in spans else whole
    return [
        replace(fault, code=code)
        for code, each in all_restrictions().items()
        if code not in but
        for fault in each.check(request, plan, spans)
    ]


def restriction_warnings(request: SolveRequest, plan: Plan) -> list[str]:
    """The restrictions' own warnings."""
    return [warning for each in all_restrictions().values() for warning in each.warnings(request, plan)]


def items_of(request: SolveRequest) -> list[Item]:
    """The goal's limits, the request's and then the line's. Where either of two would do, the first goes."""
    items = (item for each in all_restrictions().values() for item in each.items(request))
    return sorted(items, key=lambda item: (item.role != "goal", item.place[0] == "line", item.place))


def without(request: SolveRequest, items: Iterable[Item]) -> SolveRequest:
    """The request with each item's field at its default, or its entry taken out."""
    relaxed: SolveRequest = _without(request, [item.place for item in items])
    return relaxed


def _without(value: Any, places: list[tuple[str | int, ...]]) -> Any:
    gone = {place[0] for place in places if len(place) == 1}
    within: dict[Any, list[tuple[str | int, ...]]] = {}
    for place in (place for place in places if place[0] not in gone):
        within.setdefault(place[0], []).append(place[1:])
    if is_dataclass(value) and not isinstance(value, type):
        changes = {name: _without(getattr(value, name), rest) for name, rest in within.items()}
        return replace(
            value, **changes, **{each.name: each.default for each in fields(value) if each.name in gone}
        )
    entries = {
        key: _without(entry, within[key]) if key in within else entry
        for key, entry in (value.items() if isinstance(value, Mapping) else enumerate(value))
        if key not in gone
    }
    return entries if isinstance(value, Mapping) else tuple(entries.values())
