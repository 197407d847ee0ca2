"""Correcting the kind that a header suggests by what its column holds."""

import re

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.mappings.mapping import SERIES
from lineshare.importing.tables.values import is_mark, split_list
from lineshare.model.limits import MAX_EQUIPMENT_KINDS, MAX_ID_LENGTH, MAX_NEEDS

_PACE = re.compile(r"(?:0?[.,][5-9]\d*|1(?:[.,]\d+)?|(?:[5-9]\d|1[0-5]\d)(?:[.,]\d+)? ?%?)")
# Kinds that need figures, each with what its column is if it holds words.
_IN_WORDS = dict.fromkeys(("rating", "pace", "allowance"), "grade") | {"operators": "staff_note"}


def correct_kinds(table: Proposal) -> None:
    """A later correction sees the kinds that the earlier ones left."""
    _pace(table)
    _figures_or_words(table)
    _head_count(table)
    _false_series(table)
    _numbered_observations(table)
    _series(table)
    _id_of_the_bill(table)


def _pace(table: Proposal) -> None:
    """Activité is a task in one sheet and the pace in the next: figures near 1 or 100, beside the tasks."""
    labels = table.of_kind("task", "name")
    lists = table.of_kind("predecessors", "successors")
    referred = {number for c in lists for entry in table.entries(c) for number in re.findall(r"\d+", entry)}
    for column in table.of_kind("task") if len(labels) > 1 else ():
        entries = table.entries(column)
        if len(entries) > 1 and all(map(_PACE.fullmatch, entries)):
            values = [float(entry.strip("% ").replace(",", ".")) for entry in entries]
            counts_up = values == sorted(set(values)) and all(entry.isdecimal() for entry in entries)
            if (not counts_up or (referred and referred.isdisjoint(entries))) and (
                max(values) < 2 or min(values) >= 50
            ):
                table.recast([column], "pace")


def _figures_or_words(table: Proposal) -> None:
    """Machine may head a time, Operators a list of names, and Observations remarks."""
    for column in table.of_kind("needs"):
        kinds = [split_list(entry) for entry in set(table.entries(column))]
        is_prose = any(len(each) > MAX_NEEDS or any(len(k) > MAX_ID_LENGTH for k in each) for each in kinds)
        is_time = column.meaning.unit or column.meaning.term in vocabulary.WORDS["kind_of_work"]
        is_flag = all(map(is_mark, table.entries(column)))
        if is_time and table.is_numeric(column):
            table.recast([column], None)
        elif is_prose or is_flag or len(kinds) > MAX_EQUIPMENT_KINDS:
            table.recast([column], "equipment_note")
    for kind in (*_IN_WORDS, "handover_time", "observation"):
        table.recast([c for c in table.of_kind(kind) if not table.is_numeric(c)], _IN_WORDS.get(kind))
    if not table.of_kind("time", "other_time"):
        table.recast([c for c in table.of_kind("needs") if c.meaning.unit], None)
        table.recast([c for c in table.of_kind("cycle") if c.meaning.unit], "other_time")


def _head_count(table: Proposal) -> None:
    """Mitarbeiter names a worker or counts them. It counts where stations share a small number."""
    stations = table.of_kind("station")
    for column in table.of_kind("operator") if stations else ():
        entries = table.entries(column)
        if column.meaning.term in vocabulary.WORDS["one_or_many"] and set(entries) <= set("123456789"):
            pairs = set(zip(table.filled_down(stations[0]), table.filled_down(column), strict=True))
            if len(set(entries)) < len(pairs) == len({station for station, _ in pairs}):
                table.recast([column], "operators")


def _false_series(table: Proposal) -> None:
    """M1 and M2 with one entry to a row are stations, and Product weight beside a time is no model."""
    timings = table.of_kind("observation")
    entries = [entry for column in timings for entry in table.entries(column) if entry != "0"]
    if len(timings) > 1 and (len(entries) <= len(table.rows) or all(map(is_mark, entries))):
        table.recast(timings, None)
    has_time = bool(table.of_kind("time"))
    for column in table.of_kind("one_model"):
        name = vocabulary.model_name(column.header) or ""
        is_field = has_time and not column.meaning.unit and len(name) > 3 and not re.search(r"\d", name)
        are_marks = has_time and all(map(is_mark, table.entries(column)))
        if not are_marks and (is_field or not table.is_numeric(column)):
            table.recast([column], None)


def _series(table: Proposal) -> None:
    """A series that is stated has no other members, and Time 1 with no Time 2 is just a time."""
    for role in ("observation", "model", "worker"):
        columns = table.of_kind(SERIES[role])
        if role in table.stated:
            table.recast(columns, None)
        elif len(columns) == 1 and role != "worker":
            is_time = table.is_numeric(columns[0]) and not table.of_kind("time", "other_time")
            table.recast(columns, "other_time" if is_time else None)


def _numbered_observations(table: Proposal) -> None:
    """Headers 1, 2, 3 over figures in nearly every cell. With one figure to a row they would be stations."""
    columns = [column for column in table.of_kind(None) if column.header.isdecimal()]
    if len(columns) < 2 or "observation" in table.stated or "time" in table.stated:
        return
    filled = sum(entry != "0" for column in columns for entry in table.entries(column))
    are_times = all(table.is_numeric(c) and not all(map(is_mark, table.entries(c))) for c in columns)
    if are_times and filled > 1.5 * len(table.rows) and "station_time" not in table.stated:
        table.recast(columns, "observation")


def _id_of_the_bill(table: Proposal) -> None:
    """An ERP export writes the bill's own id beside its item, on the bill's first row only."""
    items = table.of_kind("product", "item") if table.system else []
    for column in table.of_kind("id") if items else ():
        own, first = (list(map(bool, table.texts(c))) for c in (column, items[0]))
        if own == first and not all(own):
            table.recast([column], "item")
