"""Telling tasks from the rows around them: totals, summary figures, headings and notes.

A row that might be a task whose time was forgotten stays, so that it is refused rather than lost.
"""

import re
from dataclasses import dataclass

from lineshare.importing import vocabulary
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import Table
from lineshare.importing.tasks.identity import Labels
from lineshare.importing.tasks.times import Times
from lineshare.importing.vocabulary import WORDS, key, total_label

_REMARK = re.compile(r"[*#]|[^\W\d_][^:]{1,20}: ")
_LONGEST_HEADING = 40


@dataclass
class _Entry:
    row: Row
    id: str
    name: str
    station: str
    filled: list[str]
    has_time: bool
    time: float | None

    def __post_init__(self) -> None:
        texts = [self.id, self.name, self.station] if self.name else self.filled
        self.total_labels = [rest for text in texts if text and (rest := total_label(text)) is not None]

    @property
    def label(self) -> str:
        return self.name or self.id or self.filled[0]

    @property
    def has_summary_label(self) -> bool:
        if (self.id and self.name) or self.station:
            return False
        is_plan = vocabulary.meaning(self.label).role == "planned_efficiency"
        return is_plan or key(vocabulary.without_unit(self.label)) in WORDS["summary"]


class Outline:
    """Leaves those rows out of the table, and keeps what they say."""

    def __init__(self, table: Table, times: Times, labels: Labels) -> None:
        self.totals: list[Row] = []
        self.headings: dict[int, str] = {}
        """By row number: the station that starts there."""
        self._table, self._labels = table, labels
        entries = [_entry(row, times, labels) for row in table.rows]
        timed = [entry for entry in entries if entry.has_time]
        plain = [entry for entry in timed if not entry.total_labels and not entry.has_summary_label]
        self._ids_are_usual = 2 * sum(bool(entry.id) for entry in plain) >= len(plain) > 0
        names = [entry.name for entry in plain if entry.name]
        self._names_are_usual = (
            labels.name and 2 * len(names) >= len(plain) and not any(map(str.isdecimal, names))
        )
        self._fewest_cells = min((len(entry.filled) for entry in plain), default=0)
        self._stations = {key(entry.station) for entry in timed}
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
        reasons, previous = {}, table.header.row.number
        for entry in entries:
            self._is_after_gap |= entry.row.number > previous + 1
            previous = entry.row.number
            if reason := self._reason(entry, is_last=entry is entries[-1]):
                reasons[entry.row.number] = reason
            else:
                self._count_task(entry)
        table.leave_out(reasons)

    def _reason(self, entry: _Entry, *, is_last: bool) -> str | None:
        """Why the row is no task, if it is none."""
        if self._table.keeps(entry.row.number):
            return None
        lacks_id = self._ids_are_usual and (not entry.id or total_label(entry.id) is not None)
        if self._is_total(entry, lacks_id):
            self._totals_lead |= not self._task_count
            is_final = entry.row.number >= self._last_total and not self._totals_lead
            self._closed_at = entry.row.number if is_final else None
            self.totals.append(entry.row)
            self._block_time, self._block_size, self._is_after_gap = 0.0, 0, False
            return "a total"
        if self._is_sum_of_all(entry):
            self._totals_lead |= not self._task_count
            return f"the sum of the other rows: {entry.label:.80}; the option keep_rows reads it as a task"
        if entry.has_summary_label and (lacks_id or self._closed_at or entry.row.number > self._last_plain):
            return f"a summary figure: {entry.label:.80}"
        if not entry.has_time and (heading := self._heading(entry)):
            self.headings[entry.row.number] = heading
            return "a station's heading"
        stands_apart = self._is_after_gap or (self._names_are_usual and not entry.name)
        if self._closed_at and (lacks_id or (stands_apart and not entry.id and not entry.station)):
            return f"below the total: {entry.label:.80}"
        if not entry.has_time and self._is_note(entry, lacks_id, is_last):
            return f"a heading or a note: {entry.label:.80}"
        return None

    def _adds_up(self, entry: _Entry) -> bool:
        time = entry.time or 0
        return time > 0 and any(abs(s - time) <= 1e-6 * s for s in (self._block_time, self._all_time - time))

    def _is_total(self, entry: _Entry, lacks_id: bool) -> bool:
        """`Total torque check` is a task, unless its row lacks what tasks have or its time is a sum."""
        rests, adds_up = entry.total_labels, self._adds_up(entry)
        if any(not rest or rest in self._stations or vocabulary.is_numbered_station(rest) for rest in rests):
            return True
        if rests:
            return lacks_id or not entry.name or (adds_up and not entry.id and self._block_size != 1)
        is_bare = bool(self._labels.id or self._labels.name) and not entry.id and not entry.name
        return adds_up and (is_bare or (lacks_id and entry in self._ends))

    def _is_sum_of_all(self, entry: _Entry) -> bool:
        """A first or last row under any label. With few rows, one may equal the others by chance."""
        if len(self._timed) < 3 or (entry is not self._timed[0] and entry is not self._timed[-1]):
            return False
        others = [other for other in self._timed if other is not entry and not other.total_labels]
        time, rest = entry.time or 0, sum(other.time or 0 for other in others)
        if not time or abs(rest - time) > 1e-6 * time or len(others) < 2:
            return False
        if all(other.id.startswith(f"{entry.id}.") for other in others):
            return False
        if any(entry.label in other.filled and other.label != entry.label != "0" for other in others):
            return False
        shapes = {_shape(other.id) for other in others}
        has_odd_id = _shape(entry.id) not in shapes and len(shapes) == 1
        lacks_station = not entry.station and all(other.station for other in others)
        if has_odd_id or lacks_station or entry.id == "0":
            return True
        is_like_a_task = entry.id or (entry.station and any(entry.station == o.station for o in others))
        return not is_like_a_task and len({other.time for other in others}) > 2

    def _heading(self, entry: _Entry) -> str | None:
        if len(set(entry.filled)) > 1 or len(entry.label) > _LONGEST_HEADING:
            return None
        if self._labels.station:
            return entry.station or None
        start = re.split(r"\s*[:–—]\s*|\s+-\s+", entry.label)[0]
        # S1 may as well be the id of a task.
        is_spelled_out = len(key(start)) > 3 or not start.isascii()
        return entry.label if is_spelled_out and vocabulary.is_numbered_station(start) else None

    def _is_note(self, entry: _Entry, lacks_id: bool, is_last: bool) -> bool:
        if not entry.id and not entry.name:
            return bool(self._labels.id or self._labels.name) and not entry.station
        is_prose_for_id = self._labels.name is not None and re.search(r" |.{13}|^[^\W\d]{4,}$", entry.id)
        is_section = lacks_id and (self._fewest_cells > 3 or entry.name.isupper())
        is_footer = self._closed_at or (is_last and self._is_after_gap)
        if self._names_are_usual and entry.label.isdecimal() and not entry.station:
            # A spare row of a form has its number, and no name.
            return True
        return len(set(entry.filled)) == 1 and bool(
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


def _entry(row: Row, times: Times, labels: Labels) -> _Entry:
    own_id, name, station = (as_text(row.cell(column.index)) if column else "" for column in labels)
    filled, time = [as_text(cell) for cell in row.cells if cell != ""], times.peek(row)
    return _Entry(row, own_id, name, station, filled, time is not None or not times.is_blank(row), time)
