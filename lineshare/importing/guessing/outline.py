"""Telling tasks from the rows around them: totals, summary figures, headings and notes.

A row that might be a task whose time was forgotten stays, so that it is refused rather than lost.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.times import Times
from lineshare.importing.options import NO_COLUMN, Ambiguous
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import RowRole
from lineshare.importing.vocabulary import WORDS, key, total_label

_REMARK = re.compile(r"[*#]|[^\W\d_][^:]{1,20}: ")
_LONGEST_HEADING = 40


@dataclass(eq=False)
class _Entry:
    row: Row
    id: str
    name: str
    station: str
    has_time: bool
    time: float | None

    def __post_init__(self) -> None:
        texts = (self.id, self.name, self.station) if self.name else self.row.filled
        self.total_labels = [rest for rest in map(total_label, texts) if rest is not None]

    @property
    def label(self) -> str:
        return self.name or self.id or self.row.filled[0]

    @property
    def has_summary_label(self) -> bool:
        if (self.id and self.name) or self.station:
            return False
        is_plan = vocabulary.meaning(self.label).role == "planned_efficiency"
        return is_plan or key(vocabulary.without_unit(self.label)) in WORDS["summary"]


def find_rows_around_tasks(table: Proposal, times: Times) -> None:
    """Going down the table, since a row is judged by what came before it."""
    entries = list(_entries(table, times))
    outline = _Outline(table, entries, _skipped_time(table, times))
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for entry in entries:
        if verdict := outline.judge(entry, is_last=entry is entries[-1]):
            found[verdict[0]][entry.row.number] = verdict[1]
    # Where each station has a table of its own, the first one's heading stands above the headers.
    above = table.header.above if found.get("heading") and not table.of("station") else []
    if above and vocabulary.is_station_heading(*above[-1].filled):
        found["heading"][above[-1].number] = "a station's heading"
    for role, reasons in found.items():
        table.leave_out(role, reasons)


def _skipped_time(table: Proposal, times: Times) -> float:
    skipped = (row for row in table.header.below if table.layout.rows.get(row.number) == RowRole(NO_COLUMN))
    try:
        return sum(times.peek(row) or 0 for row in skipped)
    except Ambiguous:
        return 0


class _Outline:
    def __init__(self, table: Proposal, entries: list[_Entry], skipped_time: float) -> None:
        self._table, self._skipped_time = table, skipped_time
        self._has_labels, self._has_names = bool(table.of("id", "name")), bool(table.of("name"))
        timed = [entry for entry in entries if entry.has_time]
        plain = [entry for entry in timed if not entry.total_labels and not entry.has_summary_label]
        self._ids_are_usual = 2 * sum(bool(entry.id) for entry in plain) >= len(plain) > 0
        names = [entry.name for entry in plain if entry.name]
        self._names_are_usual = 2 * len(names) >= len(plain) and not any(map(str.isdecimal, names))
        self._names_are_usual &= self._has_names
        self._fewest_cells = min((len(e.row.cells) - e.row.cells.count("") for e in plain), default=0)
        self._stations = set(map(key, {entry.station for entry in timed}))
        self._all_time = sum(entry.time or 0 for entry in timed)
        self._ends = (timed[0], timed[-1]) if len(timed) > 3 else ()
        self._timed = timed
        self._last_plain = plain[-1].row.number if plain else 0
        self._last_total = max((entry.row.number for entry in timed if entry.total_labels), default=0)
        self._block_time, self._block_size, self._task_count = 0.0, 0, 0
        self._closed_at: int | None = None
        """The row of the last total, once it is passed, where totals stand below their tasks."""
        self._totals_lead = False
        self._is_after_gap = False
        self._previous = table.header.row.number

    def judge(self, entry: _Entry, *, is_last: bool) -> tuple[str, str] | None:
        """The next row's role and the reason for it, if it is no task."""
        self._is_after_gap |= entry.row.number > self._previous + 1
        self._previous = entry.row.number
        verdict = None if self._table.keeps(entry.row.number) else self._verdict(entry, is_last)
        if verdict is None:
            self._count_task(entry)
        return verdict

    def _verdict(self, entry: _Entry, is_last: bool) -> tuple[str, str] | None:
        is_total_for_id = bool(entry.total_labels) and total_label(entry.id) is not None
        lacks_id = self._ids_are_usual and (not entry.id or is_total_for_id)
        if self._is_total(entry, lacks_id):
            self._totals_lead |= not self._task_count
            is_final = entry.row.number >= self._last_total and not self._totals_lead
            self._closed_at = entry.row.number if is_final else None
            self._block_time, self._block_size, self._is_after_gap = 0.0, 0, False
            return "total", "a total"
        if self._is_sum_of_all(entry):
            self._totals_lead |= not self._task_count
            reason = f"the sum of the other rows: {entry.label:.80}"
            return "note", f"{reason}; the option keep_rows reads it as a task"
        if entry.has_summary_label and (lacks_id or self._closed_at or entry.row.number > self._last_plain):
            return "note", f"a summary figure: {entry.label:.80}"
        if not entry.has_time and self._is_heading(entry):
            return "heading", "a station's heading"
        stands_apart = self._is_after_gap or (self._names_are_usual and not entry.name)
        if self._closed_at and (lacks_id or (stands_apart and not entry.id and not entry.station)):
            return "note", f"below the total: {entry.label:.80}"
        if not entry.has_time and self._is_note(entry, lacks_id, is_last):
            return "note", f"a heading or a note: {entry.label:.80}"
        return None

    def _adds_up(self, entry: _Entry) -> bool:
        time = entry.time or 0
        return self._is_sum(time, self._block_time) or self._is_sum(time, self._all_time - time)

    def _is_sum(self, time: float, others: float) -> bool:
        """The table's own total may take in rows that the user skips."""
        gap, slack = time - others, 1e-6 * time
        return time > 0 and (abs(gap) <= slack or abs(gap - self._skipped_time) <= slack < others)

    def _is_total(self, entry: _Entry, lacks_id: bool) -> bool:
        """`Total torque check` is a task, unless its row lacks what tasks have or its time is a sum."""
        if rests := entry.total_labels:
            is_plain = any(not r or r in self._stations or vocabulary.is_numbered_station(r) for r in rests)
            is_sum = self._adds_up(entry) and not entry.id and self._block_size != 1
            return is_plain or lacks_id or not entry.name or is_sum
        is_bare = self._has_labels and not entry.id and not entry.name
        return (is_bare or (lacks_id and entry in self._ends)) and self._adds_up(entry)

    def _is_sum_of_all(self, entry: _Entry) -> bool:
        """A first or last row under any label. With few rows, one may equal the others by chance."""
        if len(self._timed) < 3 or (entry is not self._timed[0] and entry is not self._timed[-1]):
            return False
        others = [other for other in self._timed if other is not entry and not other.total_labels]
        if len(others) < 2 or not self._is_sum(entry.time or 0, sum(other.time or 0 for other in others)):
            return False
        if all(other.id.startswith(f"{entry.id}.") for other in others):
            return False
        if any(entry.label in other.row.filled and other.label != entry.label != "0" for other in others):
            return False
        shapes = {_shape(other.id) for other in others}
        has_odd_id = _shape(entry.id) not in shapes and len(shapes) == 1
        lacks_station = not entry.station and all(other.station for other in others)
        if has_odd_id or lacks_station or entry.id == "0":
            return True
        is_like_a_task = entry.id or (entry.station and any(entry.station == o.station for o in others))
        return not is_like_a_task and len({other.time for other in others}) > 2

    def _is_heading(self, entry: _Entry) -> bool:
        if len(set(entry.row.filled)) > 1 or len(entry.label) > _LONGEST_HEADING:
            return False
        return (
            bool(entry.station) if self._table.of("station") else vocabulary.is_station_heading(entry.label)
        )

    def _is_note(self, entry: _Entry, lacks_id: bool, is_last: bool) -> bool:
        if not entry.id and not entry.name:
            return self._has_labels and not entry.station
        is_prose_for_id = self._has_names and re.search(r" |.{13}|^[^\W\d]{4,}$", entry.id)
        is_section = lacks_id and (self._fewest_cells > 3 or entry.name.isupper())
        is_footer = self._closed_at or (is_last and self._is_after_gap)
        if self._names_are_usual and entry.label.isdecimal() and not entry.station:
            # A spare row of a form has its number, and no name.
            return True
        return len(set(entry.row.filled)) == 1 and bool(
            is_prose_for_id or is_section or is_footer or _REMARK.match(entry.label)
        )

    def _count_task(self, entry: _Entry) -> None:
        doubt = None
        if self._closed_at:
            doubt = f"it stands below the last total, in row {self._closed_at}"
        elif entry in self._ends and self._adds_up(entry) and self._task_count != 1:
            doubt = "its time is the sum of the other rows"
        if doubt:
            self._table.warn(
                f"Row {entry.row.number} was read as a task, but {doubt}. "
                "If it is none, leave it out with the option skip_rows."
            )
        self._block_time += entry.time or 0
        self._block_size += 1
        self._task_count += 1
        self._closed_at, self._is_after_gap = None, False


def _shape(task_id: str) -> str:
    """Alike for T1 and T12, and for A and B."""
    return "A" if len(task_id) == 1 and task_id.isalpha() else re.sub(r"\d+", "0", task_id)


def _entries(table: Proposal, times: Times) -> Iterator[_Entry]:
    """A merged cell labels only its first row."""
    labels = [
        [as_text(row.cell(column.index)) for row in table.rows] if column else [""] * len(table.rows)
        for column in map(table.one, ("id", "name", "station"))
    ]
    for row, own_id, name, station in zip(table.rows, *labels, strict=True):
        time = times.peek(row)
        yield _Entry(row, own_id, name, station, time is not None or not times.is_blank(row), time)
