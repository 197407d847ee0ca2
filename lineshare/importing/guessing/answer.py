"""A proposal in the forms that an answer has: a mapping that reads the file again, and a grid."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.mappings.mapping import COLUMN_ROLES, FORMAT, GUESS, SERIES
from lineshare.importing.mappings.placing import ROW_OPTIONS, words_of
from lineshare.importing.options import NO_COLUMN, UNIT_SECONDS, Options
from lineshare.importing.sources.sheet import Measure, MovedRow, Row, Sheet, as_text, column_letter, shown
from lineshare.importing.tables.table import Column, Notes, RowRole

_ROWS_SHOWN, _COLUMNS_SHOWN, _LONGEST_CELL = 100, 80, 200
_OWN_FIELDS = ("sheet", "range", "transpose", "header_row", *ROW_OPTIONS)
_ROLES_OF_KINDS = {kind: role for role, kind in SERIES.items()} | {"task": "name", "number": "id"}
# These settle which rows are tasks, and are never counted as read.
_OF_ROWS = ("level", "kind", "setup")
_PLURALS = {"station_time": "stations", "model": "models", "observation": "observations", "worker": "workers"}
_SUMS = ("time", "predecessors", "successors", "allowance")


def columns_by_role(table: Proposal) -> dict[str, str]:
    """The headers that each thing was read from."""
    found = {}
    for role, columns in table.roles.items():
        if own := [column.header for column in columns if column not in table.notes.unread]:
            own = own[:1] if role in ("product", "unit") else own
            found[_PLURALS.get(role, role)] = ("+" if role in _SUMS else ", ").join(own)
    return found


def frame_of(sheet: Sheet, options: Options) -> dict[str, Any]:
    """The fields of a mapping that are known before the headers are."""
    frame = {"format": FORMAT, "sheet": sheet.name, "range": options.get("range")}
    others = {
        name: value
        for name, value in options.items()
        if name not in _OWN_FIELDS and (value.lower() == NO_COLUMN or "_column" not in name)
    }
    stated = {name: value for name, value in frame.items() if value is not None}
    return stated | {"transpose": options.get("transpose") == "yes", "options": others}


def mapping_of(table: Proposal, *, is_read: bool) -> dict[str, Any]:
    """For a table that was refused, the columns that were not reached have the roles of their headers."""
    document, units = frame_of(table.sheet, table.options), _units(table)
    if units:
        document["options"].pop("time_unit", None)
    given = {column: role for role, own in reversed(table.roles.items()) for column in own}
    given |= dict.fromkeys(table.notes.unread, NO_COLUMN)
    columns = [
        {"column": column_letter(column.index), "header": column.header}
        | {"role": given.get(column) or _role_if_unread(table, column, is_read)}
        | ({"unit": units[column]} if column in units else {})
        for column in table.columns
    ]
    stated = table.layout.rows
    guessed = {
        n: each for n, each in table.row_roles.items() if each != stated.get(n) and each.role != "task"
    }
    return document | {
        "header_row": shown(table.header.row.number),
        "columns": columns,
        "other_columns": NO_COLUMN if is_read else GUESS,
        "rows": _rows(table.sheet, stated),
        "guessed_rows": _rows(table.sheet, guessed),
    }


def _role_if_unread(table: Proposal, column: Column, is_read: bool) -> str:
    role = _ROLES_OF_KINDS.get(table.kinds[column] or "", table.kinds[column])
    if role in (None, NO_COLUMN) or role in _OF_ROWS or not is_read:
        return role if role and role in COLUMN_ROLES else NO_COLUMN
    # A column that is empty today, such as Deleted, may matter in the next file.
    return NO_COLUMN if table.entries(column) else GUESS


def _units(table: Proposal) -> dict[Column, str]:
    """A unit in the mapping would outrank the cells' number formats, so a column with those gets none."""
    units = {}
    for source in (*table.times.sources, *table.times.observations) if table.times else ():
        column, unit = source.column, "d" if source.unit in vocabulary.WORDS["days"] else source.unit
        has_formats = any(isinstance(row.cell(column.index), Measure) for row in table.rows)
        if unit and unit in (*UNIT_SECONDS, "d") and (column in table.layout.units or not has_formats):
            units[column] = unit
    return units


def _rows(sheet: Sheet, roles: Mapping[int, RowRole]) -> list[dict[str, Any]]:
    return [_row(row, roles[row.number]) for row in sheet.rows if row.number in roles]


def _row(row: Row, own: RowRole) -> dict[str, Any]:
    listed = {"row": shown(row.number), "text": words_of(row), "role": own.role}
    listed |= {"refers_to": list(map(shown, own.refers_to))} if own.refers_to else {}
    return listed | ({"group": row.number // MovedRow.STRIDE + 1} if isinstance(row.number, MovedRow) else {})


def grid_of(sheet: Sheet, notes: Notes, sheet_names: list[str]) -> dict[str, Any]:
    """In the form of `GridSchema`."""
    faults: dict[int, dict[str, str]] = defaultdict(dict)
    for fault in notes.faults:
        faults[fault.row][column_letter(fault.column.index) if fault.column else ""] = fault.detail
    later = [row for row in sheet.rows[_ROWS_SHOWN:] if row.number in faults] if faults else []
    rows = [
        {
            "row": shown(row.number),
            "cells": [as_text(cell)[:_LONGEST_CELL] for cell in row.cells[:_COLUMNS_SHOWN]],
            "text": words_of(row),
            **({"left_out": notes.left_out[row.number]} if row.number in notes.left_out else {}),
            **({"faults": faults[row.number]} if row.number in faults else {}),
        }
        for row in (*sheet.rows[:_ROWS_SHOWN], *later[:_ROWS_SHOWN])
    ]
    return {"sheets": sheet_names, "row_count": len(sheet.rows), "rows": rows}
