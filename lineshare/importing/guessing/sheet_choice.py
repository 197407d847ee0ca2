"""Which sheet holds the tasks."""

from lineshare.importing.guessing.header_row import holds_a_table
from lineshare.importing.options import Ambiguous, Options
from lineshare.importing.sources.sheet import Sheet, as_text
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_KINDS
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import meaning, sheet_topic
from lineshare.model.errors import InvalidInput

_TABLE_OF_TASKS, _TABLE_OF_TIMES, _TASKS_WITH_FIGURES, _FIGURES, _OTHER_TIMES, _NO_TABLE = range(5, -1, -1)


def choose_sheet(sheets: list[Sheet], options: Options, named: str | None) -> Sheet:
    """The one that is `named`, or else the one that looks most like a table of tasks."""
    sheets = [sheet for sheet in sheets if named in (None, sheet.name)]
    if not sheets:
        raise InvalidInput("The table is empty.")
    ranks = [_rank(sheet, options) for sheet in sheets] if len(sheets) > 1 else [(0, True)]
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise Ambiguous("More than one sheet could hold the line.", "sheet", [s.name or "" for s in best])
    return best[0]


def may_hold_tasks(sheet: Sheet, options: Options) -> bool:
    """Whether the sheet is worth a try when the chosen one fails."""
    return _rank(sheet, options)[0] > _OTHER_TIMES


def _rank(sheet: Sheet, options: Options) -> tuple[int, bool]:
    """By its headers; between equals, a sheet that is named after something else loses."""
    topic = sheet_topic(sheet.name)
    top = [
        {meaning(as_text(cell)).role for cell in row.cells if cell != ""}
        for row in sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    ]
    of_tasks = [roles for roles in top if not roles.isdisjoint(TASK_KINDS)]
    if not holds_a_table(sheet, options):
        figures = sum(any(map(is_figure, row.cells[1:])) for row in sheet.rows[:HEADER_SEARCH_ROWS])
        if (
            figures
            and not topic
            and any(roles & {"task", "name", "process"} and None in roles for roles in of_tasks)
        ):
            return _TASKS_WITH_FIGURES, True
        return _FIGURES if figures > 1 and not topic and top[0] == {None} else _NO_TABLE, not topic
    if any(roles & {"time", "other_time", "observation", "one_model"} for roles in of_tasks):
        return _TABLE_OF_TASKS, not topic
    is_by_product = any(
        roles & {"product", "line", "takt", "demand"} and "station" not in roles for roles in top
    )
    is_other = topic in ("targets", "workers") or (is_by_product and not of_tasks)
    return _OTHER_TIMES if is_other else _TABLE_OF_TIMES, not topic
