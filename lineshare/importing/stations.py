"""Each row's station, and the order of the stations."""

import re
import unicodedata
from itertools import groupby
from typing import Any

from lineshare.importing import vocabulary
from lineshare.importing.identity import canonical
from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.sheet import Row, column_letter
from lineshare.importing.table import Column, Table
from lineshare.importing.time_column import TimeColumn
from lineshare.importing.times import Times
from lineshare.importing.values import is_blank
from lineshare.model.errors import name_some
from lineshare.model.precedence import find_loops, working_order


def stations_by_row(
    table: Table, column: Column | None, headings: dict[int, str], rows: list[Row]
) -> dict[int, str]:
    """By row number. `rows` includes those left out, since a deleted row may start its station's group."""
    written = {row.number: text for row in rows if (text := table.text(row, column))} | headings
    own = [(row.number, row.cell(column.index)) for row in rows if column and row.cell(column.index) != ""]
    repeats = any(len(list(run)) > 1 for _, run in groupby(cell for _, cell in own))
    fills_down = bool(headings) or not repeats
    spellings: dict[str, str] = {}
    stations, current, filled = {}, "", 0
    for number in sorted({*written, *(row.number for row in rows)}):
        filled += number not in written and bool(current) and fills_down
        current = written.get(number, current if fills_down else "")
        if not is_blank(current):
            stations[number] = spellings.setdefault(
                canonical(unicodedata.normalize("NFKC", current)), current
            )
    if filled and not headings:
        table.warn("Rows with a blank station were given the station written above them.")
    homeless = [str(row.number) for row in table.rows if row.number not in stations]
    if stations and homeless:
        table.warn(f"These rows have no station: {name_some(homeless)}.")
    return stations


def spread_over_station_columns(table: Table, times: Times) -> list[tuple[Row, TimeColumn]]:
    """Each row with the column of its station. A row comes twice only if the options allow it."""
    placed = []
    for row in table.rows:
        filled = [source for source in times.by_station if not is_blank(row.cell(source.column.index))]
        working = [source for source in filled if (time := source.peek(row)) is None or time.value] or filled[
            :1
        ]
        if len(working) > 1 and "station_columns" not in table.options:
            cause = (
                f"Row {row.number} has entries under {quoted(source.column.header for source in working)}. "
                "If each is a task of its own at that station, name the stations' columns."
            )
            letters = [column_letter(source.column.index) for source in times.by_station]
            listed = ",".join(letters) if len(letters) < 10 else f"{letters[0]}:{letters[-1]}"
            raise Ambiguous(cause, "station_columns", [listed])
        if not working:
            table.fault(row, None, "the time is blank: no station's column has an entry.")
        placed += [(row, source) for source in working]
    return placed


def station_name(source: TimeColumn) -> str:
    """The station that a column of times belongs to: its header, without a unit."""
    header = source.column.header
    return (re.sub(r"\s*[(\[].*[)\]]$", "", header) or header) if source.column.meaning.unit else header


def order_stations(table: Table, tasks: list[dict[str, Any]]) -> list[str]:
    """As the rows have them, unless their numbers or the predecessors say otherwise."""
    homes = [task["station"] for task in tasks if "station" in task]
    by_rows = list(dict.fromkeys(homes))
    by_numbers, wanted = _by_number(by_rows), table.options.get("station_order")
    if wanted == "numbers" and by_numbers is None:
        raise Ambiguous("The stations' names are not numbered alike.", "station_order", ["rows"])
    if wanted:
        return by_numbers if by_numbers and wanted == "numbers" else by_rows
    home = {task["id"]: task.get("station") for task in tasks}
    after: dict[str, list[str]] = {station: [] for station in by_rows}
    for task in tasks:
        if station := task.get("station"):
            after[station] += [s for p in task.get("predecessors", ()) if (s := home[p]) and s != station]
    order, why = by_rows, "as they first appear"
    prefix = re.sub(r"\d+", "", by_rows[0]) if by_rows else ""
    counts_stations = not table.system and (not prefix or vocabulary.is_station_word(prefix))
    if by_numbers and _follows(by_numbers, after) and (counts_stations or not _follows(by_rows, after)):
        order, why = by_numbers, "by their numbers"
    elif not _follows(by_rows, after) and not any(find_loops(after)):
        order, why = working_order(after), "as the predecessors demand"
    is_scattered = len(list(groupby(homes))) > len(by_rows)
    if order != by_rows or order != (by_numbers or order) or (is_scattered and not by_numbers):
        table.warn(f"The stations run {why}: {name_some(order)}. The option station_order can change that.")
    if is_scattered and table.system:
        table.warn(
            "The routing returns to a station that it had left; each station's tasks were put together."
        )
    return order


def _by_number(stations: list[str]) -> list[str] | None:
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", station) for station in stations]
    numbers = {part[0]: int(part[2]) for part in parts if part}
    if len(numbers) < len(stations) or len({vocabulary.key(part[1]) for part in parts if part}) != 1:
        return None
    return sorted(stations, key=numbers.__getitem__)


def _follows(order: list[str], after: dict[str, list[str]]) -> bool:
    position = {station: at for at, station in enumerate(order)}
    return all(position[earlier] < position[station] for station in order for earlier in after[station])
