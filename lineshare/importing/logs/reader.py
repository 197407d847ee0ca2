"""Reading a log: from its file, through its mapping, to checked events."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lineshare.importing.lines.stations import station_key
from lineshare.importing.logs import columns
from lineshare.importing.logs.instants import DAY, Instants, instants, is_clock_alone, on_one_clock
from lineshare.importing.logs.request import OPTIONS, STAMPS
from lineshare.importing.logs.sources import Source, from_records, open_log
from lineshare.importing.logs.words import event_named, rank
from lineshare.importing.mappings.mapping import FORMAT
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, Reading, RefusedTable, quoted, refusal
from lineshare.importing.sources.sheet import column_letter, trim
from lineshare.importing.vocabulary import key
from lineshare.model import limits
from lineshare.model.errors import InvalidInput
from lineshare.model.events import DONE, EVENT, EVENTS, FINISH, LEAVE, REMOVE, SCRAP, START, EventLog, Ints
from lineshare.model.wording import counted

_UNKNOWN, _NO_EVENT = -1, -2
_PREVIEW_ROWS = 12
_MOST_LEFT_OUT = 0.3
_MOST_NAMES = {"station": limits.MAX_STATIONS, "model": limits.MAX_MODELS, "task": limits.MAX_TASKS}


def read_log(log: Any, given: Options, mapping: Mapping[str, Any]) -> tuple[EventLog, dict[str, Any]]:
    """From bytes or a list of records: the events, and the grid of a preview. A refusal has both so far."""
    stated = {name: str(mapping[name]) for name in ("sheet", "header_row") if name in mapping}
    options, reading = mapping.get("options", {}) | stated | given, Reading()
    source = open_log(log, options, reading) if isinstance(log, bytes) else from_records(log)
    roles: columns.Columns = {}
    try:
        roles = columns.roles_in(source, options, dict(mapping))
        columns.check(source, roles)
        return _Reader(source, roles, options, reading).read(), _grid(source, reading)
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


class _Reader:
    """Its warnings are stored with the result, so they quote no cell."""

    def __init__(self, source: Source, roles: columns.Columns, options: Options, reading: Reading) -> None:
        self._source, self._roles, self._options, self._reading = source, roles, options, reading
        self._frame = source.columns(sorted(roles.values()))
        self._rows, self._warnings = len(self._frame), reading.warnings

    def read(self) -> EventLog:
        if not self._rows:
            raise InvalidInput("The log has headers, but no rows.")
        rows, names = np.zeros(self._rows, EVENT), {}
        for role in ("unit", "station", "model", "task"):
            rows[role], names[role] = self._coded(role)
        is_placed = (rows["unit"] >= 0) & (rows["station"] >= 0)
        self._leave_out(~is_placed, "name no unit or no station")
        kinds, parts, is_timed = self._kinds(rows["task"] >= 0), [], np.zeros(self._rows, np.bool_)
        stamps = [role for role in STAMPS if role in self._roles]
        for role in stamps:
            rows["time"], offsets = on_one_clock(self._instants(role), self._options, self._warnings)
            rows["offset"], is_timed = (
                np.nan_to_num(offsets, posinf=0, neginf=0) / 60,
                is_timed | ~np.isnan(rows["time"]),
            )
            is_sound = is_placed & (np.abs(rows["time"]) < 1e10)
            if role == "time" and np.isin(kinds, (START, FINISH, LEAVE)).any():
                self._leave_out(
                    kinds == _UNKNOWN, "have an event that means nothing here", "finish_events", self._unknown
                )
                rows["kind"] = np.where(kinds == FINISH, self._end(LEAVE in kinds), kinds)
                parts.append(rows[is_sound & (kinds >= 0)])
                continue
            rows["kind"] = (
                {"start": START, "leave": LEAVE}.get(role)
                if role in ("start", "leave")
                else self._end("leave" in stamps, is_bare=role == "time")
            )
            parts.append(rows[is_sound & (kinds != DONE) & (kinds != REMOVE)])
            if role == stamps[-1]:
                rows["kind"] = kinds
                parts.append(rows[is_sound & (kinds >= SCRAP)])
        self._leave_out(~is_timed & is_placed, "have no time that can be read", f"{stamps[0]}_column")
        events = np.concatenate(parts)
        if not np.isin(events["kind"], (FINISH, LEAVE)).any():
            raise Ambiguous(
                "The log does not say when any unit was finished or left a station.",
                "finish_events" if "event" in self._roles else "finish_column",
                (),
            )
        mapping = _mapping(self._source, self._roles, self._options, self._reading)
        in_order = events[np.argsort(events["time"], kind="stable")]
        return EventLog(
            in_order,
            names["station"],
            names["model"],
            names["task"],
            list(dict.fromkeys(self._warnings)),
            mapping,
        )

    def _end(self, has_leaves: bool, *, is_bare: bool = False) -> int:
        """What the stamp at the end of a visit means."""
        stamp = self._options.get("stamp")
        if is_bare and not stamp:
            cause = (
                "The log has one stamp for each visit, and does not say whether the unit was then finished "
                "or had left."
            )
            raise Ambiguous(cause, "stamp", ("finish", "leave"))
        if stamp == "leave" and has_leaves:
            raise refusal("/stamp", "The log has both finishes and leaves, so it takes no stamp.", "conflict")
        return LEAVE if stamp == "leave" else FINISH

    def _coded(self, role: str) -> tuple[Ints, list[str]]:
        """Each cell's number among the column's names, or -1. Spellings of one name count as one."""
        if role not in self._roles:
            return np.full(self._rows, -1), []
        codes, written = pd.factorize(self._frame.pop(self._roles[role]))
        texts = [trim(text).encode(errors="replace").decode()[: limits.MAX_ID_LENGTH] for text in written]
        if len(texts) > _MOST_NAMES.get(role, self._rows):
            if role != "station" and f"{role}_column" not in self._options:
                self._warnings.append(
                    f"{self._header(role)} has too many values to be the {role}s, and was not read."
                )
                return np.full(self._rows, -1), []
            raise Ambiguous(
                f"{self._header(role)} has more than {_MOST_NAMES[role]:,} {role}s.", f"{role}_column", ()
            )
        alike, keys = pd.factorize(
            np.array(
                [(text and (station_key(text) if role == "station" else text)) or None for text in texts],
                object,
            )
        )
        first_spelling = dict(zip(alike.tolist()[::-1], texts[::-1], strict=True))
        return np.append(alike, -1)[codes], [first_spelling[code] for code in range(len(keys))]

    def _header(self, role: str) -> str:
        return quoted(columns.name_of(self._source, self._roles[role]))

    def _kinds(self, has_task: Any) -> Ints:
        codes, written = self._coded("event")
        stated = {
            key(word): name
            for name in EVENTS
            for word in self._options.get(f"{name}_events", "").split(",")
            if word.strip()
        }
        meanings = [stated.get(key(word)) or event_named(word) for word in written]
        self._unknown = [word for word, meaning in zip(written, meanings, strict=True) if not meaning]
        kinds: Ints = np.array([*(EVENTS.index(each) if each else _UNKNOWN for each in meanings), _NO_EVENT])[
            codes
        ]
        is_done = np.array([*(key(word) == "done" for word in written), False])[codes]
        kinds[is_done & (has_task | ("task" in self._roles and (kinds[~is_done] == FINISH).any()))] = DONE
        is_of_events = (
            len(written) > 1 and rank(self._source.headers[self._roles["event"]], "event") is not None
        )
        if (
            is_of_events
            and "time" in self._roles
            and len(self._unknown) > 1
            and not np.isin(kinds, (FINISH, LEAVE)).any()
        ):
            cause = (
                f"It is not known what the events under {self._header('event')} mean. With start_events, "
                "list those that begin a visit."
            )
            raise Ambiguous(cause, "finish_events", self._unknown)
        return kinds

    def _instants(self, role: str) -> Instants:
        cells, name = self._frame.pop(self._roles[role]), columns.name_of(self._source, self._roles[role])
        if "date" not in self._roles:
            if any(map(is_clock_alone, cells.dropna()[:5])):
                raise Ambiguous(f"The times under {quoted(name)} have no date.", "date_column", ())
            return instants(cells, name, self._options)
        dates = self._frame[self._roles["date"]].str.replace("[T ]00:00:00$", "", regex=True)
        read = instants(dates + " " + cells, name, self._options)
        if role == "start":
            self._starts = read.clock
        elif "start" in self._roles:
            # The row's date is that of its start, and a visit may pass midnight.
            read.clock[read.clock < self._starts - DAY / 2] += DAY
        return read

    def _leave_out(self, rows: Any, why: str, option: str = "", choices: Any = ()) -> None:
        if count := int(rows.sum()):
            first = int(rows.argmax()) + self._reading.header_row + 1
            cause = f"{count:,} of {counted(self._rows, 'row')} {why}; the first is row {first:,}."
            if count > (1 - _MOST_LEFT_OUT if choices else _MOST_LEFT_OUT) * self._rows:
                raise Ambiguous(cause, option or "unit_column", choices)
            self._warnings.append(f"{cause} They were left out.")
