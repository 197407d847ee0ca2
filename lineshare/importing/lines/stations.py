"""Each row's station, and the order of the stations."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from lineshare.importing import vocabulary
from lineshare.importing.lines.times import Times
from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import WORK, Table
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.importing.tables.values import canonical, is_blank
from lineshare.model.errors import name_some
from lineshare.model.precedence import find_loops, working_order

_STRAY = ' -.,;:!?*_"`´。、'


def stations_by_row(table: Table, whole: Table) -> dict[int, str]:
    """By row number. The `whole` table counts, since a row that is left out may start its station's group."""
    column, home, rows = table.one("station"), table.one("home_station"), whole.rows_as(*WORK)
    headings = {row.number: row.filled[0] for row in whole.with_titles().rows_as("heading")}
    written = {row.number: text for row in rows if (text := table.text(row, home) or table.text(row, column))}
    written |= headings
    for step, parts in table.steps():
        written |= {part: written[step] for part in parts if step in written and part not in written}
    own = [cell for row in rows if column and (cell := row.cell(column.index)) != ""]
    fills_down = bool(headings) or len(list(groupby(own))) == len(own)
    spellings = _spellings(table, written.values())
    stations, current, filled = {}, "", 0
    for number in sorted({*written, *(row.number for row in rows)}):
        filled += number not in written and bool(current) and fills_down
        current = written.get(number, current if fills_down else "")
        if not is_blank(current):
            stations[number] = spellings[current]
    if filled and not headings:
        table.warn("Rows with a blank station were given the station written above them.")
    homeless = [str(row.number) for row in table.rows if row.number not in stations]
    if stations and homeless:
        table.warn(f"These rows have no station: {name_some(homeless)}.")
    return stations


def station_key(name: str) -> str:
    """Alike for names that differ in case, spacing or stray punctuation. 1.1 and 11 stay apart."""
    plain = unicodedata.normalize("NFKC", name).strip(_STRAY) or name
    return canonical(re.sub(r"(?<![\d\s._-])[\s._-]+|[\s._-]+(?![\d\s._-])", "", plain) or name)


def _spellings(table: Table, names: Iterable[str]) -> dict[str, str]:
    """One name for all spellings of a station: the first that has no stray punctuation."""
    alike: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[station_key(name)].append(name)
    chosen: dict[str, str] = {}
    for spelled in alike.values():
        best = min(spelled, key=lambda name: name != name.strip(_STRAY))
        chosen |= dict.fromkeys(spelled, best)
        if len({canonical(unicodedata.normalize("NFKC", name)) for name in spelled}) > 1:
            table.warn(
                f"{quoted(*spelled)} were read as one station. If they are not, give them other names."
            )
    return chosen


def working_stations(times: Times, row: Row) -> list[TimeColumn]:
    """The stations' columns in which the row has work; a 0 counts only where it has none."""
    filled = [source for source in times.by_station if not source.is_blank(row)]
    return [source for source in filled if (time := source.peek(row)) is None or time.value] or filled[:1]


def station_name(source: TimeColumn) -> str:
    """The station that a column of times belongs to: its header, without a unit."""
    header = source.column.header
    return (re.sub(r"\s*[(\[].*[)\]]$", "", header) or header) if source.column.meaning.unit else header


def order_before_plan(table: Table, planned_rows: Sequence[Row]) -> list[int]:
    """Positions of a plan's rows by their home stations, where one that it closed has no rows of its own."""
    station, home = table.one("station"), table.one("home_station")
    planned = dict.fromkeys(table.text(row, station) for row in planned_rows)
    ranks = {name: float(rank) for rank, name in enumerate(planned)}
    begun, homes = set(), []
    for now, before in zip(table.texts(station), table.texts(home), strict=True):
        # A station that the plan closed stood next to the one that took its tasks.
        ranks.setdefault(before or now, ranks[now] + (0.5 if now in begun else -0.5))
        begun.add(before)
        homes.append(before or now)
    return sorted(range(len(homes)), key=lambda at: ranks[homes[at]])


def order_stations(table: Table, tasks: list[dict[str, Any]], listed: list[str]) -> list[str]:
    """As another sheet has them `listed`, or the rows, unless numbers or predecessors say otherwise."""
    homes = [task["station"] for task in tasks if "station" in task]
    by_rows = list(dict.fromkeys(homes))
    by_numbers, wanted = _by_number(by_rows), table.options.get("station_order")
    if wanted == "numbers" and by_numbers is None:
        raise Ambiguous("The stations' names are not numbered alike.", "station_order", ["rows"])
    if wanted:
        order = by_numbers if by_numbers and wanted == "numbers" else by_rows
        return list(dict.fromkeys([*order, *listed]))
    home = {task["id"]: task.get("station") for task in tasks}
    after: dict[str, list[str]] = {station: [] for station in (*by_rows, *listed)}
    for task in tasks:
        if station := task.get("station"):
            after[station] += [s for p in task.get("predecessors", ()) if (s := home[p]) and s != station]
    if listed and len(listed) == len(after) and _follows(listed, after):
        if sorted(by_rows, key={name: at for at, name in enumerate(listed)}.__getitem__) != by_rows:
            table.warn(
                f"The stations run as their sheet lists them: {name_some(listed)}. "
                "The option station_order can change that."
            )
        return listed
    after = {station: after[station] for station in by_rows}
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
    return list(dict.fromkeys([*order, *listed]))


def _by_number(stations: list[str]) -> list[str] | None:
    parts = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", station) for station in stations]
    numbers = {part[0]: int(part[2]) for part in parts if part}
    if len(numbers) < len(stations) or len({vocabulary.key(part[1]) for part in parts if part}) != 1:
        return None
    return sorted(stations, key=numbers.__getitem__)


def _follows(order: list[str], after: dict[str, list[str]]) -> bool:
    position = {station: at for at, station in enumerate(order)}
    return all(position[earlier] < position[station] for station in order for earlier in after[station])
