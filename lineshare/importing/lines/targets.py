"""The takt and the planned efficiency that a file states. A takt is only reported, never applied."""

from contextlib import suppress

from lineshare.importing.lines.draft import Draft
from lineshare.importing.options import NO_COLUMN, UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Cell, Row, Sheet, as_text
from lineshare.importing.tables.facts import Fact, facts_in
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import Unreadable, tidy
from lineshare.importing.vocabulary import hints_at, sheet_topic
from lineshare.model.errors import name_some
from lineshare.model.limits import MAX_PLANNED_EFFICIENCY
from lineshare.model.line import SECONDS_PER_UNIT

EFFICIENCY = "planned_efficiency"


def seconds_of(fact: Fact, table: Table, draft: Draft) -> float | None:
    """The fact as a time, if it is one."""
    try:
        time = table.numbers.time(fact.value)
    except Unreadable:
        return None
    return time.value * UNIT_SECONDS.get(time.unit or fact.unit or draft.written_unit, 0)


def takts_in(rows: list[Row], table: Table, draft: Draft, role: str = "takt") -> list[tuple[float, str]]:
    """Those under a label of this role, or else the available time over the demand; each with its place."""
    sheet = f" on the sheet {quoted(table.sheet.name)}" if table.sheet.name else ""
    facts = list(facts_in(rows, (role, "available", "demand", "rate")))
    # An output that is no target may be a result.
    facts = [fact for fact in facts if fact.role != "rate" or sheet_topic(fact.label) == "targets"]
    found = [
        (seconds, quoted(fact.label) + sheet)
        for fact in facts
        if fact.role == role and (seconds := seconds_of(fact, table, draft))
    ]
    given = {fact.role: fact for fact in facts}
    output = given.get("rate") or given.get("demand")
    if output and not found:
        horizon = given.get("available") if output.unit not in UNIT_SECONDS else None
        period = UNIT_SECONDS.get(output.unit or "", 0) * (output.role == "rate")
        period = seconds_of(horizon, table, draft) or 0 if horizon and horizon.unit else period
        where = f"{quoted(horizon.label)} over " if horizon else ""
        with suppress(Unreadable, ZeroDivisionError):
            takt = period / table.numbers.amount(output.value)
            found = [(takt, where + quoted(output.label) + sheet)] if takt else []
    return found


def _around(table: Table) -> list[Row]:
    return [row for row in table.sheet.rows if row.number in table.notes.left_out]


def read_takt(table: Table, draft: Draft, unit: str) -> float | None:
    """Around the tasks, in a column, or on other sheets. Takts that disagree are only named."""
    found = takts_in(_around(table), table, draft)
    for column in table.of("takt"):
        cells = {row.cell(column.index) for row in table.rows} - {""}
        facts = (Fact("takt", column.header, cell, column.meaning.unit, 0) for cell in cells)
        found += [(seconds_of(fact, table, draft) or 0, quoted(column)) for fact in facts]
    takts: dict[float, str] = {}
    for seconds, where in (*found, *draft.takts):
        if 0 < (takt := tidy(seconds / SECONDS_PER_UNIT[unit])) < float("inf"):
            takts.setdefault(takt, where)
    if takts:
        stated = name_some([f"{takt:g} {unit} ({where})" for takt, where in takts.items()])
        table.warn(f"The file states a takt of {stated}. It was not applied; to plan for it, set cycle_time.")
    return next(iter(takts)) if len(takts) == 1 else None


def read_efficiency(table: Table, others: list[Sheet], draft: Draft) -> None:
    """In the option, or else around the tasks, in a column that repeats it, or on another sheet."""
    facts = [
        fact for rows in (_around(table), *(s.rows for s in others)) for fact in facts_in(rows, [EFFICIENCY])
    ]
    for column in table.of(EFFICIENCY):
        facts += (
            Fact(EFFICIENCY, column.header, entry, None, 0) for entry in dict.fromkeys(table.entries(column))
        )
    if (option := table.options.get(EFFICIENCY)) is not None:
        draft.line[EFFICIENCY] = 1 if option.lower() == NO_COLUMN else _part(table, option)
        return
    stated = {_part(table, fact.value): fact.label for fact in facts}
    if len(stated) > 1:
        choices = [*(f"{100 * part:g}%" for part in stated), NO_COLUMN]
        raise Ambiguous("The file states more than one planned efficiency.", EFFICIENCY, choices)
    for part, label in stated.items():
        draft.line[EFFICIENCY] = part
        if part != 1:
            table.warn(
                f"{quoted(label)} is {100 * part:g}%, which divides every time. If the times hold it "
                f"already, set the option {EFFICIENCY} to {NO_COLUMN}."
            )
    titles = (as_text(cell) for row in table.header.above for cell in row.cells if isinstance(cell, str))
    if not stated and (unsure := [title for title in titles if hints_at("efficiency", title)]):
        table.warn(
            f"{quoted(*unsure)} was not used. If the plan is to allow for it, set the option {EFFICIENCY}."
        )


def _part(table: Table, cell: Cell) -> float:
    """80%, 80 and 0.8 are the same."""
    try:
        value = table.numbers.amount(cell)
    except Unreadable:
        value = 0
    value = value / 100 if value > MAX_PLANNED_EFFICIENCY and "%" not in as_text(cell) else value
    if not 0 < value <= MAX_PLANNED_EFFICIENCY:
        cause = f"A planned efficiency is above 0 and at most 200%, not {quoted(as_text(cell))}."
        raise Ambiguous(cause, EFFICIENCY, ())
    return value
