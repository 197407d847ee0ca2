"""A sheet beside the tasks, opened for the guessers to try."""

from dataclasses import replace

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.draft import Draft
from lineshare.importing.mappings.mapping import Mapping
from lineshare.importing.mappings.placing import place
from lineshare.importing.options import NO_COLUMN, Options
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_KINDS
from lineshare.importing.tables.table import Column, Layout, Notes, RowRole
from lineshare.importing.tables.values import is_blank
from lineshare.importing.vocabulary import meaning

_ROWS_OF_A_LIST = 200
LIST_BELOW = "the list of machines"
"""The name that such a list goes by, if it stands under the tasks."""
_TOPICS = {"skills": "workers", "training costs": "workers", "settings": "targets"}


class Side(Proposal):
    """One try at such a sheet, which may have a `stated_role`."""

    def __init__(self, layout: Layout, stated_role: str | None) -> None:
        super().__init__(layout, Notes())
        self.name, self.stated_role = layout.sheet.name or "", stated_role
        self.topic = _TOPICS.get(stated_role or "", stated_role) or vocabulary.sheet_topic(self.name)
        """What the user, or else its name, says that it is about."""
        if unseen := [str(number) for number, each in layout.rows.items() if each.role == NO_COLUMN]:
            self.warn(f"Hidden or struck-out rows were left out: {', '.join(unseen[:12])}.")

    def afresh(self) -> "Side":
        """Without what was guessed."""
        return Side(self.layout, self.stated_role)

    def take_headers_for_data(self) -> None:
        """Where the first row is like all the others."""
        self.header = self.header._replace(below=[self.header.row, *self.header.below])
        self._set_rows([self.header.row, *self.rows])

    def names_tasks(self, column: Column, draft: Draft) -> bool:
        """Whether most of the column's cells do."""
        rows = [row for row in self.rows[:200] if not is_blank(row.cell(column.index))]
        found = (draft.links.references.in_cell(self, row, column, quietly=True) for row in rows)
        return 2 * sum(map(bool, found)) > len(rows)

    def is_sibling_of(self, table: Proposal) -> bool:
        """A sheet with tasks and times of its own is another line or model, with other links."""
        has_tasks = self.all_of_kind("time") and self.all_of_kind(*TASK_KINDS)
        return bool(has_tasks and table.all_of_kind("time")) and not self.topic


def open_side(sheet: Sheet, options: Options, stated_role: str | None) -> Side:
    """Its headers are the first row that is nearly as wide as any. Hidden rows and totals are left out."""
    widths = [len(row.filled) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    at = next(at for at, width in enumerate(widths) if width >= max(max(widths) - 1, min(2, max(widths))))
    own = {name: value for name, value in options.items() if name == "decimal"}
    layout = place(Mapping(own), sheet, str(sheet.rows[at].number), [])
    hidden = sheet.hidden if options.get("hidden_rows") != "read" else set()
    rows = [row for row in layout.header.below if vocabulary.total_label(row.filled[0]) != ""]
    unseen = [row.number for row in rows if row.number in hidden or _first_cell(row) in sheet.struck]
    header = layout.header._replace(below=rows)
    return Side(replace(layout, header=header, rows=dict.fromkeys(unseen, RowRole(NO_COLUMN))), stated_role)


def _first_cell(row: Row) -> tuple[int, int]:
    return row.number, next(at for at, cell in enumerate(row.cells) if cell != "")


def split_off_machines(sheet: Sheet) -> list[Sheet]:
    """The sheet, and by itself any list of machines that ends it."""
    for at in range(max(2, len(sheet.rows) - _ROWS_OF_A_LIST), len(sheet.rows) - 1):
        roles = [meaning(cell).role for cell in sheet.rows[at].cells[:20] if cell and isinstance(cell, str)]
        if "needs" in roles and "owned" in roles and {"time", "task", "name", "id"}.isdisjoint(roles):
            has_title = sum(cell != "" for cell in sheet.rows[at - 1].cells) == 1
            if any(
                meaning(as_text(c)).role == "time" for row in sheet.rows[: min(at, 30)] for c in row.cells
            ):
                tasks = replace(sheet, rows=sheet.rows[: at - has_title])
                return [tasks, replace(sheet, name=LIST_BELOW, rows=sheet.rows[at:])]
    return [sheet]
