"""POST /v1/lines/check"""

import json

from flask import Response
from flask_smorest import Blueprint

from lineshare.design.review import review
from lineshare.formats.json_text import parse_json
from lineshare.formats.review import ReviewRequestSchema, ReviewSchema
from lineshare.formats.schema import dump, load
from lineshare.formats.solve import SOLVE_EXAMPLE
from lineshare_api.large_work import on_json_body
from lineshare_api.operations import json_content, json_response, operation

blueprint = Blueprint("checks", __name__, description="Measure a line or a plan at once, without a job.")


@operation(
    blueprint,
    "POST",
    "/v1/lines/check",
    "check_line",
    requestBody={
        **json_content("What to check.", ReviewRequestSchema, example={"line": SOLVE_EXAMPLE["line"]}),
        "required": True,
    },
    responses={200: json_content("The loads, and the rules that are broken.", ReviewSchema)},
    problems=(413, 415),
)
def check_line() -> Response:
    """Get the loads of a line or of a plan for it, and each rule that it breaks.

    Nothing is chosen and nothing is stored, so an editor can call it after every change.
    """
    return json_response(on_json_body(_checked))


def _checked(body: bytes) -> str:
    return json.dumps(dump(ReviewSchema, review(load(ReviewRequestSchema, parse_json(body)))))
