"""The efficiency that a bulletin plans with."""

from lineshare.importing.lines.draft import Draft
from lineshare.importing.options import NO_COLUMN, Ambiguous, quoted
from lineshare.importing.sources.sheet import Cell, as_text
from lineshare.importing.tables.facts import Fact, facts_in
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import Unreadable
from lineshare.importing.vocabulary import hints_at
from lineshare.model.limits import MAX_PLANNED_EFFICIENCY

NAME = "planned_efficiency"


def find_efficiency(table: Table, sides: list[Table], draft: Draft) -> None:
    """In the option, or else around the tasks, in a column that repeats it, or on another sheet."""
    left_out = {entry["row"] for entry in table.reading.left_out}
    around = [row for row in table.sheet.rows if row.number in left_out]
    facts = [fact for rows in (around, *(s.sheet.rows for s in sides)) for fact in facts_in(rows, [NAME])]
    for column in table.use_all(NAME, table.with_role(NAME)):
        facts += (Fact(NAME, column.header, entry, None, 0) for entry in dict.fromkeys(table.entries(column)))
    if (option := table.options.get(NAME)) is not None:
        draft.line[NAME] = 1 if option.lower() == NO_COLUMN else _part(table, option)
        return
    stated = {_part(table, fact.value): fact.label for fact in facts}
    if len(stated) > 1:
        choices = [*(f"{100 * part:g}%" for part in stated), NO_COLUMN]
        raise Ambiguous("The file states more than one planned efficiency.", NAME, choices)
    for part, label in stated.items():
        draft.line[NAME] = part
        if part != 1:
            table.warn(
                f"{quoted([label])} is {100 * part:g}%, which divides every time. If the times hold it "
                f"already, set the option {NAME} to {NO_COLUMN}."
            )
    titles = (as_text(cell) for row in table.header.above for cell in row.cells if isinstance(cell, str))
    if not stated and (unsure := [title for title in titles if hints_at("efficiency", title)]):
        table.warn(f"{quoted(unsure)} was not used. If the plan is to allow for it, set the option {NAME}.")


def _part(table: Table, cell: Cell) -> float:
    """80%, 80 and 0.8 are the same."""
    try:
        value = table.numbers.amount(cell)
    except Unreadable:
        value = 0
    value = value / 100 if value > MAX_PLANNED_EFFICIENCY and "%" not in as_text(cell) else value
    if not 0 < value <= MAX_PLANNED_EFFICIENCY:
        cause = f"A planned efficiency is above 0 and at most 200%, not {quoted([as_text(cell)])}."
        raise Ambiguous(cause, NAME, ())
    return value
