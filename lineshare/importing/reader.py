"""From a table's bytes to a checked line: find the table, give columns their roles, make tasks of rows."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.importing import leftovers
from lineshare.importing.assembly import line_document
from lineshare.importing.captions import LINE_FIGURES
from lineshare.importing.layout import IN_A_REPORT
from lineshare.importing.machines import split_off_machines
from lineshare.importing.options import Ambiguous, Options, Reading, cell_fault, quoted
from lineshare.importing.other_sheets import ON_A_SHEET, open_sheet
from lineshare.importing.plan_sheet import plan_header, station_speeds, with_each_task_once
from lineshare.importing.saved_line import Reshaped, read_saved_line, saved_sheets
from lineshare.importing.second_guess import with_best_advice
from lineshare.importing.sheet import Row, Sheet
from lineshare.importing.sheet_choice import choose_sheet, read_sheets
from lineshare.importing.side_by_side import restack
from lineshare.importing.table import Table, headers
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.limits import MAX_NAME_LENGTH
from lineshare.model.line import Line

_MOST_WARNINGS = 100
_FROM_A_REPORT = (
    "This workbook is a report. The line is the one that it was made for, without the plan's changes."
)


def read_table(data: bytes, is_workbook: bool, name: str, options: Options) -> tuple[Line, Reading]:
    """The checked line in a table, and how the table was read."""
    opened = Reading()
    sheets = read_sheets(data, is_workbook, options, opened)
    saved = saved_sheets(sheets)
    if saved and opened.sheet in (None, saved["Tasks"].name):
        opened.sheet = saved["Tasks"].name
        if opened.sheet == IN_A_REPORT["Tasks"]:
            sheets = list(saved.values())
            opened.warnings.append(_FROM_A_REPORT)
        if len(sheets) == len(saved) and options.keys() <= {"sheet"}:
            try:
                return read_saved_line(saved, opened), opened
            except Reshaped as change:
                opened.warnings.append(f"{change}, so the saved line was read like any other table.")
    return _read_any_table(sheets, name, options, opened)


def _read_any_table(
    sheets: list[Sheet], name: str, options: Options, opened: Reading
) -> tuple[Line, Reading]:
    parts = {sheet.name: split_off_machines(sheet) for sheet in sheets}
    sheets = [own[0] for own in parts.values()]

    def read_line(table: Table) -> Line:
        return _read_line(table, [*sheets, *parts[table.sheet.name][1:]], name)

    def read_with(option: str, value: str) -> Line:
        reading = Reading(sheet=value if option == "sheet" else opened.sheet)
        return read_line(_find_table(sheets, options | {option: value}, reading))

    table = _find_table(sheets, options, deepcopy(opened))
    try:
        return read_line(table), table.reading
    except InvalidInput as error:
        was_chosen = len(sheets) > 1 and "sheet" not in options
        refusal = with_best_advice(error, table, sheets, read_with)
        raise _naming_sheet(refusal, table.sheet) if was_chosen else refusal from None


def _find_table(sheets: list[Sheet], options: Options, reading: Reading) -> Table:
    sheet = choose_sheet(sheets, options, reading.sheet)
    reading.sheet = sheet.name
    if header := plan_header(sheet, options):
        sheet, options = with_each_task_once(sheet, header, options, reading)
    return Table(restack(sheet, options, reading), options, reading)


def _read_line(table: Table, sheets: list[Sheet], name: str) -> Line:
    reading = table.reading
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name]
    if plan_header(table.sheet, table.options):
        others = station_speeds(table.sheet, others)
    sides = [open_sheet(sheet, table.options) for sheet in others]
    document, rows = line_document(table, sides)
    if name := (document.get("name") or reading.product or name)[:MAX_NAME_LENGTH]:
        document["name"] = name
    try:
        line: Line = load(LineSchema, document)
    except InvalidInput as error:
        raise InvalidInput(_at_its_place(fault, rows, reading) for fault in error.faults) from None
    leftovers.warn_of_unused_columns(table)
    leftovers.warn_of_other_sheets(table, sides)
    _complete(reading, table)
    return line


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
