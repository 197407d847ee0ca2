"""The columns that say which task a row is and where it is done."""

import re
from collections import Counter

from lineshare.importing.guessing.proposal import Proposal, rivals
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import as_text
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.values import canonical, is_blank
from lineshare.importing.vocabulary import WORDS, key, total_label

MOST_ID_COLUMNS = 10
TOKEN = re.compile(r"[^\s,;\[\]'\"]+")
"""One item of a list."""
_CODE = re.compile(r"\S*\d\S*|[A-Za-z]{1,2}|[A-Za-z]{1,4} \d+")


def propose_labels(table: Proposal) -> None:
    """The id, the name and the station, as far as the table has them."""
    lists = table.of("predecessors", "successors")
    tokens = TOKEN.findall(" ".join(text for column in lists for text in table.texts(column)))
    references = set(map(canonical, set(tokens)))
    if references and "id" not in table.stated:
        _find_ids_by_links(table, references)
    stations = _station_column(table)
    either = [column for column in table.of_kind("task", "process") if column not in stations]
    codes = [column for column in either if _holds_codes(table, column)]
    words = [column for column in either if column not in codes]
    ids, names = table.candidates("id", "id", "number"), table.candidates("name")
    if "id" not in table.stated:
        counters = [c for c in table.of_kind("sequence", "item") if lists and _holds_codes(table, c)]
        sure = [column for column in codes if is_unique(table, column)]
        loose = [column for column in (*(words if names else ()), *counters) if is_unique(table, column)]
        ids = list(dict.fromkeys([*table.of_kind("id"), *sure, *ids, *loose])) or (codes if lists else [])
    if len(ids) > 1:
        fits = {
            column: (len(references & set(map(canonical, table.texts(column)))), is_unique(table, column))
            for column in ids[:MOST_ID_COLUMNS]
        }
        ids = [max(fits, key=fits.__getitem__)]
    if "name" not in table.stated:
        names = [column for column in (*words, *names, *codes) if column not in ids]
        names = names or ([] if ids else _text_columns(table, stations)[:1])
    if not ids and "id" not in table.stated and names and _are_letters(table, names[0]):
        ids = [names.pop(0)]
    for role, columns in (("id", ids), ("name", names[:1]), ("station", stations)):
        table.give(role, columns)
    if codes and not ids and "id" not in table.stated and codes[0] not in table.used:
        _warn_of_repeated_codes(table, codes[0])


def _warn_of_repeated_codes(table: Proposal, column: Column) -> None:
    repeated = [code for code, count in Counter(_values(table, column)).items() if count > 1]
    table.warn(
        f"{quoted(column)} has {quoted(*repeated)} more than once, so it was not read, and the tasks were "
        "numbered from 1. If a row is there twice, leave it out with the option skip_rows."
    )


def _find_ids_by_links(table: Proposal, references: set[str]) -> None:
    """The column that the links refer to holds the ids, whatever its header says."""

    def is_nothing(reference: str) -> bool:
        return reference == "0" or is_blank(reference) or key(reference) in WORDS["nothing"]

    def has_them(column: Column) -> bool:
        values = _values(table, column)
        return len(set(values)) == len(values) and all(
            map(is_nothing, references - set(map(canonical, values)))
        )

    labels = table.of_kind("id", "number", "task", "process", "sequence", "item") + table.candidates("name")
    are_places = all(is_nothing(r) or (r.isdecimal() and int(r[:9]) <= len(table.rows)) for r in references)
    if not are_places and not any(map(has_them, labels)):
        others = table.of_kind(None, "station")[:MOST_ID_COLUMNS]
        table.recast([c for c in others if has_them(c) and _holds_codes(table, c)][:1], "id")


def _are_letters(table: Proposal, column: Column) -> bool:
    """Tasks that are called A, B and C need no numbers."""
    values = _values(table, column)
    return len(set(values)) == len(table.rows) and all(re.fullmatch("[A-Za-z]", value) for value in values)


def _values(table: Proposal, column: Column) -> list[str]:
    return [text for row in table.rows if (text := as_text(row.cell(column.index)))]


def _holds_codes(table: Proposal, column: Column) -> bool:
    values = _values(table, column)
    return 2 * sum(len(value) < 30 and bool(_CODE.fullmatch(value)) for value in values) > len(values)


def is_unique(table: Proposal, column: Column) -> bool:
    """Whether no entry comes twice."""
    values = _values(table, column)
    return len(set(values)) == len(values)


def _text_columns(table: Proposal, stations: list[Column]) -> list[Column]:
    unknown = [column for column in table.unused(table.all_of_kind(None, "item")) if column not in stations]
    return [column for column in unknown if any(value[:1].isalpha() for value in _values(table, column))]


def _station_column(table: Proposal) -> list[Column]:
    columns = table.candidates("station")
    if not columns and "station" not in table.stated and not table.of("station_time"):
        tasks = table.of_kind("name", "task")
        groups = [c for c in table.of_kind("process") if tasks and _groups_rows(table, c, tasks[0])]
        if columns := groups or table.of_kind("operator")[:1]:
            table.warn(
                f"Stations were taken from the column {quoted(columns[0])}. "
                "The option station_column names another, or none."
            )
    if columns[1:] and len({_grouping(table, column) for column in columns}) > 1:
        raise rivals("station", columns)
    return columns[:1]


def _groups_rows(table: Proposal, column: Column, tasks: Column) -> bool:
    rows = [row for row in table.rows if (text := table.text(row, tasks)) and total_label(text) is None]
    return len({table.text(row, column) for row in rows} - {""}) < len(rows)


def _grouping(table: Proposal, column: Column) -> tuple[int, ...]:
    """Equal for two columns that group the rows alike, such as a station's number and its name."""
    groups: dict[str, int] = {}
    return tuple(groups.setdefault(text, len(groups)) for text in table.texts(column))
