"""Declaring a route together with its entry in the spec."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any

from flask import Response, request
from flask_smorest import Blueprint
from marshmallow import Schema

from lineshare.formats.schema import StrictSchema, load
from lineshare.model.errors import Fault, InvalidInput
from lineshare_api.problems import MEDIA_TYPE, ProblemSchema

View = Callable[..., Response]

_PROBLEMS = {
    400: "The request, or its JSON, is broken.",
    401: "The key is missing, unknown or revoked.",
    403: "The key's scope forbids it. Or, without keys, the call is from another host, site or proxy.",
    404: "The plant has no such job, line or unit.",
    409: "The job has no result, or the line no design at work.",
    412: "The line is not as If-Match or If-None-Match expects.",
    413: "The body is too large.",
    414: "The address is too long.",
    415: "The body is of a type that is not read.",
    422: "The input has faults; `errors` lists them all. Nothing was queued.",
    429: "The plant is past one of its limits, which `detail` names.",
    431: "A header is too long.",
    503: "Redis is down or full, or lacks the replicas that it must have.",
}
_ON_EVERY_V1_ROUTE = (400, 401, 403, 414, 422, 429, 431, 503)
_RETRY_AFTER = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}


def json_response(text: str, status: int = 200) -> Response:
    """From text that is JSON already."""
    return Response(text, status, mimetype="application/json")


def no_content() -> Response:
    """A 204."""
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def json_content(description: str, schema: Any, **more: Any) -> dict[str, Any]:
    """A body or response in the spec."""
    return {"description": description, "content": {"application/json": {"schema": schema, **more}}}


def operation(
    blueprint: Blueprint,
    method: str,
    rule: str,
    name: str,
    *,
    responses: Mapping[int, dict[str, Any]],
    problems: Iterable[int] = (),
    query: type[Schema] | None = None,
    parameters: Iterable[dict[str, Any]] = (),
    refusal: type[Schema] = ProblemSchema,
    **spec: Any,
) -> Callable[[View], View]:
    """Add a route. The view's docstring describes it, and it gets `query`'s fields as keyword arguments.

    Under /v1, a query parameter that `query` does not have is refused.
    """
    is_v1 = rule.startswith("/v1/")
    documented = {str(status): response for status, response in responses.items()}
    for status in sorted({*problems, *(_ON_EVERY_V1_ROUTE if is_v1 else ())}):
        documented[str(status)] = {
            "description": _PROBLEMS[status],
            "content": {MEDIA_TYPE: {"schema": refusal if status == 422 else ProblemSchema}},
            **({"headers": _RETRY_AFTER} if status in (429, 503) else {}),
        }
    if all_parameters := [*parameters, *([{"in": "query", "schema": query}] if query else [])]:
        spec["parameters"] = all_parameters
    if is_v1:
        # The empty alternative is the open mode on loopback.
        spec["security"] = [{"plantKey": []}, {}]

    def register(view: View) -> View:
        @wraps(view)
        def with_query(**path_arguments: str) -> Response:
            return view(**path_arguments, **(_read_query(query or StrictSchema) if is_v1 else {}))

        described = blueprint.doc(operationId=name, responses=documented, **spec)(with_query)
        blueprint.add_url_rule(rule, name, described, methods=[method])
        return view

    return register


def _read_query(schema: type[Schema]) -> dict[str, Any]:
    if repeated := [name for name, values in request.args.lists() if len(values) > 1]:
        raise InvalidInput(
            Fault(f"/{name}", "This query parameter is given twice.", "repeated") for name in repeated
        )
    arguments: dict[str, Any] = load(schema, request.args.to_dict())
    return arguments
