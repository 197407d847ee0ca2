"""What the page saves beside a line: the changes on its board, and its form."""

from lineshare.formats.fields import Flag, Id, Items, Number, Part, Text, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.model import limits

_MOST_ANSWERS = 200
_LONGEST_ANSWER = 15_000


class BoardTaskSchema(StrictSchema):
    """A task on the board."""

    id = Id(required=True, header="Task")
    station = Id("Where the board has it, if that is not its home or it is shared.")
    share = Number("The part of the units that this station does. The next does the rest.", low=0, high=1)
    pinned = Flag("Whether a plan must leave it there.")


class BoardStationSchema(StrictSchema):
    """A station whose staff the board has changed."""

    id = Id(required=True, header="Station")
    operators = Whole(low=1, high=limits.MAX_OPERATORS)
    workers = Items(Id(), most=limits.MAX_WORKERS)
    unused = Flag("Whether the board leaves it out.")


class AnswerSchema(StrictSchema):
    """What is typed or ticked in one field of the page."""

    id = Id(required=True, header="Field")
    values = Items(Text(longest=_LONGEST_ANSWER), most=limits.MAX_WORKERS, header="Value")


class BoardSchema(StrictSchema):
    """Only the page reads it. What a job is to start from goes in `edits` or `plan`."""

    format = Whole("The version of this form.", low=1, high=1)
    tasks = Items(Part(BoardTaskSchema), "In working order.", most=limits.MAX_TASKS)
    stations = Items(Part(BoardStationSchema), most=limits.MAX_STATIONS)
    form = Items(Part(AnswerSchema), "The takt, and the form of the next job.", most=_MOST_ANSWERS)


class WithBoardSchema(StrictSchema):
    """What the page adds to a request that it saves."""

    board = Part(BoardSchema, "Kept with the request, for the page to open. It changes no result.")
