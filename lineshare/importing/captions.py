"""What tables, reports and the page call each field, as its schema states it."""

from functools import cache
from typing import NamedTuple

from marshmallow import Schema, fields

from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.formats.restrictions import RestrictionsSchema


class Caption(NamedTuple):
    """The words for one field. A schema gives those that it needs, as keywords of the field."""

    header: str
    """In workbooks and reports, where it must never change. By default the field's name, in words."""
    label: str
    """On the page. By default the field's name, in words."""
    unit: str = ""
    """`time` is the line's time unit, which an import converts to. Any other is only shown on the page."""
    blank: str = ""
    """What the page shows in an empty input. By default the field's default, or for a limit `no limit`."""
    synonyms: str = ""
    """Other headers that an import knows it by, with commas between."""

    @property
    def is_time(self) -> bool:
        """Whether the field is in the line's time unit."""
        return self.unit == "time"

    @property
    def heading(self) -> str:
        """The header with its unit; `{}` stands for the time unit."""
        return f"{self.header} ({{}})" if self.is_time else self.header


@cache
def captions(schema: type[Schema]) -> dict[str, Caption]:
    """Of all the schema's fields, in their order."""
    found = {}
    for name, field in schema._declared_fields.items():
        in_words = name.replace("_", " ").capitalize()
        stated = {key: field.metadata[key] for key in Caption._fields if key in field.metadata}
        found[name] = Caption(in_words, in_words)._replace(**stated)
    return found


def _figures(schema: type[Schema]) -> dict[str, Caption]:
    # A task's time has many forms, and so has code of its own everywhere.
    return {
        name: caption
        for name, caption in captions(schema).items()
        if isinstance(schema._declared_fields[name], fields.Number) and name != "time"
    }


# The fields that hold one number. The import, the workbook, reports and the page need no code for them.
TASK_FIGURES = _figures(TaskSchema)
STATION_FIGURES = _figures(StationSchema)
LINE_FIGURES = _figures(LineSchema)
LIMITS = _figures(RestrictionsSchema)
