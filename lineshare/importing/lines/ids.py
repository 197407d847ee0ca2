"""Each task's id."""

import re
from collections import Counter
from collections.abc import Sequence

from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import NO_VALUE


def task_ids(table: Table, homes: list[str | None], all_rows: Sequence[Row]) -> list[str]:
    """An id for each row. One with times at several stations comes as often, and gives several tasks."""
    per_row = Counter(row.number for row in table.rows)
    return [
        f"{own} at {home}" if per_row[row.number] > 1 else own
        for own, home, row in zip(_ids_of_rows(table, homes, all_rows), homes, table.rows, strict=True)
    ]


def _ids_of_rows(table: Table, homes: list[str | None], all_rows: Sequence[Row]) -> list[str]:
    """Its own, or else its place among `all_rows`, which include the deleted ones."""
    has_links = bool(table.of("predecessors", "successors"))
    if column := table.one("id"):
        given = _with_parts_told_apart(table, column)
        by_row = dict(zip([row.number for row in table.rows], given, strict=True))
        counts = Counter(filter(None, by_row.values()))
        if len(counts) == counts.total():
            if missing := given.count(""):
                table.warn(f"{missing:,} of the tasks have no id, and are called after their rows.")
            return [text or f"row {row.number}" for text, row in zip(given, table.rows, strict=True)]
        placed = [pair for pair in zip(homes, given, strict=True) if pair[1]]
        if has_links or len(set(placed)) < len(placed) or counts[given[0]] != len(set(homes)):
            _fault_repeats(table, column, given)
            return given
        table.warn(f"{quoted(column)} starts again at each station, so the tasks were numbered anew.")
    if has_links:
        table.warn("No column of ids was found, so the tasks were numbered from 1 in the order of the rows.")
    places = {row.number: str(place) for place, row in enumerate(all_rows, 1)}
    return [places[row.number] for row in table.rows]


def _with_parts_told_apart(table: Table, column: Column) -> list[str]:
    """Rows under one merged id, such as 6, are 6.1 and 6.2. A whole number's 10.0 is 10."""
    given = ["" if text in NO_VALUE else text for text in table.texts(column)]
    if all(re.fullmatch(r"[0-9]+\.0", text) for text in given if text):
        given = [text.removesuffix(".0") for text in given]
    if not table.sheet.merged or len({row.number for row in table.rows}) < len(given):
        return given
    merged = {
        text for text, row in zip(given, table.rows, strict=True) if text and not row.cell(column.index)
    }
    counts, seen = Counter(given), Counter[str]()
    for at, text in enumerate(given):
        if text in merged and counts[text] > 1:
            seen[text] += 1
            given[at] = f"{text}.{seen[text]}"
    return given


def _fault_repeats(table: Table, column: Column, given: list[str]) -> None:
    first: dict[str, Row] = {}
    for text, row in zip(given, table.rows, strict=True):
        if text and first.setdefault(text, row) is not row:
            detail = f"the id {quoted(text)} is in row {first[text].number} too. Change one"
            # Numbered anew, the tasks would no longer be those that the links name.
            others = "another" if table.of("predecessors", "successors") else "another or to none"
            table.fault(row, column, f"{detail}, or set the option id_column to {others}.")
