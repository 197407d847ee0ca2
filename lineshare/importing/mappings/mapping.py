"""A mapping says what each part of a file is. What it leaves unsaid is guessed, and an option edits it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from marshmallow import ValidationError, fields, pre_load, validates_schema

from lineshare.formats.fields import Choice, Flag, Items, Part, Text, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.importing.options import NO_COLUMN, UNIT_SECONDS, ImportOptionsSchema, Options, option
from lineshare.importing.sources.sheet import MAX_COLUMNS, MAX_ROWS

FORMAT = 1
SERIES = {
    "model": "one_model",
    "observation": "observation",
    "worker": "one_worker",
    "station_time": "one_station",
}
"""Roles that several columns have, each with its name in the vocabulary."""
NAMED = (
    *(name.removesuffix("_column") for name in ImportOptionsSchema().fields if name.endswith("_column")),
    *("allowed_stations", "variance", "stage", "active", "owned", "home_station"),
)
"""Roles for which the user's choice ends the search."""
LOOKED_UP = ("matrix", "cycle", "level", "kind", "setup", "takt", "planned_efficiency", "bill_quantity")
"""Roles that only count as a header would."""
GUESS = "guess"
COLUMN_ROLES = (NO_COLUMN, GUESS, *NAMED, *SERIES, *LOOKED_UP)
ROW_ROLES = ("task", NO_COLUMN, "note", "total", "heading", "demand", "step", "part", "inactive")
MODEL_SHEET = "model"
SHEET_ROLES = (
    *(NO_COLUMN, MODEL_SHEET, "precedence", "stations", "equipment", "workers", "skills", "training costs"),
    *("groups", "models", "settings"),
)


class MappedColumnSchema(StrictSchema):
    """What one column holds."""

    column = Text("Its letter. It may be left out if there is a header.", shortest=1, longest=3)
    header = Text("If given, the column is found by it, and the import says so if it has moved or gone.")
    role = Choice(COLUMN_ROLES, "Several columns of times add up.", required=True)
    unit = Choice((*UNIT_SECONDS, "d"), "Of a column of times.")


class MappedRowSchema(StrictSchema):
    """What one row is, whatever it looks like."""

    row = Whole("From 1, as a spreadsheet shows it.", low=1, required=True)
    text = Text("If given, the row is found by these words, as `grid` has them.")
    role = Choice(ROW_ROLES, required=True)
    refers_to = Items(Whole(low=1), "The rows of a step's sub-steps, or the first row of a part's task.")
    group = Whole("Where groups of columns stand side by side: only the one at this place, from 1.", low=1)

    @validates_schema
    def _check(self, data: dict[str, Any], **_: Any) -> None:
        if data["role"] == "part" and len(data.get("refers_to", ())) != 1:
            raise ValidationError("A part refers to one row, the first of its task.", "refers_to")


class MappingSchema(StrictSchema):
    """What each part of a file is."""

    format = Whole("The version of this form.", low=1, high=FORMAT)
    sheet = option("The sheet of the tasks.")
    range = option("The part of it that holds the table, as in D:F or B3:F40.")
    transpose = Flag("Whether the tasks run across. Rows and columns are then those of the turned table.")
    side_by_side = Flag("Whether groups of columns that are alike are read as one table, left to right.")
    header_row = Whole("0 if there are no headers.", low=0)
    columns = Items(Part(MappedColumnSchema), most=MAX_COLUMNS)
    other_columns = Choice((GUESS, NO_COLUMN), "The role of columns that are not listed. Default: guess.")
    rows = Items(Part(MappedRowSchema), most=MAX_ROWS)
    guessed_rows = Items(
        Part(MappedRowSchema),
        "Rows that look like no tasks. Each file gets its own, unless other_rows is task.",
    )
    other_rows = Choice((GUESS, "task"), "The role of rows that are not listed. Default: guess.")
    sheets = fields.Dict(
        fields.String(),
        Choice(SHEET_ROLES),
        metadata={"description": "The role of each other sheet, or of a range such as F:G beside the tasks."},
    )
    options = Part(ImportOptionsSchema, "Any other options of the import.")

    @pre_load
    def _numbers_as_text(self, data: Any, **_: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(given := data.get("options"), dict):
            return data
        return data | {"options": {n: str(v) if type(v) in (int, float) else v for n, v in given.items()}}


class GridRowSchema(StrictSchema):
    """One row of the table's sheet."""

    row = Whole(required=True)
    cells = Items(Text(), "From column A on.", required=True)
    text = Text("Its words, by which a mapping finds it again.", required=True)
    left_out = Text("Why it is no task.")
    faults = fields.Dict(fields.String(), fields.String(), metadata={"description": "By column letter."})


class GridSchema(StrictSchema):
    """The first rows of the table's sheet, and the first that have faults."""

    sheets = Items(Text(), "All sheets of the workbook.", required=True)
    row_count = Whole("The rows that hold something.", required=True)
    rows = Items(Part(GridRowSchema), required=True)


class MappedColumn(NamedTuple):
    """As `MappedColumnSchema`."""

    role: str
    column: str = ""
    header: str | None = None
    unit: str | None = None


class MappedRow(NamedTuple):
    """As `MappedRowSchema`."""

    row: int
    role: str
    text: str = ""
    refers_to: tuple[int, ...] = ()
    group: int | None = None


@dataclass(frozen=True)
class Mapping:
    """What the user says of a file. All that an option can say is among the `options`."""

    options: Options
    columns: tuple[MappedColumn, ...] = ()
    lists_all_columns: bool = False
    rows: tuple[MappedRow, ...] = ()
    lists_all_rows: bool = False
    sheets: dict[str, str] = field(default_factory=dict)
    side_by_side: bool | None = None
    movable: frozenset[str] = frozenset()
    """The options that give way, with a warning, where the file has changed."""


def edited(document: dict[str, Any], edits: Options) -> Mapping:
    """A checked mapping with the options applied to it."""
    columns = [MappedColumn(**each) for each in document.get("columns", ())]
    if "time_unit" in edits or "time_unit" in document.get("options", ()):
        of_times = ("time", "start", "finish", *SERIES)
        columns = [each._replace(unit=None) if each.role in of_times else each for each in columns]
    taken = {option_of(each.role) for each in columns}
    options = {name: value for name, value in document.get("options", {}).items() if name not in taken}
    options |= {name: str(document[name]) for name in ("sheet", "range", "header_row") if name in document}
    if "transpose" in document:
        options["transpose"] = "yes" if document["transpose"] else "no"
    lists_all_rows = document.get("other_rows") == "task"
    # No row is guessed to be a task, so such an entry is the user's correction.
    binding = [row for row in document.get("guessed_rows", ()) if lists_all_rows or row["role"] == "task"]
    return Mapping(
        options | edits,
        # A column whose role an option has taken over need not be there.
        tuple(each._replace(role=NO_COLUMN) if option_of(each.role) in edits else each for each in columns),
        document.get("other_columns") == NO_COLUMN,
        tuple(MappedRow(**row) for row in (*binding, *document.get("rows", ()))),
        lists_all_rows,
        document.get("sheets", {}),
        document.get("side_by_side"),
        frozenset(
            {"matrix", "model_mix", *(("sheet", "header_row") if any(c.header for c in columns) else ())}
            - edits.keys()
        ),
    )


def option_of(role: str) -> str:
    """The option that names the columns of a role."""
    return f"{role.removesuffix('_time')}_columns" if role in SERIES else f"{role}_column"
