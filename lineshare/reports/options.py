"""What a reader may choose about a report."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from marshmallow import fields, validate

from lineshare.formats.fields import Choice, Name, Text
from lineshare.formats.schema import StrictSchema, load
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_COST
from lineshare.reports.language import LANGUAGES

_SHOWN_IN = {
    "margin": ("html", "xlsx"),
    "currency": ("html", "xlsx"),
    "language": ("cards",),
    "changed_only": ("cards",),
}


@dataclass(frozen=True)
class ReportOptions:
    """As `ReportOptionsSchema` describes them."""

    scenario: str | None = None
    margin: float | None = None
    currency: str | None = None
    language: str = "en"
    changed_only: bool = False


class ReportOptionsSchema(StrictSchema):
    """Its values may come as text, from a query."""

    scenario = Name("The scenario's name, for the heading. In the service, by default the job's label.")
    margin = fields.Float(
        validate=validate.Range(1e-6, MAX_COST),
        metadata={"description": "What each further unit earns, for the report's payback."},
    )
    currency = Text("What the line's costs are in, such as EUR, for the report.", longest=12)
    language = Choice(LANGUAGES, "The language of the station cards. By default en.")
    changed_only = fields.Boolean(
        truthy={"true", "True", True},
        falsy={"false", "False", False},
        metadata={"description": "Leave out the cards of stations where nothing changes."},
    )


def options_for(formats: Collection[str], given: Mapping[str, Any]) -> ReportOptions:
    """An option that none of these formats shows is refused."""
    faults = [
        Fault(f"/{name}", f"This only applies to the format {' or '.join(shown)}.", "conflict")
        for name in given
        if not set(shown := _SHOWN_IN.get(name, ("html", "xlsx", "csv", "cards"))) & set(formats)
    ]
    if faults:
        raise InvalidInput(faults)
    return ReportOptions(**load(ReportOptionsSchema, given))
