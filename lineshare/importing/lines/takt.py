"""A takt time that a file states. It belongs to a request, so it is reported and never applied."""

from contextlib import suppress

from lineshare.importing.lines.draft import Draft
from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.facts import Fact, facts_in
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import Unreadable
from lineshare.importing.tasks.figures import tidy
from lineshare.importing.vocabulary import sheet_topic
from lineshare.model.errors import name_some
from lineshare.model.line import SECONDS_PER_UNIT


def seconds_of(fact: Fact, table: Table, draft: Draft) -> float | None:
    """The fact as a time, if it is one."""
    try:
        time = table.numbers.time(fact.value)
    except Unreadable:
        return None
    return time.value * UNIT_SECONDS.get(time.unit or fact.unit or draft.written_unit, 0)


def find_takts(rows: list[Row], table: Table, draft: Draft, roles: tuple[str, ...] = ("takt",)) -> bool:
    """Note those that the rows state, or else the available time over the demand; and say if there is one."""
    sheet = f" on the sheet {quoted([table.sheet.name])}" if table.sheet.name else ""
    facts = list(facts_in(rows, (*roles, "available", "demand", "rate")))
    # An output that is no target may be a result.
    facts = [fact for fact in facts if fact.role != "rate" or sheet_topic(fact.label) == "targets"]
    found = [
        (seconds, quoted([fact.label]) + sheet)
        for fact in facts
        if fact.role in roles and (seconds := seconds_of(fact, table, draft))
    ]
    given = {fact.role: fact for fact in facts}
    output = given.get("rate") or given.get("demand")
    if output and not found:
        horizon = given.get("available") if output.unit not in UNIT_SECONDS else None
        period = UNIT_SECONDS.get(output.unit or "", 0) * (output.role == "rate")
        period = seconds_of(horizon, table, draft) or 0 if horizon and horizon.unit else period
        where = f"{quoted([horizon.label])} over " if horizon else ""
        with suppress(Unreadable, ZeroDivisionError):
            takt = period / table.numbers.amount(output.value)
            found = [(takt, where + quoted([output.label]) + sheet)] if takt else []
    draft.takts += found
    return bool(found)


def find_own_takt(table: Table, draft: Draft) -> None:
    """In the rows around the tasks, or in a column that repeats it."""
    left_out = {entry["row"] for entry in table.reading.left_out}
    find_takts([row for row in table.sheet.rows if row.number in left_out], table, draft)
    for column in table.with_role("takt"):
        cells = {row.cell(column.index) for row in table.rows} - {""}
        fact = Fact("takt", column.header, min(cells, key=str, default=""), column.meaning.unit, 0)
        if len(cells) == 1 and (seconds := seconds_of(fact, table, draft)):
            draft.takts.append((seconds, quoted([table.use("takt", column).header])))


def report_takt(table: Table, draft: Draft, unit: str) -> None:
    """Put it beside the line. Takts that disagree are only named."""
    takts = {tidy(seconds / SECONDS_PER_UNIT[unit]): where for seconds, where in reversed(draft.takts)}
    takts = {takt: where for takt, where in reversed(takts.items()) if 0 < takt < float("inf")}
    if takts:
        table.reading.takt = next(iter(takts)) if len(takts) == 1 else None
        stated = name_some([f"{takt:g} {unit} ({where})" for takt, where in takts.items()])
        table.warn(takt_warning(stated))


def takt_warning(stated: str) -> str:
    """What an import says of the takts that it found."""
    return f"The file states a takt of {stated}. It was not applied; to plan for it, set cycle_time."
