"""Precedence: from a column of predecessors, of successors, or of ERPNext's sequence ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise

from lineshare.importing.identity import Labels, canonical
from lineshare.importing.options import quoted
from lineshare.importing.sheet import DateCell, Row, TimeCell, as_text
from lineshare.importing.table import Column, Table, headers
from lineshare.importing.values import Unreadable, is_blank
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.errors import InvalidInput

_MAX_LINKS = 500_000
_WRAPPING = " []{}()'\""


class _References:
    """Finds the tasks that a cell names, by id or else by name."""

    def __init__(self, table: Table, ids: list[str], labels: Labels, dropped: list[Row]) -> None:
        names = [table.text(row, labels.name).casefold() for row in table.rows]
        self._repeated = {name for name, count in Counter(names).items() if count > 1 and name}
        self._ids, self._position = ids, {task_id: at for at, task_id in enumerate(ids)}
        self._loose = {n: i for n, i in zip(names, ids, strict=True) if n and n not in self._repeated}
        self._loose |= {canonical(task_id): task_id for task_id in ids}
        self.dropped = {canonical(text): row for row in dropped if (text := table.text(row, labels.id))}
        self.ranges: list[str] = []

    def _find(self, text: str) -> str | None:
        if text in self._position:
            return text
        return self._loose.get(canonical(text)) or (
            canonical(text) if canonical(text) in self.dropped else None
        )

    def read(self, text: str, is_number: bool) -> list[str]:
        if found := self._find(text):
            return [found]
        if is_number and "." in text:
            return self._pair(text, lost_zeros=True)
        return [] if key(text) in WORDS["nothing"] else list(islice(self._listed(text), _MAX_LINKS + 1))

    def _listed(self, text: str) -> Iterator[str]:
        for part in re.split(r"[,;|、，；]", text):
            if found := self._find(part.strip()) or self._find(part.strip(_WRAPPING)):
                yield found
                continue
            if part.strip(_WRAPPING).casefold() in self._repeated:
                raise Unreadable(f"several tasks are called {quoted([part.strip()])}; give them ids.")
            for token in re.split(r"[\s/+&]+", re.sub(r" ?([-–~]) ?", r"\1", part)):
                yield from self._token(token.strip(_WRAPPING), part.strip(_WRAPPING))

    def _token(self, token: str, part: str) -> list[str]:
        if found := self._find(token):
            return [found]
        if is_blank(token) or canonical(token) == "0" or key(token) in WORDS["nothing"]:
            return []
        if key(token) in WORDS["and"] and token.islower() and token != part:
            return []
        if re.fullmatch(r"\d+\.\d+", token):
            return self._pair(token, lost_zeros=False)
        ends = [self._find(end) for end in re.split("[-–~]", token)]
        places = [self._position[end] for end in ends if end in self._position]
        if len(places) == len(ends) > 2:
            return [self._ids[place] for place in places]
        if len(places) == len(ends) == 2 and places[0] < places[1]:
            self.ranges += [token] if places[1] - places[0] > 1 else []
            return self._ids[places[0] : places[1] + 1]
        raise Unreadable(
            f"{quoted([token if re.search('[0-9]', token) else part])} is not a task of the table."
        )

    def _pair(self, text: str, *, lost_zeros: bool) -> list[str]:
        """A spreadsheet with decimal commas stores a typed 4,6 as a number, and 10,20 as 10.2."""
        before, _, after = text.partition(".")
        first = self._find(before)
        seconds = [
            found for zeros in range(4 if lost_zeros else 1) if (found := self._find(after + "0" * zeros))
        ]
        if first is None or not seconds:
            raise Unreadable(f"{quoted([text])} is not a task of the table.")
        if len(seconds) > 1:
            raise Unreadable(
                f"the cell holds the number {text}, so the task after {first} could be any of "
                f"{quoted(seconds)}. Write the list with semicolons."
            )
        return [first, seconds[0]]


def link_columns(table: Table) -> dict[Column, str]:
    """Each with its role. Predecessor 1, Predecessor 2 and so on are one list."""
    found: dict[Column, str] = {}
    for role in ("predecessors", "successors"):
        columns = table.candidates(role)
        if len(columns) > 1 and (
            table.is_named(role) or len({re.sub(r"\d", "", c.header) for c in columns}) == 1
        ):
            table.used.update(columns)
            table.reading.columns[role] = "+".join(headers(columns))
            found |= dict.fromkeys(columns, role)
        elif column := table.pick(role):
            found[column] = role
    return found


def _warn_of_likely_links(table: Table, ids: list[str]) -> None:
    """Under a header in unknown words, precedence would be lost without a sign."""
    if "id" not in table.reading.columns or table.is_named("predecessors"):
        return
    known = set(map(canonical, ids))
    for column in table.columns:
        if (
            column.meaning.role is None
            and column not in table.used
            and any(map(is_blank, (row.cell(column.index) for row in table.rows)))
        ):
            texts = [text for row in table.rows if not is_blank(text := as_text(row.cell(column.index)))]
            items = (item for text in texts for item in re.findall(r"[^\s,;\[\]]+", text))
            if texts and all(canonical(item) in known for item in items):
                table.warn(
                    f"The column {quoted([column.header])} holds ids of tasks, and was not read. "
                    "If it is precedence, set the option predecessors_column or successors_column."
                )


def read_links(
    table: Table, ids: list[str], labels: Labels, columns: dict[Column, str], dropped: list[Row]
) -> dict[str, list[str]]:
    """Each task's predecessors. A link through a row that was left out goes on to the tasks beyond it."""
    if not columns:
        _warn_of_likely_links(table, ids)
        return _from_stages(table, ids)
    references = _References(table, ids, labels, dropped)
    kept = set(ids)
    gone = {name: row for name, row in references.dropped.items() if name not in kept}
    before: dict[str, list[str]] = defaultdict(list)
    count = 0
    for task_id, row in [*zip(ids, table.rows, strict=True), *gone.items()]:
        for column, role in columns.items():
            try:
                others = _read_cell(table, row, column, references)
            except Unreadable as problem:
                others = []
                if task_id not in gone:
                    table.unreadable(row, column, problem)
            count = _within_limit(count + len(others))
            for other in others:
                earlier, later = (other, task_id) if role == "predecessors" else (task_id, other)
                if not earlier == later == "0":
                    before[later].append(earlier)
    if references.ranges:
        table.warn(f"Read as ranges, with every task between their ends: {quoted(references.ranges)}.")
    links, count = {}, 0
    for task_id in ids:
        reached = _reached(before, task_id, gone)
        count = _within_limit(count + len(reached))
        links[task_id] = [other for other in reached if other not in gone]
    return links


def _read_cell(table: Table, row: Row, column: Column, references: _References) -> list[str]:
    cell, text = row.cell(column.index), table.text(row, column)
    if isinstance(cell, DateCell | TimeCell):
        raise Unreadable(
            f"the spreadsheet made a date or time of it, {text}. Format it as text and retype it."
        )
    return references.read(text, isinstance(cell, float)) if text else []


def _reached(before: dict[str, list[str]], task_id: str, gone: dict[str, Row]) -> list[str]:
    reached = dict.fromkeys(before[task_id])
    waiting = [other for other in reached if other in gone]
    while waiting:
        for other in before[waiting.pop()]:
            if other not in reached:
                reached[other] = None
                waiting += [other] if other in gone else []
    return list(reached)


def _from_stages(table: Table, ids: list[str]) -> dict[str, list[str]]:
    column = None if table.is_named("predecessors") else table.pick("stage")
    stages: dict[float, list[str]] = defaultdict(list)
    for task_id, row in zip(ids, table.rows, strict=True):
        if stage := table.number(row, column):
            stages[stage].append(task_id)
    steps = [(stages[earlier], stages[later]) for earlier, later in pairwise(sorted(stages))]
    _within_limit(sum(len(earlier) * len(later) for earlier, later in steps))
    return {task_id: earlier for earlier, later in steps for task_id in later}


def _within_limit(count: int) -> int:
    if count > _MAX_LINKS:
        raise InvalidInput(f"The table has more than the limit of {_MAX_LINKS:,} predecessors in all.")
    return count
