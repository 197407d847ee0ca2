"""Reading a log: from its file, through its mapping, to checked events."""

from collections.abc import Mapping
from typing import Any

from lineshare.importing.logs import columns
from lineshare.importing.logs.request import OPTIONS
from lineshare.importing.logs.rows import Rows
from lineshare.importing.logs.sources import Source, from_records, open_log
from lineshare.importing.mappings.mapping import FORMAT
from lineshare.importing.options import NO_COLUMN, Options, Reading, RefusedTable
from lineshare.importing.sources.sheet import column_letter
from lineshare.model.errors import InvalidInput
from lineshare.model.events import EventLog

_PREVIEW_ROWS = 12


def read_log(log: Any, given: Options, mapping: Mapping[str, Any]) -> tuple[EventLog, dict[str, Any]]:
    """From bytes or a list of records: the events, and the grid of a preview. A refusal has both so far."""
    stated = {name: str(mapping[name]) for name in ("sheet", "header_row") if name in mapping}
    options, reading = mapping.get("options", {}) | stated | given, Reading()
    source = open_log(log, options, reading) if isinstance(log, bytes) else from_records(log)
    roles: columns.Columns = {}
    try:
        roles = columns.roles_in(source, options, dict(mapping))
        columns.check(source, roles)
        events, names = Rows(source, roles, options, reading).events()
        warnings, read = list(dict.fromkeys(reading.warnings)), _mapping(source, roles, options, reading)
        return EventLog(events, *names, warnings, read), _grid(source, reading)
    except InvalidInput as error:
        refused = error if isinstance(error, RefusedTable) else RefusedTable(error.faults)
        refused.mapping, refused.grid = _mapping(source, roles, options, reading), _grid(source, reading)
        raise refused from None


def _mapping(source: Source, roles: columns.Columns, options: Options, reading: Reading) -> dict[str, Any]:
    role_at = {index: role for role, index in roles.items()}
    listed = [
        {
            "column": column_letter(at),
            **({"header": header} if header else {}),
            "role": role_at.get(at, NO_COLUMN),
        }
        for at, header in enumerate(source.headers)
    ]
    kept = {name: options[name] for name in OPTIONS if name in options and not name.endswith("_column")}
    return {"format": FORMAT, "columns": listed, "options": kept}


def _grid(source: Source, reading: Reading) -> dict[str, Any]:
    rows = enumerate(source.sample[:_PREVIEW_ROWS], reading.header_row + 1)
    shown = [{"row": number, "cells": [cell[:80] for cell in row], "text": ""} for number, row in rows]
    return {"sheets": reading.sheets, "row_count": len(shown), "rows": shown}
