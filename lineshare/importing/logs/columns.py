"""Which column of a log holds what. The user's mapping and options outrank every guess."""

from collections.abc import Callable, Iterator
from typing import Any

from lineshare.importing.logs.instants import is_clock_alone, looks_like_date, looks_like_time
from lineshare.importing.logs.request import ROLES, STAMPS
from lineshare.importing.logs.sources import Source
from lineshare.importing.logs.words import PASSED, event_named, rank
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, quoted, refusal
from lineshare.importing.sources.sheet import column_letter
from lineshare.importing.vocabulary import key
from lineshare.model.errors import InvalidInput
from lineshare.model.events import EVENTS

Columns = dict[str, int]
"""By role."""


def roles_in(source: Source, options: Options, mapping: dict[str, Any]) -> Columns:
    """As far as they are stated or can be told."""
    stated = dict(_mapped(source, mapping))
    for role in (role for role in ROLES if f"{role}_column" in options):
        stated = {index: NO_COLUMN if own == role else own for index, own in stated.items()}
        if (name := options[f"{role}_column"]) != NO_COLUMN:
            stated[_find(source, name, f"{role}_column")] = role
    roles = {role: index for index, role in stated.items() if role != NO_COLUMN}
    free = [
        index
        for index in range(len(source.headers))
        if index not in stated and mapping.get("other_columns") != NO_COLUMN
    ]

    def guess(role: str, candidates: list[int], words: str = "", *, needs_header: bool = True) -> None:
        ranks = {at: rank(source.headers[at], words or role) for at in candidates if at in free}
        ranked = sorted(
            (10**6 if own is None else own, at)
            for at, own in ranks.items()
            if own is not None or not needs_header
        )
        if ranked and role not in roles and options.get(f"{role}_column") != NO_COLUMN:
            roles[role] = ranked[0][1]
            free.remove(ranked[0][1])

    def holding(test: Callable[[str], Any]) -> list[int]:
        cells = {at: [row[at] for row in source.sample if row[at]] for at in free}
        return [at for at, own in cells.items() if 2 * sum(bool(test(cell)) for cell in own) > len(own)]

    times = holding(looks_like_time) or holding(
        lambda cell: cell.replace(".", "").replace(",", "").isdecimal()
    )
    dates = holding(looks_like_date)
    times = [at for at in times if at not in dates]
    if "time" not in roles:
        for role in STAMPS[1:]:
            guess(role, times)
    if len(roles.keys() & {*STAMPS}) < 2:
        guess(
            "time",
            times,
            needs_header=bool(roles.keys() & {*STAMPS}) or len(times) != 1 or not holding(looks_like_time),
        )
    if any(
        is_clock_alone(row[at]) for role, at in roles.items() if role in STAMPS for row in source.sample[:5]
    ):
        guess("date", dates, "time", needs_header=False)
    if roles.keys() & {*STAMPS} == {"start"}:
        guess("duration", free)
    # A column is one of events by its words, and else by its header.
    if len(roles.keys() & {*STAMPS}) < 2:
        guess("event", holding(lambda cell: event_named(cell) in EVENTS), needs_header=False)
    if "time" in roles:
        guess("event", [at for at in free if rank(source.headers[at], "result") is None])
    guess("result", holding(lambda cell: event_named(cell) in (PASSED, "scrap")), needs_header=False)
    guess("result", free)
    guess("result", free if "time" not in roles else [], "event")
    free = [at for at in free if all(rank(source.headers[at], role) is None for role in ("event", "order"))]
    for role in ("line", "station", "unit", "model", "task"):
        guess(role, free)
    return roles


def check(source: Source, roles: Columns) -> None:
    """Refuses a log that lacks what a fit needs."""
    if not any(map(any, source.sample)):
        raise InvalidInput("The log has headers, but no rows.")
    names = [name_of(source, at) for at in range(len(source.headers)) if at not in roles.values()]
    if "unit" not in roles and (
        orders := [each for each in source.headers if rank(each, "order") is not None]
    ):
        cause = (
            f"The log is per order ({quoted(orders[0])}), as the time logs of Odoo and ERPNext are. It does "
            "not say when each unit was where, so no line can be fitted to it. If a column does name single "
            "units, say which."
        )
        raise Ambiguous(cause, "unit_column", names)
    for role, holds in (
        ("time", "the times"),
        ("station", "the stations"),
        ("unit", "each unit's serial number or pallet"),
    ):
        if roles.keys().isdisjoint(STAMPS if role == "time" else [role]):
            raise Ambiguous(f"No column is known to hold {holds}.", f"{role}_column", names)
    if "duration" in roles and roles.keys() & {*STAMPS} != {"start"}:
        raise Ambiguous(
            "A duration is read only beside a start that has no finish.", "duration_column", [NO_COLUMN]
        )
    if "time" in roles and len(roles.keys() & {*STAMPS}) > 1:
        cause = "A row has either one time, or columns of starts and finishes."
        raise Ambiguous(cause, "time_column", [NO_COLUMN])


def name_of(source: Source, index: int) -> str:
    """Its header, or else its letter."""
    return source.headers[index] or column_letter(index)


def _mapped(source: Source, mapping: dict[str, Any]) -> Iterator[tuple[int, str]]:
    taken = set()
    for column in (each for each in mapping.get("columns", ()) if each["role"] != "guess"):
        role, header = column["role"], column.get("header")
        if role in taken:
            raise refusal("/mapping/columns", f"Two columns have the role {role}.", "repeated")
        taken |= {role} - {NO_COLUMN}
        if role != NO_COLUMN or not header or header in source.headers:
            letter = column.get("column", "")
            in_place = [
                at for at, own in enumerate(source.headers) if (column_letter(at), own) == (letter, header)
            ]
            yield in_place[0] if in_place else _find(source, header or letter, f"{role}_column"), role


def _find(source: Source, name: str, option: str) -> int:
    everywhere = range(len(source.headers))
    found = [at for at in everywhere if key(source.headers[at]) == key(name)]
    if found := found or [at for at in everywhere if column_letter(at) == name.upper()]:
        return found[0]
    raise Ambiguous(
        f"The log has no column {quoted(name)}.", option, [name_of(source, at) for at in everywhere]
    )
