"""The columns that hold precedence: lists, a matrix, or ERPNext's sequence ids."""

import re
from itertools import product

from lineshare.importing.guessing.labels import MOST_ID_COLUMNS, TOKEN, is_unique
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.links import REVERSE_MARKS, task_of
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import as_text
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.values import canonical, is_blank, is_mark

_MOST_LABEL_COLUMNS = 4
_LISTS = ("predecessors", "successors")


def find_matrix_among_tasks(table: Proposal) -> None:
    """Unless the user has named the predecessors."""
    if "predecessors_column" not in table.options:
        find_matrix(table)
        table.give("matrix", table.all_of_kind("matrix"))


def find_matrix(table: Proposal) -> Column | None:
    """Columns of marks that are headed by the table's own tasks. Returns the column that names those."""
    headed = [*table.candidates("id"), *table.headed("task", "name", "number")][:_MOST_LABEL_COLUMNS]
    stated = {column for role, own in table.stated.items() if role != "matrix" for column in own}
    heads = {column: canonical(task_of(column)) for column in table.columns if column not in stated}
    for label in dict.fromkeys([*headed, *table.columns[:_MOST_LABEL_COLUMNS]]):
        if len(entries := {row.cell(label.index) for row in table.rows}) > 4 * len(heads):
            continue
        names = {canonical(as_text(cell)) for cell in entries if not is_blank(cell)}
        columns = [column for column, name in heads.items() if column != label and name in names]
        if len(columns) < 2 or 2 * len(columns) <= len(names):
            continue
        names = {heads[column] for column in columns}
        rows = [row for row in table.rows if canonical(table.text(row, label)) in names]
        cells = {row.cell(column.index) for row in rows for column in columns}
        if all(is_mark(cell) or as_text(cell) in REVERSE_MARKS for cell in cells):
            table.recast(columns, "matrix")
            return label
    return None


def are_one_list(columns: list[Column]) -> bool:
    """Such as Predecessor 1 and Predecessor 2."""
    return len({re.sub(r"\d", "", column.header).strip() for column in columns}) == 1


def propose_lists(table: Proposal) -> None:
    """The predecessors and the successors."""
    if not any(table.of_kind(role) or role in table.stated for role in _LISTS):
        _find_lists_by_values(table)
    for role in _LISTS:
        columns = table.candidates(role)
        if role in table.stated or are_one_list(columns):
            table.give(role, columns)
        else:
            table.pick(role)


def _find_lists_by_values(table: Proposal) -> None:
    """A column under an unknown header holds links if it has the ids of other rows, all on one side."""
    labels = [*table.candidates("id", "id", "number", "task"), *table.of_kind(None)][:MOST_ID_COLUMNS]
    for column, label in product(table.of_kind(None, "earlier", "later")[:MOST_ID_COLUMNS], labels):
        if column != label and (role := _role_of_links(table, column, label)):
            table.recast([label] if table.kinds[label] is None else [], "id")
            table.recast([column], role)
            table.warn(
                f"{quoted(column)} holds the ids of other tasks, and was read as their {role}. "
                f"If it is something else, set the option {role}_column to none."
            )
            return


def _role_of_links(table: Proposal, column: Column, label: Column) -> str | None:
    lists = [[] if is_blank(text) else TOKEN.findall(text) for text in table.texts(column)]
    if all(lists) or not is_unique(table, label):
        return None
    place = {canonical(text): at for at, text in enumerate(table.texts(label))}
    tokens = [(at, token) for at, own in enumerate(lists) for token in own]
    sides = {place.get(canonical(token), at) - at for at, token in tokens}
    # A count such as 1, 1, 2 may pass for the ids of a few first rows.
    is_telling = len({token for _, token in tokens}) >= max(2, len(table.rows) / 2) or (
        len(tokens) > 1 and not all(token.isdecimal() for _, token in tokens)
    )
    if not is_telling or 0 in sides or min(sides) < 0 < max(sides):
        return None
    return "predecessors" if max(sides) < 0 else "successors"


def propose_stages(table: Proposal) -> None:
    """Where there are no lists. Under a header in unknown words, those would be lost without a sign."""
    if table.of(*_LISTS) or "predecessors" in table.stated:
        return
    table.pick("stage")
    known = {canonical(text) for column in table.of("id") for text in table.texts(column)}
    for column in table.unused(table.of_kind(None)) if known else ():
        texts = table.entries(column)
        items = (item for text in texts for item in TOKEN.findall(text))
        if 0 < len(texts) < len(table.rows) and all(canonical(item) in known for item in items):
            table.warn(
                f"The column {quoted(column)} holds ids of tasks, and was not read. "
                "If it is precedence, set the option predecessors_column or successors_column."
            )
