"""Rows that are no tasks: totals, summary figures, headings and notes."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from lineshare.formats.tables import vocabulary
from lineshare.formats.tables.identity import Labels
from lineshare.formats.tables.options import UNIT_SECONDS, quoted
from lineshare.formats.tables.sheet import Row, as_text
from lineshare.formats.tables.table import Table
from lineshare.formats.tables.times import Seconds, TimeColumn, Times
from lineshare.formats.tables.vocabulary import WORDS, key

_EAST_ASIAN_TOTAL = re.compile("|".join(w for w in WORDS["total"] if not w.isascii() and len(w) > 1))


def total_label(text: str) -> str | None:
    """What stands beside a word for a total, if there is one: nothing in `Total time`, `s1` in `S1 Total`."""
    parts = vocabulary.words(text)
    for size in (2, 1):
        for word, rest in ((parts[:size], parts[size:]), (parts[-size:], parts[:-size])):
            if "".join(word) in WORDS["total"]:
                about_times = vocabulary.meaning(" ".join(rest)).role in ("time", "other_time")
                return "" if about_times else "".join(rest)
    rest_of_text, found = _EAST_ASIAN_TOTAL.subn("", "".join(parts))
    return ("" if vocabulary.meaning(rest_of_text).role == "time" else rest_of_text) if found else None


@dataclass
class _Sum:
    value: float = 0.0
    rounding: float = 0.0
    count: int = 0

    def add(self, time: Seconds | None) -> None:
        if time:
            # A whole number is taken as exact, or a wrong total of whole seconds would pass.
            is_whole = 2 * time.rounding >= UNIT_SECONDS[time.unit]
            self.value += time.value
            self.rounding += 0 if is_whole else min(time.rounding, time.value / 100)
            self.count += 1

    def matches(self, total: Seconds) -> bool:
        slack = self.rounding + min(total.rounding, total.value / 100) + 1e-9 * total.value
        return abs(self.value - total.value) <= slack


@dataclass
class Outline:
    """What the rows that are no tasks say."""

    totals: list[Row] = field(default_factory=list)
    headings: dict[int, str] = field(default_factory=dict)
    """By row number: the station that starts there."""


def drop_non_tasks(table: Table, times: Times, labels: Labels) -> Outline:
    outline, reasons = Outline(), {}
    timed = [row for row in table.rows if not times.is_blank(row)]
    ids_are_usual = 2 * sum(bool(table.text(row, labels.id)) for row in timed) > len(timed)
    stations = {key(table.text(row, labels.station)) for row in timed}
    all_rows = sum(times.peek(row) or 0 for row in timed)
    rows, since_total, is_past_the_end = table.rows, 0.0, False
    for at, row in enumerate(rows):
        own_id, name = (as_text(row.cell(c.index)) if c else "" for c in (labels.id, labels.name))
        texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
        lacks_id = ids_are_usual and (not own_id or total_label(own_id) is not None)
        time = times.peek(row)
        adds_up = bool(time) and any(
            abs(s - (time or 0)) <= 1e-6 * s for s in (since_total, all_rows - (time or 0))
        )
        labelled = [own_id, name, table.text(row, labels.station)] if name else texts
        rests = [rest for text in labelled if text and (rest := total_label(text)) is not None]
        is_bare = bool(labels.id or labels.name) and not own_id and not name
        is_outermost = at == len(rows) - 1 or at == 0
        if (
            any(rest in stations or not rest or vocabulary.is_numbered_station(rest) for rest in rests)
            or (rests and (lacks_id or not name or (adds_up and not own_id)))
            or (adds_up and (is_bare or (lacks_id and is_outermost and len(timed) > 3)))
        ):
            outline.totals.append(row)
            reasons[row.number] = "a total"
            is_past_the_end = len(outline.totals) == 1 and at > 0 and adds_up
            since_total = 0.0
        elif (
            not (own_id and name)
            and key(own_id or name or "".join(texts[:1])) in WORDS["summary"]
            and (lacks_id or outline.totals or not ids_are_usual or key(own_id) in WORDS["summary"])
        ):
            reasons[row.number] = f"a summary figure: {own_id or name or texts[0]:.80}"
        elif times.is_blank(row) and (heading := _heading(table, row, labels)):
            outline.headings[row.number] = heading
            reasons[row.number] = "a station's heading"
        elif _is_note(table, times, row, labels, ids_are_usual, is_past_the_end):
            reasons[row.number] = "a heading or a note"
        else:
            since_total += time or 0
            if adds_up and at == len(rows) - 1 and len(timed) > 4:
                table.warn(
                    f"Row {row.number} was read as a task, but its time is the sum of the rows above it. "
                    "If it is a total, leave it out with the option skip_rows."
                )
    table.leave_out(reasons)
    return outline


def _heading(table: Table, row: Row, labels: Labels) -> str | None:
    filled = [as_text(cell) for cell in row.cells if cell != ""]
    if len(filled) != 1:
        return None
    if labels.station:
        return filled[0] if row.cell(labels.station.index) != "" and len(filled[0]) <= 40 else None
    first = re.split(r"\s*[:–—]\s*|\s+-\s+", filled[0])[0]
    return (
        filled[0] if vocabulary.is_numbered_station(first) and len(key(first)) > 2 + first.isascii() else None
    )


def _is_note(table: Table, times: Times, row: Row, labels: Labels, has_ids: bool, past_end: bool) -> bool:
    """A row that might be a task whose time was forgotten is never a note."""
    own_id, name = (as_text(row.cell(c.index)) if c else "" for c in (labels.id, labels.name))
    is_alone = sum(cell != "" for cell in row.cells) == 1
    if not times.is_blank(row):
        return past_end and has_ids and not own_id and times.peek(row) is None
    if not own_id and not name:
        return bool(labels.id or labels.name) and not (
            labels.station and row.cell(labels.station.index) != ""
        )
    is_prose_for_id = labels.name is not None and (
        " " in own_id or len(own_id) > 12 or (own_id.isalpha() and len(own_id) > 3)
    )
    is_footer = row is table.rows[-1] and len(table.rows) > 1 and row.number > table.rows[-2].number + 1
    is_remark = re.match(r"[*#]|[^\W\d_][^:]{1,20}: ", own_id or name) is not None
    return is_alone and (past_end or is_footer or is_remark or is_prose_for_id)


def check_totals(table: Table, times: Times, totals: list[Row], labels: Labels) -> None:
    """Warn of a total that is the sum neither of all tasks, nor of a station's, nor of the rows beside it."""
    for source in times.sources if totals else ():
        everything, blocks = _Sum(), [_Sum() for _ in range(len(totals) + 1)]
        by_station: dict[str, _Sum] = defaultdict(_Sum)
        block = 0
        for row in table.rows:
            while block < len(totals) and totals[block].number < row.number:
                block += 1
            for total in (everything, blocks[block], by_station[key(table.text(row, labels.station))]):
                total.add(source.peek(row))
        for at, row in enumerate(totals):
            named = [total_label(cell) or key(cell) for cell in map(as_text, row.cells) if cell]
            sums = [
                everything,
                blocks[at],
                blocks[at + 1],
                *(by_station[n] for n in named if n in by_station),
            ]
            stated = source.peek(row)
            if stated and not any(total.matches(stated) for total in sums if total.count or not stated.value):
                nearest = min(sums, key=lambda total: abs(total.value - stated.value))
                if everything.count or stated.value:
                    _warn_of_total(table, source, row, stated, nearest)


def _warn_of_total(table: Table, source: TimeColumn, row: Row, stated: Seconds, found: _Sum) -> None:
    written, added = (f"{value / UNIT_SECONDS[stated.unit]:.10g}" for value in (stated.value, found.value))
    table.warn(
        f"The total in row {row.number}, column {quoted([source.column.header])}, "
        f"is {written} {stated.unit}, but the tasks add up to {added} {stated.unit}. Is a row missing?"
    )
