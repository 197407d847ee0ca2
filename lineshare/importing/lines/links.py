"""Precedence: from lists of predecessors or successors, a matrix, or ERPNext's sequence ids."""

from collections import defaultdict
from itertools import pairwise, product

from lineshare.importing.lines.references import MAX_LINKS, References
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import Column, Table
from lineshare.model.errors import InvalidInput

REVERSE_MARKS = ("-1", "−1")
"""Some matrices show each link from both sides."""


class Links:
    """Collects precedence, from the table of tasks and from other sheets."""

    def __init__(self, table: Table, ids: list[str], dropped: list[Row]) -> None:
        self._table, self._ids = table, ids
        self.references = references = References(table, ids, dropped)
        self._gone = {
            name: row for name, row in references.dropped.items() if name not in references.position
        }
        self._before: dict[str, list[str]] = defaultdict(list)
        self._count = 0
        self.directions: set[str] = set()
        """Those that `add_either_way` has taken, as the option matrix has them."""

    def add(self, earlier: str, later: str) -> None:
        """One task comes before another."""
        self._count = within_limit(self._count + 1)
        if not earlier == later == "0":
            self._before[later].append(earlier)

    def read_own(self) -> None:
        """Those in the table of tasks. A step hands its links to its sub-steps, at both ends."""
        table = self._table
        tasks = [*zip(self._ids, table.rows, strict=True), *self._gone.items()]
        if column := table.one("stage"):
            self._read_stages(column)
        columns = [(column, role) for role in ("predecessors", "successors") for column in table.of(role)]
        for task_id, first in tasks if columns else ():
            for row, (column, role) in product(table.rows_of(first), columns):
                for other in self.references.in_cell(table, row, column, quietly=task_id in self._gone):
                    self.add(*((other, task_id) if role == "predecessors" else (task_id, other)))
        if table.of("matrix"):
            self.read_matrix(table, tasks)
        by_row = {row.number: task_id for task_id, row in tasks}
        for number, parts in table.steps():
            if step := by_row.get(number):
                inner = [by_row[part] for part in parts if part in by_row]
                for part, earlier in product(inner, list(self._before[step])):
                    self.add(earlier, part)
                self._before[step] = inner

    def _read_stages(self, column: Column) -> None:
        table, stages = self._table, defaultdict(list)
        for task_id, row in zip(self._ids, table.rows, strict=True):
            stages[table.number(row, column) or 0].append((task_id, row))
        unnumbered = stages.pop(0, [])
        for _, row in unnumbered if stages else ():
            detail = "it has no sequence id, while other rows have. Give it one"
            table.fault(row, column, f"{detail}, or set the option predecessors_column to none.")
        for earlier, later in pairwise(sorted(stages)):
            for (before, _), (after, _) in product(stages[earlier], stages[later]):
                self.add(before, after)

    def read_matrix(self, table: Table, tasks: list[tuple[str, Row]]) -> None:
        """A mark puts its row before its column, unless the order of the tasks shows the reverse."""
        names = [task_of(column).casefold() for column in table.of("matrix")]
        if not self._table.of("id") and (repeated := sorted(self.references.repeated.intersection(names))):
            raise InvalidInput(f"Several tasks in the precedence matrix are called {quoted(*repeated)}.")
        heads = [(column, self.references.find(task_of(column))) for column in table.of("matrix")]
        pairs = [
            (own, other)
            for own, row in tasks
            for column, other in heads
            if other and other != own and _is_link(table, row, column)
        ]
        first, second = ("row", "column") if self.add_either_way(pairs) else ("column", "row")
        self._table.warn(
            f"In the precedence matrix, a mark was read as: the task of its {first} comes before that of "
            f"its {second}. The option matrix can turn that round."
        )

    def add_either_way(self, pairs: list[tuple[str, str]], *, by_order: bool = True) -> bool:
        """Returns whether each pair runs as it is written. Most do so `by_order` of the tasks, if asked."""
        place = self.references.position
        backward = sum(place.get(own, 0) > place.get(other, 0) for own, other in pairs)
        usual = "column_first" if 2 * backward > len(pairs) else "row_first"
        if (way := self._table.options.get("matrix", usual if by_order else "row_first")) != usual:
            self._table.warn("Most links run against the order of the tasks. Are they the right way round?")
        for own, other in pairs:
            self.add(*((own, other) if way == "row_first" else (other, own)))
        self.directions.add(way)
        return way == "row_first"

    def predecessors(self) -> dict[str, list[str]]:
        """Of each task. A link through a row that was left out goes on to the tasks beyond it."""
        if ranges := self.references.ranges:
            self._table.warn(f"Read as ranges, with every task between their ends: {quoted(*ranges)}.")
        if outside := self.references.outside:
            names = quoted(*dict.fromkeys(outside))
            self._table.warn(f"Links to tasks that are not in the table were left out: {names}.")
        links, count = {}, 0
        for task_id in self._ids:
            reached = self._reached(task_id)
            count = within_limit(count + len(reached))
            links[task_id] = [other for other in reached if other not in self._gone]
        return links

    def _reached(self, task_id: str) -> list[str]:
        reached = dict.fromkeys(self._before[task_id])
        waiting = [other for other in reached if other in self._gone]
        while waiting:
            for other in self._before[waiting.pop()]:
                if other not in reached:
                    reached[other] = None
                    waiting += [other] if other in self._gone else []
        return list(reached)


def task_of(column: Column) -> str:
    """The task that heads a column of a matrix, without what a row of units added."""
    return column.header.removesuffix(" (-)")


def _is_link(table: Table, row: Row, column: Column) -> bool:
    cell = "" if table.is_cancelled_link(row, column) else row.cell(column.index)
    return cell not in ("", "0", 0) and as_text(cell) not in REVERSE_MARKS and bool(table.flag(row, column))


def within_limit(count: int) -> int:
    """A count of links, or the refusal of so many."""
    if count > MAX_LINKS:
        raise InvalidInput(f"The table has more than the limit of {MAX_LINKS:,} predecessors in all.")
    return count
