"""The columns that say which task a row is and where it is done."""

import re
from collections import Counter
from typing import NamedTuple

from lineshare.importing.options import quoted
from lineshare.importing.sheet import Row, as_text
from lineshare.importing.table import Column, Table
from lineshare.importing.vocabulary import total_label

_MOST_ID_COLUMNS = 10
_CODE = re.compile(r"\S*\d\S*|[A-Za-z]{1,2}|[A-Za-z]{1,4} \d+")


class Labels(NamedTuple):
    """The columns of a task's id, name and station, as far as the table has them."""

    id: Column | None
    name: Column | None
    station: Column | None


def canonical(reference: str) -> str:
    """Spreadsheets turn 0010 into 10 or 1E+01, and data tools turn 10 into 10.0."""
    is_whole = re.fullmatch(r"[0-9]{1,15}(\.0)?|[0-9]([.,][0-9]{1,9})?[eE]\+0?[0-9]", reference)
    return f"{float(reference.replace(',', '.')):.15g}" if is_whole else reference.casefold()


def choose_labels(table: Table, links: list[Column]) -> Labels:
    """`links` are the columns that refer to tasks by id."""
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
    references = {
        canonical(token)
        for column in links
        for row in table.rows
        for token in re.findall(r"[^\s,;\[\]'\"]+", table.text(row, column))
    }
    id_column = max(
        ids[:_MOST_ID_COLUMNS],
        key=lambda c: (
            len(references & {canonical(table.text(r, c)) for r in table.rows}),
            _is_unique(table, c),
        ),
        default=None,
    )
    if not table.is_named("name"):
        names = [column for column in (*words, *names, *codes) if column != id_column]
        names = names or ([] if id_column else _first_text_column(table, station))
    return Labels(
        table.use("id", id_column) if id_column else None,
        table.use("name", names[0]) if names else None,
        table.use("station", station) if station else None,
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
    if len({_grouping(table, column) for column in columns}) > 1:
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
    given = [table.text(row, column) for row in table.rows]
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


def _refuse_repeats(table: Table, column: Column, given: list[str]) -> None:
    first: dict[str, Row] = {}
    for text, row in zip(given, table.rows, strict=True):
        if text and first.setdefault(text, row) is not row:
            detail = f"the id {quoted([text])} is in row {first[text].number} too."
            table.fault(
                row, column, f"{detail} Change one, or set the option id_column to another or to none."
            )
