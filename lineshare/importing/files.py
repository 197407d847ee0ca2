"""The one way in for users' files: JSON, benchmark files and tables."""

import gc
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from marshmallow import fields

from lineshare.formats.benchmark_files import benchmark_warnings, read_benchmark_file
from lineshare.formats.board import BoardSchema
from lineshare.formats.fields import Items, Number, Part, Text, Whole
from lineshare.formats.json_text import parse_json
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import StrictSchema, dump, load
from lineshare.importing.mappings.mapping import GridSchema, MappingSchema, edited
from lineshare.importing.options import ImportOptionsSchema, Reading, refusal
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_BODY_BYTES
from lineshare.model.line import Line

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON_START = re.compile(r"\{|\[\s*[\[{\]]|(//|/\*|```).*\s*\{")
_BENCHMARK_START = re.compile(
    r"<number of tasks>|\d+[ \t]*[\r\n]\s*(?:inf|[\d.]+)(?:[ \t]+(?:inf|[\d.]+))*[ \t]*(?:[\r\n]|$)",
    re.IGNORECASE,
)


class LeftOutRowSchema(StrictSchema):
    """A row of a table that is not a task, and why."""

    row = Whole("From 1, as a spreadsheet shows it.", required=True)
    reason = Text(required=True)


class ImportSchema(StrictSchema):
    """The fields after `warnings` are there for a table only."""

    line = Part(LineSchema, "Ready to send in a request.", required=True)
    columns = fields.Dict(
        fields.String(),
        fields.String(),
        required=True,
        metadata={"description": "For each thing that was read, such as time or station: its header."},
    )
    warnings = Items(Text(), "What was assumed, changed or left out.", required=True)
    sheet = Text("The sheet that was read; null for a text file.", allow_none=True)
    sheets = Items(Text(), "All sheets of the workbook.")
    hidden_sheets = Items(Text(), "Those among them that are hidden, and were not read.")
    encoding = Text("Of a text file.", allow_none=True)
    header_row = Whole("The row of the headers.")
    headers = Items(Text(), "All columns, as the options can name them.")
    unused_columns = Items(Text())
    time_unit = Text("The unit, or units, that the table's times were read in.")
    product = Text("The product that was read, if the table names one.", allow_none=True)
    takt = Number(
        "A takt time that the file states, in the line's unit. It was not applied: send it as cycle_time.",
        allow_none=True,
    )
    demand = Number("With horizon: what a saved line's takt comes from.", allow_none=True)
    horizon = Number("The production time for that demand, in the line's unit.", allow_none=True)
    board = Part(BoardSchema, "Of a workbook that lineshare saved.", allow_none=True)
    other_sheets = fields.Dict(
        fields.String(),
        fields.String(),
        metadata={"description": "For each other sheet that was read: what it gave, such as precedence."},
    )
    left_out = Items(Part(LeftOutRowSchema), "Every row that holds something and is not a task.")
    mapping = Part(MappingSchema, "Reads this file, or the next of its kind, in the same way.")
    grid = Part(GridSchema)


class _WithMapping(StrictSchema):
    mapping = Part(MappingSchema)


@dataclass(frozen=True)
class UserFile:
    """What a user's file holds, whatever its format."""

    request: dict[str, Any]
    """A whole request, or one with just its line. Only a table's has been checked."""
    reading: Reading | None = None
    checked_line: Line | None = None

    def line(self) -> Line:
        """The file's line, checked."""
        line: Line = self.checked_line or load(LineSchema, self.request["line"])
        return line

    def imported(self) -> dict[str, Any]:
        """In the form of `ImportSchema`."""
        if self.reading:
            return {"line": self.request["line"], **vars(self.reading)}
        line = self.line()
        return {"line": dump(LineSchema, line), "columns": {}, "warnings": list(line.warnings)}


def read_file(
    data: bytes, filename: str, options: Mapping[str, Any] | None = None, mapping: Any = None
) -> UserFile:
    """The content tells the format; the name only helps, and names a table's line."""
    given = load(ImportOptionsSchema, options or {})
    path = PurePath(filename.encode(errors="replace").decode())
    is_workbook, suffix = data.startswith(_WORKBOOK_STARTS), path.suffix.lower()
    start = data[:4096].decode(json.detect_encoding(data), "ignore").lstrip("\ufeff \t\r\n")
    is_json = suffix == ".json" or _JSON_START.match(start)
    is_benchmark = suffix in (".alb", ".in2") or (suffix != ".csv" and _BENCHMARK_START.match(start))
    if not is_workbook and (is_json or is_benchmark):
        if names := [*given, *["mapping"] * (mapping is not None)]:
            raise InvalidInput(
                Fault(f"/{name}", f"The option {name} is for tables only.", "conflict") for name in names
            )
        document = parse_json(data) if is_json else read_benchmark_file(data, filename)
        if not is_json and (warnings := benchmark_warnings(data)):
            line = load(LineSchema, document)
            return UserFile(as_request(document), None, replace(line, warnings=(*warnings, *line.warnings)))
        return UserFile(as_request(document))
    if len(data) > MAX_BODY_BYTES:
        raise InvalidInput(f"The file is larger than the limit of {MAX_BODY_BYTES // 2**20} MB.")
    # Loading the vocabulary and the readers takes longer than most commands do.
    from lineshare.importing.importer import read_table

    stated = load(_WithMapping, {"mapping": {} if mapping is None else mapping})["mapping"]
    with _collector_paused():
        line, reading = read_table(data, is_workbook, path.stem, edited(stated, given))
        reading.warnings += line.warnings
        return UserFile(
            {"line": dump(LineSchema, line)}, reading, replace(line, warnings=(*reading.warnings,))
        )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A table's cells all live until it is read, and the collector would walk them again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def parse_mapping(text: bytes) -> Any:
    """Its JSON form, from a mapping or from the saved answer of an import."""
    try:
        document = parse_json(text)
    except InvalidInput as error:
        raise refusal("/mapping", f"The mapping is not JSON. {error}") from None
    return document.get("mapping", document) if isinstance(document, dict) else document


def as_request(document: Any) -> dict[str, Any]:
    """Users may give a whole request, just its line, or the saved answer of an import or a fit."""
    if not isinstance(document, Mapping) or "line" not in document:
        return {"line": document}
    if {"verdict", "observed"} <= document.keys():
        return {"line": document["line"]}
    return {"line": document["line"]} if {"columns", "warnings"} <= document.keys() else dict(document)
