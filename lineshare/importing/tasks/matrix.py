"""Telling a precedence matrix: columns that are headed by the table's own tasks, and hold marks."""

from lineshare.importing.sources.sheet import Cell, as_text
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import is_mark, read_flag
from lineshare.importing.tasks.identity import canonical

_MOST_LABEL_COLUMNS = 4
# Some matrices show each link from both sides.
_REVERSE = ("-1", "−1")


def is_link(cell: Cell) -> bool:
    """Whether a cell of a matrix is marked."""
    return (
        cell not in ("", "0", 0)
        and as_text(cell) not in _REVERSE
        and bool(is_mark(cell) and read_flag(as_text(cell)))
    )


def task_of(column: Column) -> str:
    """The task that heads a column, without what a row of units added."""
    return column.header.removesuffix(" (-)")


def find_matrix(table: Table) -> tuple[Column, list[Column]] | None:
    """The column that names the tasks, and the columns of marks, which now have no other role."""
    headed = [*table.candidates("id"), *table.headed("task", "name", "number")][:_MOST_LABEL_COLUMNS]
    chosen = {column for columns in table.chosen().values() for column in columns}
    for label in dict.fromkeys([*headed, *table.columns[:_MOST_LABEL_COLUMNS]]):
        names = set(map(canonical, table.entries(label)))
        columns = [
            c for c in table.columns if c != label and c not in chosen and canonical(task_of(c)) in names
        ]
        if len(columns) < 2 or 2 * len(columns) <= len(names):
            continue
        heads = {canonical(task_of(column)) for column in columns}
        rows = [row for row in table.rows if canonical(table.text(row, label)) in heads]
        cells = {row.cell(column.index) for row in rows for column in columns}
        if all(is_mark(cell) or as_text(cell) in _REVERSE for cell in cells):
            table.recast(columns, "matrix")
            return (
                (label, marks)
                if (marks := [c for c in table.columns if c.meaning.role == "matrix"])
                else None
            )
    return None
