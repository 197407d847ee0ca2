"""The restrictions that a request to solve and one to recommend have in common."""

from collections.abc import Iterator, Sequence
from typing import TypedDict

from lineshare.formats.fields import Id, Items, Number, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.model import limits
from lineshare.model.errors import Fault, name_some
from lineshare.model.line import Line


class AbsenceSchema(StrictSchema):
    """A part of every request."""

    absent = Items(
        Id(), "Workers who are out today. The others may then go to any station.", most=limits.MAX_WORKERS
    )


def absence_faults(line: Line, absent: object) -> Iterator[Fault]:
    """`absent` is passed over unless it has loaded."""
    names = absent if isinstance(absent, tuple) else ()
    for index, name in enumerate(names):
        if name not in line.worker_by_id:
            known = (
                f"Its workers are {name_some(list(line.worker_by_id))}." if line.workers else "It lists none."
            )
            yield Fault(f"/absent/{index}", f"The line has no worker {name}. {known}", "unknown_worker")
        elif name in names[:index]:
            yield Fault(f"/absent/{index}", f"Worker {name} is listed more than once.", "repeated")
    if line.workers and line.worker_by_id.keys() <= set(names):
        yield Fault("/absent", "At least one worker must be present.", "staff")


class RestrictionsSchema(AbsenceSchema):
    """A part of a request."""

    max_shared_tasks = Whole(
        "The most tasks that may alternate between two stations; moved tasks do not count.",
        low=0,
        high=limits.MAX_TASKS,
        label="Most shared tasks",
    )
    max_model_load = Number(
        "No station's load for any one model may exceed it.",
        positive=True,
        high=limits.MAX_AMOUNT,
        label="Highest load for one model",
        unit="time",
    )
    max_equipment = Whole(
        "The most kinds of equipment that one station's tasks may need.",
        low=0,
        high=limits.MAX_EQUIPMENT_KINDS,
        label="Most kinds of equipment at a station",
    )
    max_strain = Number(
        "No station's sum of share times strain, over its operators, may exceed it.",
        positive=True,
        high=limits.MAX_AMOUNT,
        label="Highest strain on an operator",
    )
    min_share = Number(
        "Both stations do a shared task for at least this part of the units. Default: 0.",
        low=0,
        high=0.5,
        label="Smallest share",
        unit="0 to 0.5",
        blank="0",
    )
    operator_count = Whole(
        "Choose each station's operators: at least 1 each, and at most this many in all.",
        low=1,
        high=limits.MAX_OPERATORS * limits.MAX_STATIONS,
        label="Operators to place",
        blank="as they are",
    )
    max_operators = Whole(
        "The most people at any one station that states no limit of its own.",
        low=1,
        high=limits.MAX_OPERATORS,
        label="Most operators",
        unit="at a station",
    )
    closed_stations = Items(
        Id(),
        "Stations that are out of the line, with their workers. Their tasks need layout rebalance, or edits.",
        most=limits.MAX_STATIONS,
    )


class RestrictionFields(TypedDict, total=False):
    """The same as keywords of the library, for type checkers."""

    max_shared_tasks: int | None
    max_model_load: float | None
    max_equipment: int | None
    max_strain: float | None
    min_share: float | None
    operator_count: int | None
    max_operators: int | None
    absent: Sequence[str | int] | None
    closed_stations: Sequence[str | int] | None
