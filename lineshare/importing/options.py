"""What a user may say about a table, and what an import says back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from lineshare.formats.fields import Choice, Text
from lineshare.formats.schema import StrictSchema
from lineshare.importing.captions import TASK_FIGURES
from lineshare.model.errors import Fault, InvalidInput, name_some

UNIT_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "tmu": 0.036, "cmin": 0.6, "ms": 0.001}
NO_COLUMN = "none"

Options = dict[str, str]


def option(doc: str) -> Text:
    """Short, since options travel in the request line."""
    return Text(doc, longest=200)


class ImportOptionsSchema(StrictSchema):
    """The options of an import, each of which settles one way of reading a table."""

    class Meta:
        """Each of a task's figures has an option too."""

        include: ClassVar = {
            f"{name}_column": option(f"The column of each task's {name}.") for name in TASK_FIGURES
        }

    sheet = option("The sheet to read, by name or by number from 1.")
    range = option("The part of the sheet that holds the table, as in D:F or B3:F40.")
    transpose = Choice(
        ("yes", "no"), "Whether the tasks run across the columns, so that rows become columns."
    )
    product = option("The product to read, where the table holds several.")
    time_unit = Choice(UNIT_SECONDS, "The unit of the times in the table.")
    time_column = option("The column of task times, by header or letter. C+D adds up two columns.")
    start_column = option("With finish_column: each time is the finish less the start.")
    finish_column = option("The column of finishes.")
    hours_per_day = option("The length of a day or a shift, for times that count those.")
    outside_links = Choice(("refuse", "skip"), "What a link to a task that is not in the table gets.")
    id_column = option("The column of task ids. `none` switches off this or any column below.")
    name_column = option("The column of task names.")
    station_column = option("The column of stations.")
    station_columns = option("Where each station has a column of times: those columns, as in C,D or C:H.")
    model_columns = option("Where each model has a column of times: those columns, as in C,D or C:H.")
    worker_columns = option("Where each worker has a column of times or skills: those columns, as C:H.")
    model_mix = option("The models' demands, in the order of their columns: 60,30,10.")
    observation_columns = option("The columns of repeated timings, which give the mean and cv: C,D or C:H.")
    rating_column = option("The column of pace ratings, which multiply the time; 100 or 1 is normal.")
    allowance_column = option("The column of allowances, which are added to the time.")
    operators_column = option("The column with the number of operators at the row's station.")
    needs_column = option("The column of machines or tools.")
    per_operator = option(
        "The machines of which each operator needs their own: all, none, or a list of kinds."
    )
    planned_efficiency = option("In place of the one that the file states: 80%, 0.8 or none.")
    capacity_column = option("The column of units that are made at once, which divide the time.")
    predecessors_column = option("The column of tasks that come before.")
    successors_column = option("The column of tasks that come after.")
    sequence_column = option("The column of numbers that put the rows in order.")
    unit_column = option("The column with each row's time unit.")
    quantity_column = option("The column of batch sizes or base quantities, which divide the time.")
    frequency_column = option("The column of repeats per unit, which multiply the time.")
    deviation_column = option("The column of standard deviations, which give cv.")
    shareable_column = option("The column that says whether a task may be shared.")
    pinned_column = option("The column that says whether a task must stay at its station.")
    category_column = option("The column that says whether a task adds value, is necessary or is waste.")
    product_column = option("The column of products.")
    deleted_column = option("The column that marks deleted rows.")
    fixed_column = option("The column that marks times spent once per order.")
    header_row = option("The number of the row that holds the headers; 0 if there is none.")
    skip_rows = option("Rows to leave out, such as 7,12-15.")
    keep_rows = option("Rows that are tasks, though they look like totals or steps, or are struck out.")
    skip_sheets = option("Other sheets that are not to be read, by name: Skills,Stations.")
    hidden_rows = Choice(("skip", "read"), "Whether hidden and filtered rows are tasks. Default: skip.")
    repeated_rows = Choice(
        ("mean", "longest", "sum", "tasks"), "How rows of one name make one task's time; or each is a task."
    )
    matrix = Choice(
        ("row_first", "column_first"),
        "Which task comes first at a mark in a matrix, or in a pair of columns.",
    )
    station_order = Choice(("rows", "numbers"), "Whether stations run as the rows have them, or by number.")
    decimal = Choice(("point", "comma"), "The decimal mark, where 1.234 could be read two ways.")
    clock = Choice(("mm:ss", "h:mm"), "What a time such as 1:30 means.")
    watch = Choice(
        ("running", "reset"), "Whether timings are readings of a watch that runs on. Default: reset."
    )
    encoding = option("The encoding of a text file, such as cp1252 or gbk.")
    separator = Choice(
        ("comma", "semicolon", "tab", "pipe", "space"), "What separates the cells of a text file."
    )


@dataclass
class Reading:
    """How a table was read."""

    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    hidden_sheets: list[str] = field(default_factory=list)
    encoding: str | None = None
    header_row: int = 0
    headers: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    unused_columns: list[str] = field(default_factory=list)
    time_unit: str = ""
    product: str | None = None
    takt: float | None = None
    demand: float | None = None
    horizon: float | None = None
    board: dict[str, Any] | None = None
    other_sheets: dict[str, str] = field(default_factory=dict)
    left_out: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mapping: dict[str, Any] = field(default_factory=dict)
    grid: dict[str, Any] = field(default_factory=dict)


class RefusedTable(InvalidInput):
    """A refusal with what was made of the file so far, in the forms that an answer has."""

    mapping: dict[str, Any] | None = None
    grid: dict[str, Any] | None = None


class Ambiguous(RefusedTable):
    """The table can be read in more than one way, and the option of this `name` settles it."""

    def __init__(self, cause: str, name: str, choices: Iterable[object], more: Iterable[Fault] = ()) -> None:
        self.cause, self.option, self.choices = cause, name, list(map(str, choices))
        among = "one of " if len(self.choices) > 1 else ""
        advice = f"Set the option {name}" + (f" to {among}{quoted(*self.choices)}" if self.choices else "")
        super().__init__([Fault(f"/{name}", f"{cause} {advice}.", "ambiguous"), *more])


def listed_mix(text: str) -> list[str]:
    """The demands in the option model_mix."""
    return re.split(r"[\s,;:/]+", text.replace("%", "").strip())


def quoted(*names: object) -> str:
    """Texts or columns of a table in quotation marks, cut short for a message."""
    return name_some([f"“{name!s:.80}”" for name in names], 30)


def cell_fault(row: int, column: object, detail: str) -> Fault:
    """A fault that names its row and, if it has one, its column."""
    place = f"Row {row}" + (f", column {quoted(column)}" if column else "")
    return Fault(f"/rows/{row}", f"{place}: {detail}", "cell")


def refusal(pointer: str, detail: str, code: str = "") -> InvalidInput:
    """For one fault."""
    return InvalidInput([Fault(pointer, detail, code)])
