"""The file formats of the line balancing literature: Scholl's .IN2, the tagged .alb, and ALWABP's."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_NAME_LENGTH, MAX_STATIONS, MAX_TASKS

_COUNT, _TIMES, _ARCS, _END = "number of tasks", "task times", "precedence relations", "end"
# These describe the experiment, not the line: a target and a station count belong to the request.
_SKIPPED_SECTIONS = ("cycle time", "order strength", "number of stations")
_WHOLE = r"[0-9]{1,9}"
_TIME = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_SEPARATOR = r"(?:\s*[,;:]\s*|\s+)"


class _Row(NamedTuple):
    number: int
    text: str

    def fault(self, detail: str) -> InvalidInput:
        return InvalidInput(f"Line {self.number}: {detail}")

    def read(self, pattern: str, expected: str) -> tuple[str, ...]:
        match = re.fullmatch(pattern, self.text)
        if match is None:
            raise self.fault(f"expected {expected}, but found {self.text!r:.60}.")
        return match.groups()


def read_benchmark_file(data: bytes, filename: str) -> dict[str, Any]:
    """The line document, with no stations. The content tells which format it is."""
    rows = list(_rows(data))
    if not rows:
        raise InvalidInput("The file is empty.")
    workers: list[dict[str, Any]] = []
    if rows[0].text.startswith("<"):
        times, arcs = _read_alb(rows)
    elif len(rows) > 1 and len(rows[1].text.split()) > 1:
        times, workers, arcs = _read_alwabp(rows)
    else:
        times, arcs = _read_in2(rows)
    predecessors: dict[int, dict[str, None]] = {task: {} for task in times}
    for row in arcs:
        before, after = map(
            int, row.read(f"({_WHOLE}){_SEPARATOR}({_WHOLE})", "two task numbers such as 1,2")
        )
        for task in (before, after):
            if task not in times:
                raise row.fault(f"there is no task {task}.")
        predecessors[after][str(before)] = None
    tasks = [
        {"id": str(task), "time": time}
        | ({"predecessors": list(predecessors[task])} if predecessors[task] else {})
        for task, time in times.items()
    ]
    name = PurePath(filename).stem.encode(errors="replace").decode()
    return {"name": name[:MAX_NAME_LENGTH], "tasks": tasks} | ({"workers": workers} if workers else {})


def benchmark_warnings(data: bytes) -> list[str]:
    """Of a file that was read. Only .IN2 usually has the mark, which is optional."""
    rows = list(_rows(data))
    is_in2 = not rows[0].text.startswith("<") and len(rows[1].text.split()) == 1
    return ["The file has no end mark -1,-1, so it may be cut short."] * (is_in2 and _end_mark(rows) is None)


def _rows(data: bytes) -> Iterator[_Row]:
    text = data.decode(json.detect_encoding(data), "replace")
    for number, row in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if stripped := row.strip().strip("\ufeff\x1a\x00").strip():
            yield _Row(number, stripped)


def _read_in2(rows: list[_Row]) -> tuple[dict[int, float], list[_Row]]:
    count, end = _task_count(rows[0]), _end_mark(rows)
    # A decimal comma is not read here: it would let a missing time swallow the first relation.
    pattern = f"({_TIME.replace(',', '')})"
    times = {
        task: _time(row, row.read(pattern, f"the time of task {task} of {count}")[0])
        for task, row in enumerate(rows[1 : count + 1], 1)
    }
    if len(times) < count:
        raise rows[-1].fault(f"the file announces {count:,} tasks, but ends after {len(times):,}.")
    return times, rows[count + 1 : end]


def _end_mark(rows: list[_Row]) -> int | None:
    return next((at for at, row in enumerate(rows) if re.match(f"-1{_SEPARATOR}-1(?![0-9])", row.text)), None)


def _read_alwabp(rows: list[_Row]) -> tuple[dict[int, float], list[dict[str, Any]], list[_Row]]:
    """A row for each task with a time for each worker. A task's own time is the least of them."""
    count, width = _task_count(rows[0]), len(rows[1].text.split())
    if width > MAX_STATIONS:
        raise rows[1].fault(f"it has times for {width:,} workers; the limit is {MAX_STATIONS:,}.")
    if len(rows) <= count:
        raise rows[-1].fault(f"the file announces {count:,} tasks, but ends after {len(rows) - 1:,}.")
    table = []
    for task, row in enumerate(rows[1 : count + 1], 1):
        cells = row.text.split()
        if len(cells) != width or not all(re.fullmatch(f"(?i)inf|{_TIME}", cell) for cell in cells):
            raise row.fault(f"expected {width} times of task {task} of {count}, but found {row.text!r:.60}.")
        table.append([None if cell.lower() == "inf" else _time(row, cell) for cell in cells])
    times = {task: min((t for t in row if t is not None), default=0) for task, row in enumerate(table, 1)}
    workers = [
        {"id": f"W{number}", "times": {str(task): time for task, time in enumerate(column, 1)}}
        for number, column in enumerate(zip(*table, strict=True), 1)
    ]
    # Some published files lack the end mark.
    return times, workers, rows[count + 1 : _end_mark(rows)]


def _read_alb(rows: list[_Row]) -> tuple[dict[int, float], list[_Row]]:
    sections = _sections(rows)
    for tag in (_COUNT, _TIMES):
        if not sections.get(tag):
            raise rows[-1].fault(f"the section <{tag}> is missing or empty.")
    count_row, *surplus = sections[_COUNT]
    if surplus:
        raise surplus[0].fault(f"<{_COUNT}> holds more than one number.")
    count = _task_count(count_row)
    times: dict[int, float] = {}
    for row in sections[_TIMES]:
        task, time = row.read(f"({_WHOLE}){_SEPARATOR}({_TIME})", "a task number and its time")
        if int(task) in times:
            raise row.fault(f"task {task} has a time already.")
        times[int(task)] = _time(row, time)
    if len(times) != count:
        raise count_row.fault(f"the file announces {count:,} tasks, but <{_TIMES}> lists {len(times):,}.")
    return times, sections.get(_ARCS, [])


def _sections(rows: list[_Row]) -> dict[str, list[_Row]]:
    sections: dict[str, list[_Row]] = {}
    tag = ""
    for row in rows:
        if row.text.startswith("<"):
            tag = " ".join(row.read("<(.*)>", "a tag such as <task times>")[0].lower().split())
            if tag == _END:
                return sections
            if tag in sections:
                raise row.fault(f"the section {row.text:.60} appears twice.")
            sections[tag] = []
        elif tag in (_COUNT, _TIMES, _ARCS, *_SKIPPED_SECTIONS):
            sections[tag].append(row)
        else:
            raise row.fault(f"the section <{tag:.60}> is not supported; only simple line balancing data is.")
    raise rows[-1].fault(f"the file ends without <{_END}>, so it may be cut short.")


def _task_count(row: _Row) -> int:
    count = int(row.read(f"({_WHOLE})", "the number of tasks")[0])
    if not 1 <= count <= MAX_TASKS:
        raise row.fault(f"the number of tasks must be from 1 to {MAX_TASKS:,}, not {count:,}.")
    return count


def _time(row: _Row, text: str) -> float:
    time = float(text.replace(",", "."))
    if not math.isfinite(time):
        raise row.fault("the time is too large.")
    return int(time) if time.is_integer() else time
