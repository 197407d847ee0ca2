"""One file for each restriction on a plan. Each defines a `RESTRICTION`, and is found by being here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.design.shares.model import ShareModel
from lineshare.model.features import Features
from lineshare.model.solve import SolveRequest


@dataclass(frozen=True)
class Restriction:
    """A condition on plans, as the constraints that enforce it."""

    features: Features = frozenset()
    """The fields that it enforces. It applies when any of them is in use; with none, it always does."""
    on_slots: Callable[[Variables], None] = lambda variables: None
    """Adds the constraints on where tasks go."""
    on_shares: Callable[[ShareModel], None] = lambda model: None
    """Adds the constraints on shares and loads."""


@cache
def all_restrictions() -> tuple[Restriction, ...]:
    """The restriction of each file in this folder."""
    return tuple(import_module(f"{__name__}.{module.name}").RESTRICTION for module in iter_modules(__path__))


def restrictions_on(request: SolveRequest) -> list[Restriction]:
    """The restrictions that apply to a request."""
    return [each for each in all_restrictions() if not each.features or each.features & request.features]
