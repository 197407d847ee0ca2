"""From the library's objects to their JSON forms."""

from collections.abc import Mapping
from typing import Any

from marshmallow import Schema

from lineshare.formats.line import LineSchema
from lineshare.formats.plan import PlanSchema
from lineshare.formats.schema import dump
from lineshare.kinds import KINDS
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.fit import FitResult
from lineshare.model.line import Line
from lineshare.model.plan import Plan
from lineshare.model.recommend import Design, RecommendResult
from lineshare.model.simulate import SimulateResult
from lineshare.model.solve import SolveResult

PlanLike = Plan | SolveResult | SimulateResult | Design | Mapping[str, Any]

_SCHEMAS: dict[type, type[Schema]] = {
    Line: LineSchema,
    Plan: PlanSchema,
    SolveResult: KINDS["solve"].result_schema,
    SimulateResult: KINDS["simulate"].result_schema,
    RecommendResult: KINDS["recommend"].result_schema,
    FitResult: KINDS["fit"].result_schema,
}


def to_dict(value: Any) -> dict[str, Any]:
    """The JSON form of a line, a plan or a result, as the API gives it."""
    for value_type, schema in _SCHEMAS.items():
        if isinstance(value, value_type):
            return dump(schema, value)
    raise TypeError(f"Expected a line, a plan or a result, not {type(value).__name__}.")


def plan_document(given: PlanLike) -> Any:
    """The JSON form of a plan, or of the plan that a result or a job holds."""
    plan: Any = given.plan if isinstance(given, SolveResult | SimulateResult | Design) else given
    for wrapper in ("result", "plan"):
        if isinstance(plan, Mapping) and wrapper in plan:
            plan = plan[wrapper]
    if plan is None:
        raise InvalidInput([Fault("/plan", "That result has no plan; its explanation says why.")])
    return to_dict(plan) if isinstance(plan, Plan) else plan
