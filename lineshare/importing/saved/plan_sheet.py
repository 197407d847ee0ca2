"""A report's sheet Plan, or its CSV. It has a shared task at both stations, so a row is not a task."""

import math
import re
from collections import defaultdict
from dataclasses import replace

from lineshare.importing.options import Options, Reading
from lineshare.importing.sources.sheet import Cell, Row, Sheet, as_text, column_letter
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS

_NEEDED = {"station", "task", "time", "share"}
_TELLING = {"position", "time_unit", "load", "change", "home_station", "shared_with"}
"""Two of these tell a plan from a user's own table with a column Share."""
_ABOUT_THE_PLAN = (
    "share",
    "load",
    "change",
    "home_station",
    "shared_with",
    "simulated_share",
    "simulated_load",
)
_ROLES = {"id": "task", "name": "name", "time": "time", "station": "station", "sequence": "position"}
# The CSV guards these against being read as formulas.
_GUARDED = tuple(f"'{start}" for start in "=+-@＝＋－＠")


def plan_header(sheet: Sheet, options: Options) -> Row | None:
    """The row of headers, if the sheet is a plan whose times are to be read; its loads add up rightly."""
    for row in sheet.rows[:HEADER_SEARCH_ROWS]:
        at = _columns(row)
        if at.keys() >= _NEEDED and len(at.keys() & _TELLING) >= 2:
            return row if _names(options.get("time_column", "time"), at, "time") else None
    return None


def with_each_task_once(
    sheet: Sheet, header: Row, options: Options, reading: Reading
) -> tuple[Sheet, Options]:
    """The line as it stood, with the options that read it. Where the plan's stations are asked for, those."""
    at = _columns(header)
    goes_home = "home_station" in at and not _names(options.get("station_column", ""), at, "station")
    below = [row for row in sheet.rows if row.number > header.number]
    order = {name: rank for rank, name in enumerate(dict.fromkeys(row.cell(at["station"]) for row in below))}
    ranks: dict[Cell, float] = dict(order)
    rows, begun = [], set[Cell]()
    for row in _without_second_rows(below, at, reading):
        cells = [_unguarded(cell) if sheet.name is None else cell for cell in row.cells]
        cells += [""] * (len(header.cells) - len(cells))
        station = row.cell(at["station"])
        if goes_home and (home := row.cell(at["home_station"])) != "":
            # A station that the plan closed stood next to the one that took its tasks.
            ranks.setdefault(home, order[station] + (0.5 if station in begun else -0.5))
            begun.add(home)
            station, cells[at["station"]] = home, cells[at["home_station"]]
        for name in at.keys() & _ABOUT_THE_PLAN:
            cells[at[name]] = ""
        rows.append((ranks[station], Row(row.number, cells)))
    if "position" in at:
        for position, (_, row) in enumerate(sorted(rows, key=lambda ranked: ranked[0]), 1):
            row.cells[at["position"]] = float(position)
    where = "the station that it had before the plan" if goes_home else "the station with its larger share"
    reading.warnings.append(
        f"This is a report's plan, so each task was read once, at {where}. It has no predecessors, costs, "
        "operators or other restrictions; import the line's own file for those."
    )
    roles = {f"{role}_column": column_letter(at[name]) for role, name in _ROLES.items() if name in at}
    # Whatever its name says, a row with a share is no total.
    if tasks := [row.number for row in below if _share(row.cell(at["share"])) <= 1]:
        roles["keep_rows"] = f"{tasks[0]}-{tasks[-1]}"
    given = dict(options)
    if "home_station" in at and _names(given.get("station_column", ""), at, "home_station"):
        del given["station_column"]
    return replace(sheet, rows=[header, *(row for _, row in rows if any(row.cells))]), roles | given


def station_speeds(plan: Sheet, others: list[Sheet]) -> list[Sheet]:
    """Of a report's other sheets, the one thing that is about the line: the speeds of its stations."""
    header, *tasks = plan.rows
    at = _columns(header)
    if "position" in at:
        tasks.sort(key=lambda row: as_text(row.cell(at["position"])).zfill(9))
    stations = dict.fromkeys(row.cell(at["station"]) for row in tasks)
    for sheet in others:
        if sheet.rows[0].cells[:4] == ["station", "load_before", "load_after", "speed"]:
            speeds = {row.cell(0): row.cell(3) for row in sheet.rows}
            rows = [Row(n, [name, speeds.get(name, "")]) for n, name in enumerate(["station", *stations], 1)]
            return [Sheet(rows, sheet.name)]
    return []


def _plain(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip().casefold())


def _columns(header: Row) -> dict[str, int]:
    return {_plain(as_text(cell)): index for index, cell in enumerate(header.cells)}


def _names(option: str, at: dict[str, int], name: str) -> bool:
    return _plain(option) in (name, column_letter(at[name]).lower())


def _without_second_rows(rows: list[Row], at: dict[str, int], reading: Reading) -> list[Row]:
    by_task = defaultdict(list)
    for row in rows:
        by_task[row.cell(at["task"])].append(row)
    second = set()
    for pair in by_task.values():
        shares = [_share(row.cell(at["share"])) for row in pair]
        if len(pair) == 2 and math.isclose(sum(shares), 1, abs_tol=0.011):
            second.add(number := pair[shares[0] >= shares[1]].number)
            reading.leave_out(number, "a shared task's other station")
    return [row for row in rows if row.number not in second]


def _share(cell: Cell) -> float:
    text = as_text(cell).replace(",", ".")
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return math.nan


def _unguarded(cell: Cell) -> Cell:
    return cell[1:] if isinstance(cell, str) and cell.startswith(_GUARDED) else cell
