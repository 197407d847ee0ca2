"""POST /v1/lines/import and /v1/lines/export, and GET /v1/lines/template"""

import json
from typing import Any

from flask import Response
from flask_smorest import Blueprint
from marshmallow import validates_schema

from lineshare.formats.board import BoardSchema, WithBoardSchema
from lineshare.formats.fields import Number, Part, Text
from lineshare.formats.json_text import parse_json
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump, load, refuse
from lineshare.formats.solve import SOLVE_EXAMPLE
from lineshare.formats.takt import takt_faults
from lineshare.importing.files import ImportSchema, parse_mapping, read_file
from lineshare.importing.options import ImportOptionsSchema, option
from lineshare.importing.saved.template import MEDIA_TYPE, template_workbook, write_workbook
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_AMOUNT
from lineshare_api import inputs
from lineshare_api.downloads import disposition
from lineshare_api.large_work import admitted, by_helper
from lineshare_api.operations import json_content, json_response, operation

blueprint = Blueprint("lines", __name__, description="Turn a spreadsheet or an export into a line, and back.")

_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _FILE, "mapping": {"type": "string"}}, "required": ["file"]}
# Client generators know no spreadsheet type, and take the second for plain bytes.
_WORKBOOK = {MEDIA_TYPE: {"schema": _FILE}, "application/octet-stream": {"schema": _FILE}}


class ImportQuerySchema(ImportOptionsSchema):
    filename = option("The file's name, which names the line. The content tells the format.")
    mapping = Text("The JSON text of an answer's `mapping`. Send a long one as a field of the form.")


class ExportRequestSchema(WithBoardSchema):
    """A line to save, with its takt time or what that comes from."""

    line = Part(LineSchema, required=True)
    cycle_time = Number("The takt time.", positive=True, high=MAX_AMOUNT)
    demand = Number("With horizon: the units to make.", low=0, high=MAX_AMOUNT)
    horizon = Number(
        "With demand: the production time, in the line's time unit.", positive=True, high=MAX_AMOUNT
    )

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: dict[str, Any], original: Any, **_: Any) -> None:
        refuse(takt_faults(data, original) if isinstance(original, dict) else ())


@operation(
    blueprint,
    "POST",
    "/v1/lines/import",
    "import_line",
    query=ImportQuerySchema,
    requestBody={
        "description": "CSV, TSV, pasted cells, XLSX, XLS, ODS, JSON, .alb or .IN2.",
        "required": True,
        "content": {"application/octet-stream": {"schema": _FILE}, "multipart/form-data": {"schema": _FORM}},
    },
    responses={200: json_content("The line, and how it was read.", ImportSchema)},
    problems=(413, 415),
)
def import_line(**options: str) -> Response:
    """Read a line from a file.

    Nothing is stored. Where the file can be read in more than one way, the 422's `pointer` names the option
    that settles it, and `choices` lists its values. An answer and a refusal both have the table's `mapping`,
    which can be corrected and sent back.
    """
    inputs.check_length()
    with admitted():
        return json_response(by_helper(_imported, inputs.body_bytes(), inputs.form_type(), options))


def _imported(data: bytes, form: dict[str, str] | None, options: dict[str, str]) -> str:
    data, own_name = (data, "") if form is None else uploaded_file(data, form, options)
    filename = options.pop("filename", own_name)
    mapping = parse_mapping(options.pop("mapping").encode(errors="replace")) if "mapping" in options else None
    return json.dumps(read_file(data, filename, options, mapping).imported())


@operation(
    blueprint,
    "POST",
    "/v1/lines/export",
    "export_line",
    requestBody={
        "required": True,
        **json_content("The line.", ExportRequestSchema, example={"line": SOLVE_EXAMPLE["line"]}),
    },
    responses={200: {"description": "The workbook.", "content": _WORKBOOK}},
    problems=(413, 415),
)
def export_line() -> Response:
    """Get a line as a workbook, which imports back to exactly that line. Nothing is stored."""
    inputs.check_length()
    with admitted():
        workbook, name = by_helper(_exported, inputs.json_bytes())
    response = Response(workbook, mimetype=MEDIA_TYPE)
    response.headers["Content-Disposition"] = disposition("attachment", [name], "line.xlsx")
    return response


def _exported(body: bytes) -> tuple[bytes, str | None]:
    target = load(ExportRequestSchema, parse_json(body))
    line, board = target.pop("line"), dump(BoardSchema, target.pop("board", {}))
    return write_workbook(dump(LineSchema, line), target, board), line.name


@operation(
    blueprint,
    "GET",
    "/v1/lines/template",
    "get_line_template",
    responses={200: {"description": "The workbook.", "content": _WORKBOOK}},
)
def get_line_template() -> Response:
    """Get a workbook with a place for every field of a line, filled with an example to type over."""
    with admitted():
        response = Response(by_helper(template_workbook), mimetype=MEDIA_TYPE)
    response.headers["Content-Disposition"] = 'attachment; filename="line-template.xlsx"'
    return response


def uploaded_file(body: bytes, form_type: dict[str, str], options: dict[str, str]) -> tuple[bytes, str]:
    """The form's one file and its name. Its other fields are added to `options`."""
    uploads = []
    for name, content, filename in inputs.read_form(body, form_type):
        if filename is None or name == "mapping":
            inputs.add_once(options, name, content.decode(errors="replace"))
        else:
            uploads.append((content, filename))
    if len(uploads) != 1:
        raise InvalidInput([Fault("/file", f"The form must hold one file, not {len(uploads)}.")])
    return uploads[0]
