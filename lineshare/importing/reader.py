"""From a table's bytes to a checked line: find the table, give columns their roles, make tasks of rows."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from itertools import product
from typing import Any

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.importing.captions import LINE_FIGURES
from lineshare.importing.lines import leftovers
from lineshare.importing.lines.assembly import line_document
from lineshare.importing.lines.machines import split_off_machines
from lineshare.importing.lines.model_sheets import Read, joined
from lineshare.importing.lines.other_sheets import ON_A_SHEET, open_sheet
from lineshare.importing.lines.second_guess import with_best_advice
from lineshare.importing.mappings.mapping import FORMAT, MODEL_SHEET, Mapping
from lineshare.importing.mappings.placing import place_header
from lineshare.importing.mappings.proposal import grid, proposal
from lineshare.importing.options import (
    NO_COLUMN,
    Ambiguous,
    Options,
    Reading,
    RefusedTable,
    cell_fault,
    quoted,
)
from lineshare.importing.saved.layout import IN_A_REPORT
from lineshare.importing.saved.plan_sheet import plan_header, station_speeds, with_each_task_once
from lineshare.importing.saved.saved_line import Reshaped, read_saved_line, saved_sheets, without_board
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.framing import framed
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_ROLES
from lineshare.importing.tables.sheet_choice import choose_sheet, read_sheets
from lineshare.importing.tables.side_by_side import restack
from lineshare.importing.tables.table import Table, headers, row_spans
from lineshare.importing.tasks.models import given_mix
from lineshare.importing.vocabulary import sheet_topic
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.limits import MAX_NAME_LENGTH
from lineshare.model.line import Line

_MOST_WARNINGS = 100
_OF_FIRST_SHEET = ("skip_rows", "keep_rows", "model_mix")
_FROM_A_REPORT = (
    "This workbook is a report. The line is the one that it was made for, without the plan's changes."
)


def read_table(
    data: bytes, is_workbook: bool, name: str, options: Options, mapping: Mapping
) -> tuple[Line, Reading]:
    """The checked line in a table, and how the table was read. A refusal too says what was made of it."""
    reader = _Reader(name, options, mapping)
    try:
        line = reader.read(data, is_workbook)
    except InvalidInput as error:
        refusal = error if isinstance(error, RefusedTable) else RefusedTable(error.faults)
        if reader.sheet:
            refusal.mapping, refusal.grid = reader.shown(is_read=False)
        raise refusal from None
    reader.reading.mapping, reader.reading.grid = reader.shown(is_read=True)
    return line, reader.reading


class _Reader:
    """Keeps how far it has come."""

    def __init__(self, name: str, options: Options, mapping: Mapping) -> None:
        self._name, self._options, self._mapping = name, options, mapping
        self.reading = Reading()
        self.sheet: Sheet | None = None
        self._table: Table | None = None
        self._is_plan = False
        self._parts: dict[str | None, list[Sheet]] = {}

    def shown(self, *, is_read: bool) -> tuple[dict[str, Any], dict[str, Any]]:
        assert self.sheet
        table = self._table
        if self._is_plan:
            # Its rows were rewritten, so its columns are not those of the file.
            return {"format": FORMAT, "options": self._options}, grid(self.sheet, table, self.reading)
        return proposal(self.sheet, table, self._options, self._mapping.sheets, is_read=is_read), grid(
            self.sheet, table, self.reading
        )

    def read(self, data: bytes, is_workbook: bool) -> Line:
        options, reading = self._options, self.reading
        _refuse_contradictions(options)
        try:
            sheets = read_sheets(data, is_workbook, options, reading)
        except Ambiguous as error:
            if error.option != "sheet" or "sheet" not in self._mapping.movable:
                raise
            reading.warnings.append(
                f"The mapping's sheet {quoted([options['sheet']])} is gone, so another was read."
            )
            self._options = options = {name: value for name, value in options.items() if name != "sheet"}
            sheets = read_sheets(data, is_workbook, options, reading)
        saved = saved_sheets(sheets)
        if saved:
            sheets = without_board(sheets, reading)
        if saved and reading.sheet in (None, saved["Tasks"].name):
            self.sheet, reading.sheet = saved["Tasks"], saved["Tasks"].name
            if reading.sheet == IN_A_REPORT["Tasks"]:
                sheets = list(saved.values())
                reading.warnings.append(_FROM_A_REPORT)
            is_plain = {item for item in options.items() if item[0] != "sheet"} <= {("transpose", "no")}
            if len(sheets) == len(saved) and is_plain and not self._mapping:
                try:
                    return read_saved_line(saved, reading)
                except Reshaped as change:
                    reading.warnings.append(f"{change}, so the saved line was read like any other table.")
        self.sheet = next(iter(sheets), None)
        self._parts = {sheet.name: split_off_machines(sheet) for sheet in sheets}
        if gone := [
            name
            for name, role in self._mapping.sheets.items()
            if name not in self._parts and role != NO_COLUMN
        ]:
            raise InvalidInput(
                [Fault("/mapping/sheets", f"The workbook shows no sheet {quoted(gone)}.", "changed")]
            )
        return self._read_any_table()

    def _read_any_table(self) -> Line:
        options, opened, sheets = (
            self._options,
            deepcopy(self.reading),
            [own[0] for own in self._parts.values()],
        )

        def read_with(option: str, value: str) -> Line:
            other = _Reader(self._name, options | {option: value}, self._mapping)
            other._parts = self._parts
            sheet = choose_sheet(sheets, other._options, value if option == "sheet" else opened.sheet)
            return other._line_in(other._open(sheet))

        table = self._open(choose_sheet(sheets, options, opened.sheet))
        try:
            return self._line_in(table)
        except InvalidInput as error:
            refusal = with_best_advice(error, table, sheets, read_with)
            was_chosen = len(sheets) > 1 and "sheet" not in options
            raise _naming_sheet(refusal, table.sheet) if was_chosen else refusal from None

    def _open(self, sheet: Sheet) -> Table:
        self.sheet, reading, options = sheet, self.reading, self._options
        reading.sheet = sheet.name
        if not self._mapping.columns and (header := plan_header(sheet, options)):
            self._is_plan = True
            sheet, options = with_each_task_once(sheet, header, options, reading)
        if any(role == MODEL_SHEET for role in self._mapping.sheets.values()):
            options = {name: value for name, value in options.items() if name != "model_mix"}
        self.sheet, options = framed(restack(sheet, options, reading), options, reading)
        options = place_header(self._mapping, self.sheet.rows, options, reading.warnings.append)
        self._table = Table(self.sheet, options, reading, self._mapping)
        return self._table

    def _line_in(self, table: Table) -> Line:
        reading, topics = self.reading, self._mapping.sheets
        others = [own[0] for name, own in self._parts.items() if name != table.sheet.name]
        models = [sheet for sheet in others if topics.get(sheet.name or "") == MODEL_SHEET]
        others = [sheet for sheet in others if topics.get(sheet.name or "") not in (MODEL_SHEET, NO_COLUMN)]
        others += self._parts[table.sheet.name][1:]
        if self._is_plan:
            others = station_speeds(table.sheet, others)
        sides = [open_sheet(sheet, table.options) for sheet in others]
        siblings = [side for side in sides if side.sheet.name not in topics and _is_sibling(side, table)]
        document, rows = line_document(table, [side for side in sides if side not in siblings], topics)
        if models:
            read = {table.sheet.name or "": (document, rows)} | {s.name or "": self._model(s) for s in models}
            document, rows = joined(read, given_mix(self._options, list(read)), reading)
            table.options = self._options | table.options
        if name := (document.get("name") or reading.product or self._name)[:MAX_NAME_LENGTH]:
            document["name"] = name
        try:
            line: Line = load(LineSchema, document)
        except InvalidInput as error:
            raise InvalidInput(_at_its_place(fault, rows, reading) for fault in error.faults) from None
        leftovers.warn_of_unused_columns(table)
        leftovers.warn_of_other_sheets(table, sides)
        _complete(reading, table)
        return line

    def _model(self, sheet: Sheet) -> Read:
        """With the same columns, as far as it has them. Rows that are named are the first sheet's."""
        options = {name: value for name, value in self._options.items() if name not in _OF_FIRST_SHEET}
        texts = {None, *(as_text(cell) for row in sheet.rows[:HEADER_SEARCH_ROWS] for cell in row.cells)}
        columns = tuple(column for column in self._mapping.columns if column.header in texts)
        other = _Reader(self._name, options, Mapping(columns))
        try:
            table = other._open(sheet)
            read = line_document(table, [], {})
        except InvalidInput as error:
            raise _naming_sheet(error, sheet) from None
        _complete(other.reading, table)
        self.reading.warnings += (
            f"Sheet {quoted([sheet.name or ''])}: {each}" for each in other.reading.warnings
        )
        self.reading.other_sheets[sheet.name or ""] = MODEL_SHEET
        return read


def _refuse_contradictions(options: Options) -> None:
    skipped, kept = row_spans(options, "skip_rows"), row_spans(options, "keep_rows")
    if both := [
        max(a.start, b.start)
        for a, b in product(skipped, kept)
        if max(a.start, b.start) < min(a.stop, b.stop)
    ]:
        detail = f"The option skip_rows and the option keep_rows both name row {both[0]}."
        raise InvalidInput([Fault("/keep_rows", detail)])


def _is_sibling(side: Table, table: Table) -> bool:
    """A sheet with tasks and times of its own is another line or model, whose links are not this one's."""
    roles = [{column.meaning.role for column in each.columns} for each in (side, table)]
    return (
        "time" in roles[0] & roles[1]
        and not roles[0].isdisjoint(TASK_ROLES)
        and not sheet_topic(side.sheet.name)
    )


def _naming_sheet(error: InvalidInput, sheet: Sheet) -> InvalidInput:
    """The user did not choose the sheet, and so may be looking at another."""
    first, *others = error.faults
    if first.pointer != ON_A_SHEET:
        place = f"Sheet {quoted([sheet.name or ''])}: "
        error.faults = (replace(first, detail=place + first.detail), *others)
        if isinstance(error, Ambiguous):
            error.cause = place + error.cause
    return error


def _at_its_place(fault: Fault, rows: list[Row], reading: Reading) -> Fault:
    match fault.pointer.split("/")[1:]:
        case ["tasks", index, field, *_]:
            placed = cell_fault(rows[int(index)].number, reading.columns.get(field), fault.detail)
            return replace(fault, pointer=placed.pointer, detail=placed.detail)
        case [_, _, field, *_] if not field.isdecimal():
            note = f" (The field is {field}.)"
        case [field] if field in LINE_FIGURES:
            note = f" (The field is {field}.)"
        case _:
            note = ""
    return replace(fault, pointer="", detail=fault.detail + note)


def _complete(reading: Reading, table: Table) -> None:
    reading.header_row, reading.headers = table.header.row.number, headers(table.columns)
    reading.unused_columns = headers(column for column in table.columns if column not in table.used)
    reading.left_out.sort(key=lambda entry: entry["row"])
    by_reason = defaultdict(list)
    for entry in reading.left_out:
        by_reason[entry["reason"]].append(str(entry["row"]))
    for reason, numbers in by_reason.items():
        subject = f"Rows {name_some(numbers)} were" if len(numbers) > 1 else f"Row {numbers[0]} was"
        reading.warnings.append(f"{subject} left out ({reason}).")
    if (surplus := len(reading.warnings) - _MOST_WARNINGS) > 0:
        reading.warnings[_MOST_WARNINGS:] = [f"There are {surplus:,} more warnings."]
