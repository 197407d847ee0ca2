"""Sheets that tie tasks together: precedence, and groups."""

import re

from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.side_sheet import kept, names_tasks, tasks_in, topic_of
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import as_text
from lineshare.importing.tables.header import TASK_ROLES
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tasks.matrix import find_matrix

_ARROW = re.compile(r"\s*(?:-+>|=>|[;,|/>→]|\s-\s)\s*|(?<=\w)-(?=\w+$)(?<![A-Za-z]-)|(?<=\d) +(?=\d)")
# Which end of a pair comes first. Beside Before, After is the later task, though alone it lists predecessors.
_ENDS = {"earlier": -1, "predecessors": 0, "later": 2, "successors": 2}


def read_matrix(side: Table, draft: Draft) -> bool:
    """Tasks against tasks, with marks."""
    found = find_matrix(side)
    if found is None or not names_tasks(side, draft, found[0]):
        return False
    side.use("id", found[0])
    draft.links.read_matrix(side, *found)
    return True


def read_pairs(side: Table, draft: Draft) -> bool:
    """From and To, or a task and its predecessors, or two columns of tasks with no headers."""
    first = [as_text(cell) for cell in side.header.row.cells if cell != ""]
    if len(first) == 2 and all(map(draft.links.references.find, first)):
        side.rows = [side.header.row, *side.rows]
        side.use_all("pairs", side.recast(side.columns, None))
        ends = side.columns[:2]
    else:
        ends = side.with_role("earlier", "predecessors", "later", "successors")[:2]
        free = side.with_role("id", "task", "name", "number", "process", None)[:10]
        ends += [column for column in free if names_tasks(side, draft, column)]
        is_stated = any(c.meaning.role not in (*TASK_ROLES[:5], None) for c in ends)
        is_bare = len(side.columns) == 2 and not any(
            c.meaning.role in ("name", "number") for c in side.columns
        )
        if not (is_stated or topic_of(side) == "precedence" or (is_bare and _is_forward(side, draft))):
            return False
        ends = sorted(ends[:2], key=lambda column: column.index)
    if len(ends) < 2 or not any(names_tasks(side, draft, column) for column in ends):
        return False
    ends.sort(key=lambda c: _ENDS.get(c.meaning.role or "", 1))
    earlier, later = side.use_all("pairs", ends)
    last: dict[Column, list[str]] = {}
    for row in side.rows:
        for column in ends:
            # A task that is written once may have several rows of predecessors.
            if side.text(row, column) or column.meaning.role in _ENDS:
                last[column] = tasks_in(side, draft, row, column)
        for before in last.get(earlier, ()):
            for after in last.get(later, ()):
                draft.links.add(before, after)
    side.warn(f"A task under {quoted([earlier.header])} comes before the one under {quoted([later.header])}.")
    return True


def read_pairs_in_one_cell(side: Table, draft: Draft) -> bool:
    """A single column of cells such as 1;2 or A -> B."""
    if len(side.columns) != 1:
        return False
    find, cells = draft.links.references.find, []
    for row in (side.header.row, *side.rows):
        text = side.text(row, side.columns[0])
        parts = re.split("[;,]", text) if re.search("[>→]", text) else [text]
        pairs = [[find(end) or "" for end in _ARROW.split(part.strip("()[] "))] for part in parts]
        cells.append((row, pairs if all(len(pair) == 2 and all(pair) for pair in pairs) else []))
    if 2 * sum(bool(pairs) for _, pairs in cells) < max(2, len(cells)):
        return False
    for row, pairs in cells:
        if not pairs and row is not side.header.row:
            side.fault(row, side.columns[0], "the cell does not name two tasks of the line.")
        for earlier, later in pairs:
            draft.links.add(earlier, later)
    side.use("pairs", side.columns[0])
    side.warn("In each cell, the first task comes before the second.")
    return True


def _is_forward(side: Table, draft: Draft) -> bool:
    """Under unknown headers, pairs are precedence only if a task comes in more than one of them."""
    cells = [side.text(row, column) for row in side.rows for column in side.columns]
    is_chained = set(cells[::2]) & set(cells[1::2]) and all(map(draft.links.references.find, cells))
    return bool(is_chained) and all(
        c.meaning.role in (None, "task") and not c.meaning.unit for c in side.columns
    )


def read_groups(side: Table, draft: Draft) -> bool:
    """A column for each rule, with a group of tasks in each cell."""
    columns = side.with_role("together", "apart")
    for column in side.use_all("groups", columns):
        groups = (kept(draft, tasks_in(side, draft, row, column)) for row in side.rows)
        draft.line.setdefault(column.meaning.role or "", []).extend(group for group in groups if group)
    return bool(columns)
