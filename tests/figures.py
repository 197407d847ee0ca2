"""Every number in the schemas of a task, a station, a line and the limits, each with a value of its own."""

from marshmallow import fields

from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.formats.restrictions import RestrictionsSchema


def _values(schema, first):
    numbers = {name: field for name, field in schema().fields.items() if isinstance(field, fields.Number)}
    numbers.pop("time", None)
    return {
        name: 3 + at if isinstance(field, fields.Integer) else first + at / 16
        for at, (name, field) in enumerate(numbers.items())
    }


OF_A_TASK = _values(TaskSchema, 1.25)
OF_A_STATION = _values(StationSchema, 1.5) | {"rework_rate": 0.0625, "scrap_rate": 0.125}
OF_A_LINE = _values(LineSchema, 1.75)
LIMIT_VALUES = _values(RestrictionsSchema, 500) | {"min_share": 0.25}

BARE_LINE = {
    "models": [{"id": "M", "demand": 1}],
    "tasks": [{"id": "A", "time": 30, "station": "S1"}, {"id": "B", "time": 20, "station": "S2"}],
}
FULL_LINE = {
    **BARE_LINE,
    **OF_A_LINE,
    "tasks": [BARE_LINE["tasks"][0] | OF_A_TASK, BARE_LINE["tasks"][1]],
    "stations": [{"id": "S1", **OF_A_STATION}, {"id": "S2"}],
}


def assert_full(line):
    """The line has every figure of `FULL_LINE`."""
    for item, values in (
        (line["tasks"][0], OF_A_TASK),
        (line["stations"][0], OF_A_STATION),
        (line, OF_A_LINE),
    ):
        assert {name: item.get(name) for name in values} == values
