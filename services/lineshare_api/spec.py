"""The OpenAPI document: how the schemas go into it, and its last touches."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from flask import Flask
from flask_smorest import Api
from marshmallow import fields, validate
from werkzeug.routing import BaseConverter

from lineshare.formats.fields import Id
from lineshare_jobs.lines import LINE_ID, TAKEN_IDS

_DESCRIPTION = (
    "Makes an assembly line faster by sharing tasks between neighbouring stations. "
    "Submit a job, then fetch it or wait for it. Unknown fields in a request are refused; "
    "answers may gain fields in later releases."
)


class JobIdConverter(BaseConverter):
    """Matches a job's id in a route."""

    regex = "[0-9a-f]{32}"


class LineIdConverter(BaseConverter):
    """Matches all but the routes beside the stored lines, so that a bad id is told its fault."""

    regex = f"(?!(?:{'|'.join(TAKEN_IDS)})$)[^/]+"
    part_isolating = True


def make_api(app: Flask) -> Api:
    """The flask-smorest API that collects the spec."""
    app.config.update(API_TITLE="lineshare", API_VERSION=version("lineshare"), OPENAPI_VERSION="3.1.0")
    api = Api(app, spec_kwargs={"info": {"description": _DESCRIPTION}})
    app.url_map.converters["job_id"] = JobIdConverter
    api.register_converter(
        JobIdConverter, lambda _: {"type": "string", "pattern": f"^{JobIdConverter.regex}$"}
    )
    app.url_map.converters["line_id"] = LineIdConverter
    api.register_converter(LineIdConverter, lambda _: {"type": "string", "pattern": f"^{LINE_ID.pattern}$"})
    api.ma_plugin.converter.add_attribute_function(_strict_field_properties)
    key = {
        "type": "http",
        "scheme": "bearer",
        "description": "Needed unless the service is open on loopback.",
    }
    api.spec.components.security_scheme("plantKey", key)
    return api


def openapi_document(api: Api) -> dict[str, Any]:
    """The spec, once every route is registered."""
    document: dict[str, Any] = api.spec.to_dict()
    schemas = document["components"]["schemas"]
    schemas.pop("PaginationMetadata", None)
    bodies = [
        op["requestBody"]
        for path in document["paths"].values()
        for op in path.values()
        if "requestBody" in op
    ]
    in_requests = set(_schema_names(bodies, schemas))
    for name in schemas.keys() - in_requests:
        # Clients generated today must accept the fields of later releases.
        schemas[name].pop("additionalProperties", None)
    return document


def _schema_names(node: Any, schemas: dict[str, Any]) -> Iterator[str]:
    if isinstance(node, dict) and "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        yield name
        yield from _schema_names(schemas[name], schemas)
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _schema_names(child, schemas)


def _strict_field_properties(self: Any, field: fields.Field[Any], ret: dict[str, Any]) -> dict[str, Any]:
    """What apispec misses: an id may be a whole number, and a bound may be exclusive."""
    if isinstance(field, Id):
        ret.update(type=["string", "integer", *(["null"] if field.allow_none else [])])
    if "minimum" in ret and any(
        isinstance(v, validate.Range) and not v.min_inclusive for v in field.validators
    ):
        ret["exclusiveMinimum"] = ret.pop("minimum")
    return {}
