"""From a log's columns to its events. Warnings are stored with the result, so they quote no cell."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lineshare.importing.lines.stations import station_key
from lineshare.importing.logs.columns import Columns, name_of
from lineshare.importing.logs.instants import Instants, instants, is_clock_alone, lengths, on_one_clock
from lineshare.importing.logs.request import STAMPS
from lineshare.importing.logs.sources import Source
from lineshare.importing.logs.words import PASSED, event_named, is_placeholder
from lineshare.importing.options import Ambiguous, Options, Reading, quoted, refusal
from lineshare.importing.sources.sheet import trim
from lineshare.importing.tables.dates import DAY
from lineshare.importing.vocabulary import key
from lineshare.model import limits
from lineshare.model.errors import InvalidInput
from lineshare.model.events import (
    DONE,
    EVENT,
    EVENTS,
    FINISH,
    LEAVE,
    REMOVE,
    SCRAP,
    START,
    Flags,
    Floats,
    Ints,
)
from lineshare.model.wording import counted

_UNKNOWN, _BLANK, _PASSED = -1, -2, -3
_CODES = {None: _UNKNOWN, PASSED: _PASSED} | {name: code for code, name in enumerate(EVENTS)}
_MOST_LEFT_OUT = 0.3
_MOST_NAMES = {"station": limits.MAX_STATIONS, "model": limits.MAX_MODELS, "task": limits.MAX_TASKS}
_FAR_OFF = 60 * DAY


class Rows:
    """The columns that have a role."""

    def __init__(self, source: Source, roles: Columns, options: Options, reading: Reading) -> None:
        self._options, self._reading, self._warnings = options, reading, reading.warnings
        self._headers = {role: name_of(source, index) for role, index in roles.items()}
        frame = source.columns(sorted(roles.values()))
        self._cells, self._count = {role: frame.pop(index) for role, index in roles.items()}, len(frame)

    def events(self) -> tuple[Any, tuple[list[str], list[str], list[str]]]:
        """In the order of time; and the names of the stations, models and tasks."""
        rows, names = np.zeros(self._count, EVENT), {}
        for role in ("unit", "station", "model", "task"):
            rows[role], names[role] = self._coded(role)
        is_used = (rows["unit"] >= 0) & (rows["station"] >= 0)
        self._leave_out(~is_used, "name no unit or no station", "unit_column")
        self._leave_out(
            unread := is_used & _has_no_true_id(rows, names["unit"]),
            "have a scanner's stand-in for an id",
            "unit_column",
        )
        is_used &= ~unread & self._on_the_line(rows["station"])
        events = np.concatenate([rows[is_used & own] for own in self._stamped(rows, is_used)])
        if not np.isin(events["kind"], (FINISH, LEAVE)).any():
            cause = (
                "The log does not say when any unit was finished or left a station, and starts alone cannot "
                "be fitted."
            )
            raise Ambiguous(cause, "finish_events" if "event" in self._headers else "finish_column", ())
        events["time"] -= self._clock_offsets(names["station"])[events["station"]]
        events = events[np.argsort(events["time"], kind="stable")]
        return self._without_strays(events), (names["station"], names["model"], names["task"])

    def _stamped(self, rows: Any, is_used: Flags) -> Iterator[Flags]:
        """For each event that a row may hold: writes it into `rows`, and gives those that hold it."""
        stamps, is_timed = [role for role in STAMPS if role in self._headers], np.zeros(self._count, np.bool_)
        kinds, results = self._kinds("event", rows["task"] >= 0), self._kinds("result", is_timed)
        example = next(iter(self._cells[stamps[0]].dropna()), "")
        for role, read in self._instants(stamps):
            rows["time"], offsets = on_one_clock(read, self._options, self._warnings)
            rows["offset"] = np.nan_to_num(offsets, posinf=0, neginf=0) / 60
            is_timed |= ~np.isnan(rows["time"])
            is_sound = np.abs(rows["time"]) < 1e10
            if role == "time" and np.isin(kinds, (START, FINISH, LEAVE)).any():
                # After a start, a verdict on the unit is its finish.
                has_finishes, kinds = FINISH in kinds, kinds.copy()
                kinds[kinds == _PASSED] = _BLANK if has_finishes else FINISH
                rows["kind"] = np.where(kinds == FINISH, self._end(LEAVE in kinds), kinds)
                yield is_sound & (kinds >= 0)
                has_ended = np.isin(kinds, (FINISH, LEAVE))
            else:
                rows["kind"] = {"start": START, "leave": LEAVE}.get(role, -1)
                if role in ("time", "finish"):
                    rows["kind"] = self._end("leave" in stamps, is_bare=role == "time")
                yield (has_ended := is_sound & (kinds != DONE) & (kinds != REMOVE))
                if role == "start" or (role == "finish" and "leave" in stamps):
                    continue
                rows["kind"] = kinds
                yield is_sound & (kinds >= SCRAP)
            rows["kind"] = SCRAP
            yield is_sound & has_ended & (results == SCRAP)
        self._leave_out(
            ~is_timed & is_used, "have no time that can be read", "", f" One is {quoted(example)}."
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
        if role not in self._cells:
            return np.full(self._count, -1), []
        codes, written = pd.factorize(self._cells.pop(role))
        texts = [trim(text).encode(errors="replace").decode()[: limits.MAX_ID_LENGTH] for text in written]
        if len(texts) > _MOST_NAMES.get(role, self._count):
            cause = (
                f"{quoted(self._headers[role])} has more than {_MOST_NAMES[role]:,} values, too many to be "
                f"the {role}s."
            )
            if role == "station" or f"{role}_column" in self._options:
                raise Ambiguous(cause, f"{role}_column", ())
            self._warnings.append(f"{cause} It was not read.")
            return np.full(self._count, -1), []
        keys = [(station_key(text) if role == "station" else text) if text else None for text in texts]
        alike, distinct = pd.factorize(np.array(keys, object))
        first_spelling = dict(zip(alike.tolist()[::-1], texts[::-1], strict=True))
        return np.append(alike, -1)[codes], [first_spelling[code] for code in range(len(distinct))]

    def _on_the_line(self, stations: Ints) -> Flags:
        """Lines whose stations have the same names would be taken for one."""
        codes, lines = self._coded("line")
        if wanted := self._options.get("only_line"):
            if key(wanted) not in (known := [key(name) for name in lines]):
                raise Ambiguous(
                    f"The log has no line {quoted(wanted)}.", "only_line" if lines else "line_column", lines
                )
            return np.asarray(codes == known.index(key(wanted)))
        is_named = (codes >= 0) & (stations >= 0)
        if len(np.unique(codes[is_named] * (stations.max() + 1) + stations[is_named])) > 1.5 * len(
            np.unique(stations)
        ):
            raise Ambiguous(
                f"{quoted(self._headers['line'])} names several lines with the same stations.",
                "only_line",
                lines,
            )
        return np.ones(self._count, np.bool_)

    def _kinds(self, role: str, has_task: Flags) -> Ints:
        codes, written = self._coded(role)
        lists = {name: self._options.get(f"{name}_events", "").split(",") for name in EVENTS}
        stated = {key(word): name for name, words in lists.items() for word in words if word.strip()}
        meanings = [stated.get(key(word)) or event_named(word) for word in written]
        kinds: Ints = np.array([*(_CODES[each] for each in meanings), _BLANK])[codes]
        is_done = np.array([*(key(word) == "done" for word in written), False])[codes]
        kinds[is_done & (has_task | ("task" in self._headers and (kinds[~is_done] == FINISH).any()))] = DONE
        unknown = [word for word, meaning in zip(written, meanings, strict=True) if not meaning]
        is_stamp = np.isin(kinds, (START, FINISH, LEAVE))
        if role == "event" and "time" in self._headers and unknown and len(written) > 1:
            lacks_ends = not np.isin(kinds, (FINISH, LEAVE, _PASSED)).any() and (
                is_stamp.any() or unknown[1:]
            )
            if lacks_ends or (is_stamp.any() and (kinds == _UNKNOWN).mean() > 0.7):
                cause = (
                    f"It is not known what these events mean: {quoted(*unknown)}. List those that begin a "
                    "visit in start_events, and those that throw a unit out in scrap_events."
                )
                raise Ambiguous(cause, "finish_events", unknown)
        if unknown and len(written) > 1:
            fate = (
                "They were left out"
                if role == "event" and is_stamp.any() and "time" in self._headers
                else "They count as good"
            )
            some = self._some(kinds == _UNKNOWN, f"have an unknown word under {quoted(self._headers[role])}")
            self._warnings.append(f"{some} {fate}. If it means scrap, list it in scrap_events.")
        return kinds

    def _instants(self, stamps: list[str]) -> Iterator[tuple[str, Instants]]:
        dates, starts = self._cells.pop("date", None), None
        for role in stamps:
            cells = self._cells.pop(role)
            if dates is not None:
                cells = dates.str.replace("[T ]00:00:00$", "", regex=True) + " " + cells
            elif any(map(is_clock_alone, cells.dropna()[:5])):
                raise Ambiguous(
                    f"The times under {quoted(self._headers[role])} have no date.", "date_column", ()
                )
            read = instants(cells, self._headers[role], self._options)
            if dates is not None and starts:
                # The row's date is that of its start, and a visit may pass midnight.
                read.clock[read.clock < starts.clock - DAY / 2] += DAY
            starts = read if role == "start" else starts
            yield role, read
        if stamps == ["start"] and starts and "duration" in self._cells:
            seconds = lengths(self._cells.pop("duration"), self._headers["duration"], self._options)
            yield "finish", starts._replace(clock=starts.clock + seconds)

    def _clock_offsets(self, stations: list[str]) -> Floats:
        offsets, known = np.zeros(len(stations)), [station_key(name) for name in stations]
        for entry in filter(str.strip, self._options.get("clock_offsets", "").split(",")):
            found = re.fullmatch(r"(.+)=\s*([+-]?\d{1,8}(?:\.\d+)?)\s*", entry)
            if not found or station_key(found[1]) not in known:
                raise refusal(
                    "/clock_offsets",
                    f"{quoted(entry)} is not a station of the log with its seconds, as in OP30=40.",
                )
            offsets[known.index(station_key(found[1]))] = float(found[2])
        return offsets

    def _without_strays(self, events: Any) -> Any:
        """Systems write a date such as 1970 or 2099 where they have none."""
        groups = np.cumsum(np.diff(events["time"], prepend=events["time"][0]) > _FAR_OFF)
        if strays := (is_stray := np.bincount(groups)[groups] < 0.05 * len(events)).sum() * (groups[-1] < 10):
            self._warnings.append(
                f"{counted(int(strays), 'stamp')} months away from all others were left out."
            )
            return events[~is_stray]
        return events

    def _some(self, rows: Flags, what: str) -> str:
        first = int(rows.argmax()) + self._reading.header_row + 1
        return f"{int(rows.sum()):,} of {counted(self._count, 'row')} {what}; the first is row {first:,}."

    def _leave_out(self, rows: Flags, why: str, option: str, more: str = "") -> None:
        if rows.sum() > _MOST_LEFT_OUT * self._count:
            cause = self._some(rows, why) + more
            raise Ambiguous(cause, option, ()) if option else InvalidInput(cause)
        if rows.any():
            self._warnings.append(f"{self._some(rows, why)} They were left out.")


def _has_no_true_id(rows: Any, ids: Sequence[str]) -> Flags:
    """A word such as NOREAD, or any id that has far more rows than all others do."""
    counts = np.bincount(rows["unit"][rows["unit"] >= 0], minlength=len(ids))
    is_stand_in = counts > 10 * np.quantile(np.append(counts, 1), 0.9) + 20
    for code in np.argsort(counts)[-100:].tolist():
        is_stand_in[code] |= is_placeholder(ids[code])
    return np.asarray(np.append(is_stand_in, False)[rows["unit"]])
