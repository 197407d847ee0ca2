"""The columns that say which task a row is and where it is done."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import is_blank
from lineshare.importing.vocabulary import WORDS, key, total_label

_MOST_ID_COLUMNS = 10
_CODE = re.compile(r"\S*\d\S*|[A-Za-z]{1,2}|[A-Za-z]{1,4} \d+")
_WHOLE = re.compile(r"[0-9]{1,15}(\.0)?|[0-9]([.,][0-9]{1,9})?[eE]\+0?[0-9]")
_TOKEN = re.compile(r"[^\s,;\[\]'\"]+")


class Labels(NamedTuple):
    """The columns of a task's id, name and station, as far as the table has them."""

    id: Column | None
    name: Column | None
    station: Column | None


def canonical(reference: str) -> str:
    """Spreadsheets turn 0010 into 10 or 1E+01, and data tools turn 10 into 10.0."""
    is_whole = _WHOLE.fullmatch(reference)
    return f"{float(reference.replace(',', '.')):.15g}" if is_whole else reference.casefold()


def choose_labels(table: Table, links: list[Column]) -> Labels:
    """`links` are the columns that refer to tasks by id."""
    references = set(map(canonical, set(_tokens(table, links))))
    if references and not table.is_named("id"):
        _find_ids_by_links(table, references)
    either = table.with_role("task", "process")
    station = _station_column(table)
    either = [column for column in either if column != station]
    names = table.candidates("name")
    codes = [column for column in either if _holds_codes(table, column)]
    words = [column for column in either if column not in codes]
    ids = table.candidates("id", "id", "number")
    if not table.is_named("id"):
        strong = table.with_role("id")
        loose = [*codes, *(words if names else ()), *table.with_role("sequence", "item")]
        ids = list(dict.fromkeys([*strong, *(c for c in codes if _is_unique(table, c)), *ids]))
        ids += [
            c for c in loose if _is_unique(table, c) and (c in either or (links and _holds_codes(table, c)))
        ]
        ids = ids or (codes if links else [])
    id_column = (
        ids[0]
        if len(ids) == 1
        else max(
            ids[:_MOST_ID_COLUMNS],
            key=lambda c: (
                len(references & {canonical(table.text(r, c)) for r in table.rows}),
                _is_unique(table, c),
            ),
            default=None,
        )
    )
    if not table.is_named("name"):
        names = [column for column in (*words, *names, *codes) if column != id_column]
        names = names or ([] if id_column else _first_text_column(table, station))
    if not (id_column or table.is_named("id")) and names and _are_letters(table, names[0]):
        id_column = names.pop(0)
    return Labels(
        table.use("id", id_column) if id_column else None,
        table.use("name", names[0]) if names else None,
        table.use("station", station) if station else None,
    )


def _tokens(table: Table, columns: list[Column]) -> Iterator[str]:
    texts = {table.text(row, column) for column in columns for row in table.rows}
    return (token for text in texts for token in _TOKEN.findall(text))


def _find_ids_by_links(table: Table, references: set[str]) -> None:
    """The column that the links refer to holds the ids, whatever its header says."""
    wanted = {
        each
        for each in references
        if not is_blank(each) and each != "0" and key(each) not in WORDS["nothing"]
    }

    def has_them(column: Column) -> bool:
        return _is_unique(table, column) and wanted <= set(map(canonical, _values(table, column)))

    labels = [
        *table.candidates("name"),
        *table.with_role("id", "number", "task", "process", "sequence", "item"),
    ]
    if wanted and not any(map(has_them, labels)):
        are_places = all(each.isdecimal() and int(each[:9]) <= len(table.rows) for each in wanted)
        others = table.with_role(None, *(() if are_places else ("station",)))[:_MOST_ID_COLUMNS]
        table.recast(
            [c for c in others if has_them(c) and _holds_codes(table, c) and not are_places][:1], "id"
        )


def find_links_by_values(table: Table) -> None:
    """A column under an unknown header holds links if it has the ids of other rows, all on one side."""
    if any(table.candidates(role) or table.is_named(role) for role in ("predecessors", "successors")):
        return
    labels = [*table.candidates("id", "id", "number", "task"), *table.with_role(None)][:_MOST_ID_COLUMNS]
    for column, label in product(table.with_role(None, "earlier", "later")[:_MOST_ID_COLUMNS], labels):
        if column != label and (role := _role_of_links(table, column, label)):
            table.recast([label] if label.meaning.role is None else [], "id")
            table.recast([column], role)
            table.warn(
                f"{quoted([column.header])} holds the ids of other tasks, and was read as their {role}. "
                f"If it is something else, set the option {role}_column to none."
            )
            return


def _role_of_links(table: Table, column: Column, label: Column) -> str | None:
    lists = [
        _TOKEN.findall(text) if not is_blank(text := table.text(row, column)) else [] for row in table.rows
    ]
    if all(lists) or not _is_unique(table, label):
        return None
    place = {canonical(table.text(row, label)): at for at, row in enumerate(table.rows)}
    tokens = [(at, token) for at, own in enumerate(lists) for token in own]
    sides = {place.get(canonical(token), at) - at for at, token in tokens}
    # A count such as 1, 1, 2 may pass for the ids of a few first rows.
    is_telling = len({token for _, token in tokens}) >= max(2, len(table.rows) / 2) or (
        len(tokens) > 1 and not all(token.isdecimal() for _, token in tokens)
    )
    if not is_telling or 0 in sides or min(sides) < 0 < max(sides):
        return None
    return "predecessors" if max(sides) < 0 else "successors"


def _are_letters(table: Table, column: Column) -> bool:
    """Tasks that are called A, B and C need no numbers."""
    values = _values(table, column)
    return (
        len(values) == len(table.rows)
        and _is_unique(table, column)
        and all(re.fullmatch("[A-Za-z]", v) for v in values)
    )


def _values(table: Table, column: Column) -> list[str]:
    return [text for row in table.rows if (text := as_text(row.cell(column.index)))]


def _holds_codes(table: Table, column: Column) -> bool:
    values = _values(table, column)
    return 2 * sum(len(value) < 30 and bool(_CODE.fullmatch(value)) for value in values) > len(values)


def _is_unique(table: Table, column: Column) -> bool:
    values = _values(table, column)
    return len(set(values)) == len(values)


def _first_text_column(table: Table, station: Column | None) -> list[Column]:
    unknown = [
        c for c in table.columns if c.meaning.role in (None, "item") and c not in (station, *table.used)
    ]
    return [c for c in unknown if any(value[:1].isalpha() for value in _values(table, c))][:1]


def _station_column(table: Table) -> Column | None:
    columns = table.candidates("station")
    if not columns and not table.is_named("station") and "stations" not in table.reading.columns:
        tasks = [*table.with_role("name"), *table.with_role("task")]
        groups = [c for c in table.with_role("process") if tasks and _groups_rows(table, c, tasks[0])]
        columns = groups or table.with_role("operator")[:1]
        if columns:
            table.warn(
                f"Stations were taken from the column {quoted([columns[0].header])}. "
                "The option station_column names another, or none."
            )
    if columns[1:] and len({_grouping(table, column) for column in columns}) > 1:
        raise table.rivals("station", columns)
    return columns[0] if columns else None


def _groups_rows(table: Table, column: Column, tasks: Column) -> bool:
    rows = [row for row in table.rows if (text := table.text(row, tasks)) and total_label(text) is None]
    return len({table.text(row, column) for row in rows} - {""}) < len(rows)


def _grouping(table: Table, column: Column) -> tuple[int, ...]:
    """Equal for two columns that group the rows alike, such as a station's number and its name."""
    groups: dict[str, int] = {}
    return tuple(groups.setdefault(table.text(row, column), len(groups)) for row in table.rows)


def task_ids(
    table: Table, column: Column | None, stations: list[str | None], all_rows: list[Row], has_links: bool
) -> list[str]:
    """An id for each row: its own, or else its place among `all_rows`, which include the deleted ones."""
    given = _with_parts_told_apart(table, column)
    counts = Counter(
        text for _, text in set(zip((row.number for row in table.rows), given, strict=True)) if text
    )
    if column and len(counts) < counts.total():
        within_stations = [pair for pair in zip(stations, given, strict=True) if pair[1]]
        restarts = len(set(within_stations)) == len(within_stations) and counts[given[0]] == len(
            set(stations)
        )
        if has_links or not restarts:
            _refuse_repeats(table, column, given)
            return given
        table.warn(
            f"{quoted([column.header])} starts again at each station, so the tasks were numbered anew."
        )
        column = None
    if column is None:
        if has_links:
            table.warn(
                "No column of ids was found, so the tasks were numbered from 1 in the order of the rows."
            )
        places = {row.number: str(place) for place, row in enumerate(all_rows, 1)}
        return [places[row.number] for row in table.rows]
    if missing := given.count(""):
        table.warn(f"{missing:,} of the tasks have no id, and are called after their rows.")
    return [text or f"row {row.number}" for text, row in zip(given, table.rows, strict=True)]


def _with_parts_told_apart(table: Table, column: Column | None) -> list[str]:
    """Rows under one merged id, such as 6, are 6.1 and 6.2. A whole number's 10.0 is 10."""
    given = [table.text(row, column) for row in table.rows]
    if all(re.fullmatch(r"[0-9]+\.0", text) for text in given):
        given = [text.removesuffix(".0") for text in given]
    merged = {
        text for text, row in zip(given, table.rows, strict=True) if column and not row.cell(column.index)
    } - {""}
    counts, seen = Counter(given), Counter[str]()
    for at, text in enumerate(given) if len({row.number for row in table.rows}) == len(given) else ():
        if text in merged and counts[text] > 1:
            seen[text] += 1
            given[at] = f"{text}.{seen[text]}"
    return given


def _refuse_repeats(table: Table, column: Column, given: list[str]) -> None:
    first: dict[str, Row] = {}
    for text, row in zip(given, table.rows, strict=True):
        if text and first.setdefault(text, row) is not row:
            detail = f"the id {quoted([text])} is in row {first[text].number} too."
            table.fault(
                row, column, f"{detail} Change one, or set the option id_column to another or to none."
            )
