"""The restrictions that a request to solve and one to recommend have in common."""

from lineshare.formats.fields import Id, Items, Number, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.model import limits


class RestrictionsSchema(StrictSchema):
    """A part of a request."""

    max_shared_tasks = Whole(
        "The most tasks that may alternate between two stations; moved tasks do not count.",
        low=0,
        high=limits.MAX_TASKS,
    )
    max_model_load = Number(
        "No station's load for any one model may exceed it.", positive=True, high=limits.MAX_AMOUNT
    )
    max_equipment = Whole(
        "The most kinds of equipment that one station's tasks may need.",
        low=0,
        high=limits.MAX_EQUIPMENT_KINDS,
    )
    min_share = Number(
        "Both stations do a shared task for at least this part of the units. Default: 0.", low=0, high=0.5
    )
    operator_count = Whole(
        "Choose each station's operators: at least 1 each, and at most this many in all.",
        low=1,
        high=limits.MAX_OPERATORS * limits.MAX_STATIONS,
    )
    closed_stations = Items(
        Id(),
        "Stations that are out of the line, with their workers. Solve needs layout rebalance.",
        most=limits.MAX_STATIONS,
    )
