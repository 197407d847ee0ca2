"""Precedence: from lists of predecessors or successors, a matrix, or ERPNext's sequence ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise, product

from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import DateCell, Row, TimeCell, as_text, is_error
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Unreadable, is_blank
from lineshare.importing.tasks.identity import Labels, canonical, find_links_by_values
from lineshare.importing.tasks.matrix import is_link, task_of
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.errors import InvalidInput

_MAX_LINKS = 500_000
# As project software writes a link, with its kind and lag: 4FS+2 mins.
_OF_A_SCHEDULE = re.compile(r"([0-9]+)(FS|SS|FF|SF)(?: ?[+-].*)?")
_COMMA = re.compile("[,;|、，；]")
_WRAPPING = " []{}()'\""


class Outside(Unreadable):
    """A link names a task that the table does not have."""


class References:
    """Finds the tasks that a cell names, by id or else by name."""

    def __init__(self, table: Table, ids: list[str], labels: Labels, dropped: list[Row]) -> None:
        names = [table.text(row, labels.name).casefold() for row in table.rows]
        self._repeated = {name for name, count in Counter(names).items() if count > 1 and name}
        self._ids, self._position = ids, {task_id: at for at, task_id in enumerate(ids)}
        self._loose = {n: i for n, i in zip(names, ids, strict=True) if n and n not in self._repeated}
        self._loose |= {canonical(task_id): task_id for task_id in ids}
        self.dropped = {
            canonical(text): row for row in dropped if (text := table.text(row, labels.id or labels.name))
        }
        self.ranges: list[str] = []
        self.outside: list[str] | None = [] if table.options.get("outside_links") == "skip" else None
        """Tasks that are not in the table, where links to them are left out."""
        self._parts: dict[str, list[str]] = defaultdict(list)
        for task_id, row in zip(ids, table.rows, strict=True):
            own = table.text(row, labels.id)
            if own and task_id.startswith(f"{own}."):
                self._parts[canonical(own)].append(task_id)

    def find(self, text: str) -> str | None:
        """The one task that the text names."""
        if text in self._position:
            return text
        return self._loose.get(canonical(text)) or (
            canonical(text) if canonical(text) in self.dropped else None
        )

    def in_cell(self, table: Table, row: Row, column: Column) -> list[str]:
        """The tasks that a cell lists."""
        cell, text = row.cell(column.index), table.text(row, column)
        if isinstance(cell, DateCell | TimeCell):
            raise Unreadable(
                f"the spreadsheet made a date or time of it, {text}. Format it as text and retype it."
            )
        return self._read(text, isinstance(cell, float)) if text else []

    def _read(self, text: str, is_number: bool) -> list[str]:
        if found := self.find(text):
            return [found]
        if is_number and "." in text:
            return self._pair(text, lost_zeros=True)
        return [] if key(text) in WORDS["nothing"] else list(islice(self._listed(text), _MAX_LINKS + 1))

    def _listed(self, text: str) -> Iterator[str]:
        for part in _COMMA.split(text):
            if (link := _OF_A_SCHEDULE.fullmatch(part.strip())) and not self.find(part.strip()):
                if link[2] != "FS":
                    raise Unreadable(f"{quoted([part.strip()])} lets tasks overlap, which a line cannot do.")
                part = link[1]
            if found := self.find(part.strip()) or self.find(part.strip(_WRAPPING)):
                yield found
                continue
            if part.strip(_WRAPPING).casefold() in self._repeated:
                raise Unreadable(f"several tasks are called {quoted([part.strip()])}; give them ids.")
            for token in re.split(r"[\s/+&]+", re.sub(r" ?([-–~]) ?", r"\1", part)):
                yield from self._token(token.strip(_WRAPPING), part.strip(_WRAPPING))

    def _token(self, token: str, part: str) -> list[str]:
        if found := self.find(token):
            return [found]
        if parts := self._parts.get(canonical(token)):
            return parts
        if is_blank(token) or canonical(token) == "0" or key(token) in WORDS["nothing"]:
            return []
        if key(token) in WORDS["and"] and token.islower() and token != part:
            return []
        if re.fullmatch(r"\d+\.\d+", token):
            return self._pair(token, lost_zeros=False)
        ends = [self.find(end) for end in re.split("[-–~]", token)]
        places = [self._position[end] for end in ends if end in self._position]
        if len(places) == len(ends) > 2:
            return [self._ids[place] for place in places]
        if len(places) == len(ends) == 2 and places[0] < places[1]:
            self.ranges += [token] if places[1] - places[0] > 1 else []
            return self._ids[places[0] : places[1] + 1]
        unknown = token if re.search("[0-9]", token) else part
        if self.outside is None:
            raise Outside(f"{quoted([unknown])} is not a task of the line.")
        self.outside.append(unknown)
        return []

    def _pair(self, text: str, *, lost_zeros: bool) -> list[str]:
        """A spreadsheet with decimal commas stores a typed 4,6 as a number, and 10,20 as 10.2."""
        before, _, after = text.partition(".")
        first = self.find(before)
        seconds = [
            found for zeros in range(4 if lost_zeros else 1) if (found := self.find(after + "0" * zeros))
        ]
        if first is None or not seconds:
            raise Unreadable(f"{quoted([text])} is not a task of the line.")
        if len(seconds) > 1:
            raise Unreadable(
                f"the cell holds the number {text}, so the task after {first} could be any of "
                f"{quoted(seconds)}. Write the list with semicolons."
            )
        return [first, seconds[0]]


def link_columns(table: Table) -> dict[Column, str]:
    """Each with its role. Predecessor 1, Predecessor 2 and so on are one list."""
    found: dict[Column, str] = {}
    find_links_by_values(table)
    for role in ("predecessors", "successors"):
        columns = table.candidates(role)
        if len(columns) > 1 and (
            table.is_named(role) or len({re.sub(r"\d", "", c.header) for c in columns}) == 1
        ):
            table.use_all(role, columns, "+")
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


class Links:
    """Collects precedence, from the table of tasks and from other sheets."""

    def __init__(self, table: Table, ids: list[str], labels: Labels, dropped: list[Row]) -> None:
        self._table, self._ids = table, ids
        self.references = References(table, ids, labels, dropped)
        kept = set(ids)
        self._gone = {name: row for name, row in self.references.dropped.items() if name not in kept}
        self._before: dict[str, list[str]] = defaultdict(list)
        self._count = 0
        self.has_matrix = False

    def add(self, earlier: str, later: str) -> None:
        """One task comes before another."""
        self._count = _within_limit(self._count + 1)
        if not earlier == later == "0":
            self._before[later].append(earlier)

    def read_columns(self, columns: dict[Column, str]) -> None:
        """Read the table's own lists, or else its sequence ids."""
        table = self._table
        if not columns:
            _warn_of_likely_links(table, self._ids)
            for later, stage in _from_stages(table, self._ids).items():
                self._before[later] += stage
        for task_id, first in [*zip(self._ids, table.rows, strict=True), *self._gone.items()]:
            for row, (column, role) in product(table.rows_of(first), columns.items()):
                try:
                    others = self.references.in_cell(table, row, column)
                except Unreadable as problem:
                    others = []
                    if task_id not in self._gone:
                        table.unreadable(row, column, problem)
                        table.outside_links += isinstance(problem, Outside) and not is_error(
                            row.cell(column.index)
                        )
                for other in others:
                    self.add(*((other, task_id) if role == "predecessors" else (task_id, other)))

    def read_matrix(self, table: Table, label: Column, columns: list[Column]) -> None:
        """A mark puts its row before its column, unless the order of the tasks shows the reverse."""
        find, place = self.references.find, {task_id: at for at, task_id in enumerate(self._ids)}
        heads = [(column, find(task_of(column))) for column in columns]
        pairs = [
            (own, other)
            for row in table.rows
            if (own := find(table.text(row, label)))
            for column, other in heads
            if other and other != own and is_link(row.cell(column.index))
        ]
        backward = sum(place.get(own, 0) > place.get(other, 0) for own, other in pairs)
        usual = "column_first" if 2 * backward > len(pairs) else "row_first"
        is_row_first = self._table.options.get("matrix", usual) == "row_first"
        for own, other in pairs:
            self.add(*((own, other) if is_row_first else (other, own)))
        table.use_all("matrix", columns)
        self.has_matrix = True
        first, second = ("row", "column") if is_row_first else ("column", "row")
        self._table.warn(
            f"In the precedence matrix, a mark was read as: the task of its {first} comes before that of "
            f"its {second}. The option matrix can turn that round."
        )

    def pass_on(self, steps: dict[int, list[Row]]) -> None:
        """A step that was left out for its sub-steps hands them its links, at both ends."""
        by_row = {row.number: task_id for task_id, row in zip(self._ids, self._table.rows, strict=True)}
        by_row |= {row.number: name for name, row in self._gone.items()}
        for number, parts in sorted(steps.items()):
            if step := by_row.get(number):
                inner = [by_row[row.number] for row in parts if row.number in by_row]
                for part, earlier in product(inner, list(self._before[step])):
                    self.add(earlier, part)
                self._before[step] = inner

    def predecessors(self) -> dict[str, list[str]]:
        """Of each task. A link through a row that was left out goes on to the tasks beyond it."""
        if ranges := self.references.ranges:
            self._table.warn(f"Read as ranges, with every task between their ends: {quoted(ranges)}.")
        if outside := self.references.outside:
            names = quoted(dict.fromkeys(outside))
            self._table.warn(f"Links to tasks that are not in the table were left out: {names}.")
        links, count = {}, 0
        for task_id in self._ids:
            reached = _reached(self._before, task_id, self._gone)
            count = _within_limit(count + len(reached))
            links[task_id] = [other for other in reached if other not in self._gone]
        return links


def fold_list_rows(table: Table, columns: list[Column]) -> None:
    """Odoo writes each further value of a list on a row of its own, which holds nothing else."""
    lists = {column.index for column in (*columns, *table.with_role("needs"))}
    products = {column.index for column in table.with_role("product", "item")}
    later: dict[int, list[Row]] = defaultdict(list)
    above = None
    for row in table.rows if lists else ():
        filled = {index for index, cell in enumerate(row.cells) if cell != ""} - products
        if above and filled and filled <= lists:
            later[above.number].append(row)
        else:
            above = row
    table.fold(later)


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
    for row in table.rows if stages else ():
        if not table.number(row, column):
            detail = "it has no sequence id, while other rows have. Give it one"
            table.fault(row, column, f"{detail}, or set the option predecessors_column to none.")
    steps = [(stages[earlier], stages[later]) for earlier, later in pairwise(sorted(stages))]
    _within_limit(sum(len(earlier) * len(later) for earlier, later in steps))
    return {task_id: earlier for earlier, later in steps for task_id in later}


def _within_limit(count: int) -> int:
    if count > _MAX_LINKS:
        raise InvalidInput(f"The table has more than the limit of {_MAX_LINKS:,} predecessors in all.")
    return count
