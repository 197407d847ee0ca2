"""Recognisers that correct a header's role by what its column holds. Each takes the table and recasts."""

import re
from collections.abc import Callable

from lineshare.importing import vocabulary
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import is_mark, split_list
from lineshare.model.limits import MAX_EQUIPMENT_KINDS, MAX_ID_LENGTH, MAX_NEEDS

_PACE = re.compile(r"(?:0?[.,][5-9]\d*|1(?:[.,]\d+)?|(?:[5-9]\d|1[0-5]\d)(?:[.,]\d+)? ?%?)")


def _listed_by_options(table: Table) -> None:
    for option, role in (
        ("model_columns", "one_model"),
        ("observation_columns", "observation"),
        ("worker_columns", "one_worker"),
    ):
        if option in table.options:
            listed = table.listed(option)
            table.recast([column for column in table.with_role(role) if column not in listed], None)
            table.recast(listed, role)


def _pace(table: Table) -> None:
    """Activité is a task in one sheet and the pace in the next: figures near 1 or 100, beside the tasks."""
    labels = table.with_role("task", "name")
    lists = table.with_role("predecessors", "successors")
    referred = {number for c in lists for entry in table.entries(c) for number in re.findall(r"\d+", entry)}
    for column in table.with_role("task") if len(labels) > 1 else ():
        entries = table.entries(column)
        if len(entries) > 1 and all(map(_PACE.fullmatch, entries)):
            values = [float(entry.strip("% ").replace(",", ".")) for entry in entries]
            counts_up = values == sorted(set(values)) and all(entry.isdecimal() for entry in entries)
            if (not counts_up or (referred and referred.isdisjoint(entries))) and (
                max(values) < 2 or min(values) >= 50
            ):
                table.recast([column], "pace")


def _figures_or_words(table: Table) -> None:
    """Machine may head a time, Operators a list of names, and Observations remarks."""
    for column in table.with_role("needs"):
        kinds = [split_list(entry) for entry in set(table.entries(column))]
        is_prose = any(len(each) > MAX_NEEDS or any(len(k) > MAX_ID_LENGTH for k in each) for each in kinds)
        is_time = column.meaning.unit or column.meaning.term in vocabulary.WORDS["kind_of_work"]
        is_flag = all(map(is_mark, table.entries(column)))
        if is_time and table.is_numeric(column):
            table.recast([column], None)
        elif is_prose or is_flag or len(kinds) > MAX_EQUIPMENT_KINDS:
            table.recast([column], "equipment_note")
    table.recast([c for c in table.with_role("operators") if not table.is_numeric(c)], "staff_note")
    table.recast([c for c in table.with_role("handover_time") if not table.is_numeric(c)], None)
    table.recast(
        [c for c in table.with_role("rating", "pace", "allowance") if not table.is_numeric(c)], "grade"
    )
    table.recast([c for c in table.with_role("observation") if not table.is_numeric(c)], None)
    if not table.with_role("time", "other_time"):
        table.recast([c for c in table.with_role("needs") if c.meaning.unit], None)
        table.recast([c for c in table.with_role("cycle") if c.meaning.unit], "other_time")


def _head_count(table: Table) -> None:
    """Mitarbeiter names a worker or counts them. It counts where stations share a small number."""
    stations = table.with_role("station")
    for column in table.with_role("operator") if stations else ():
        entries = table.entries(column)
        if column.meaning.term in vocabulary.WORDS["one_or_many"] and set(entries) <= set("123456789"):
            pairs = set(zip(table.filled_down(stations[0]), table.filled_down(column), strict=True))
            if len(set(entries)) < len(pairs) == len({station for station, _ in pairs}):
                table.recast([column], "operators")


def _false_series(table: Table) -> None:
    """M1 and M2 with one entry to a row are stations, and Product weight beside a time is no model."""
    timings = table.with_role("observation")
    entries = [entry for column in timings for entry in table.entries(column) if entry != "0"]
    if len(timings) > 1 and (len(entries) <= len(table.rows) or all(map(is_mark, entries))):
        table.recast(timings, None)
    has_time = bool(table.with_role("time"))
    for column in table.with_role("one_model"):
        name = vocabulary.model_name(column.header) or ""
        is_field = has_time and not column.meaning.unit and len(name) > 3 and not re.search(r"\d", name)
        are_marks = has_time and all(map(is_mark, table.entries(column)))
        if not are_marks and (is_field or not table.is_numeric(column)):
            table.recast([column], None)


def _lone_member(table: Table) -> None:
    """Time 1 with no Time 2 is just a time."""
    for role, option in (("observation", "observation_columns"), ("one_model", "model_columns")):
        if len(columns := table.with_role(role)) == 1 and option not in table.options:
            is_time = table.is_numeric(columns[0]) and not table.with_role("time", "other_time")
            table.recast(columns, "other_time" if is_time else None)


def _numbered_observations(table: Table) -> None:
    """Headers 1, 2, 3 over figures in nearly every cell. With one figure to a row they would be stations."""
    columns = [column for column in table.with_role(None) if column.header.isdecimal()]
    if len(columns) < 2 or "observation_columns" in table.options or table.is_named("time"):
        return
    filled = sum(entry != "0" for column in columns for entry in table.entries(column))
    are_times = all(table.is_numeric(c) and not all(map(is_mark, table.entries(c))) for c in columns)
    if are_times and filled > 1.5 * len(table.rows) and "station_columns" not in table.options:
        table.recast(columns, "observation")


def _id_of_the_bill(table: Table) -> None:
    """An ERP export writes the bill's own id beside its item, on the bill's first row only."""
    items = table.with_role("product", "item") if table.system else []
    for column in table.with_role("id") if items else ():
        own, first = ([bool(table.text(row, c)) for row in table.rows] for c in (column, items[0]))
        if own == first and not all(own):
            table.recast([column], "item")


_RECOGNISERS: tuple[Callable[[Table], None], ...] = (
    _pace,
    _figures_or_words,
    _head_count,
    _false_series,
    _listed_by_options,
    _numbered_observations,
    _lone_member,
    _id_of_the_bill,
)


def correct_roles(table: Table) -> None:
    """Run every recogniser."""
    for recognise in _RECOGNISERS:
        recognise(table)
