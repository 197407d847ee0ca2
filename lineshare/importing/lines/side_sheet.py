"""What the readers of other sheets have in common: a sheet's topic, and the tasks that it names."""

from lineshare.importing.lines.draft import Draft
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Unreadable, is_blank
from lineshare.importing.vocabulary import sheet_topic

_TOPICS = {"skills": "workers", "training costs": "workers", "settings": "targets"}


def topic_of(side: Table) -> str | None:
    """What the user, or else its name, says that the sheet is about."""
    return _TOPICS.get(side.stated_topic or "", side.stated_topic) or sheet_topic(side.sheet.name)


def names_tasks(side: Table, draft: Draft, column: Column) -> bool:
    """Whether most of the column's cells do."""
    rows = [row for row in side.rows[:200] if not is_blank(row.cell(column.index))]
    return 2 * sum(bool(tasks_in(side, draft, row, column, quietly=True)) for row in rows) > len(rows)


def tasks_in(side: Table, draft: Draft, row: Row, column: Column, *, quietly: bool = False) -> list[str]:
    """Those that a cell names. One that names none is a fault, unless `quietly`."""
    try:
        return draft.links.references.in_cell(side, row, column)
    except Unreadable as problem:
        if not quietly:
            side.fault(row, column, str(problem))
        return []


def kept(draft: Draft, tasks: list[str]) -> list[str]:
    """Without those whose rows were left out."""
    return [task for task in tasks if task in draft.tasks]
