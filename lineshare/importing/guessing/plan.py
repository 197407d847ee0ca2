"""A report's sheet Plan, or its CSV. It has a shared task at both stations, so a row is not a task."""

import math
import re
from collections import defaultdict

from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.draft import Draft
from lineshare.importing.options import NO_COLUMN
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.table import Column, RowRole

_NEEDED = {"station", "task", "time", "share"}
_TELLING = {"position", "time_unit", "load", "change", "home_station", "shared_with"}
"""Two of these tell a plan from a user's own table with a column Share."""
_ABOUT_THE_PLAN = {"share", "simulated_share", "simulated_load", *_TELLING} - {"time_unit"}
_ROLES = {"id": "task", "name": "name", "time": "time", "station": "station"}


def plan_columns(table: Proposal) -> dict[str, Column]:
    """By the report's names, if the table is a plan whose times are to be read; its loads add up rightly."""
    named = {re.sub(r"[\s_-]+", "_", column.header.casefold()): column for column in table.columns}
    is_plan = named.keys() >= _NEEDED and len(named.keys() & _TELLING) >= 2
    return named if is_plan and table.stated.get("time") in (None, [named["time"]]) else {}


def propose_plan(table: Proposal, *, with_rows: bool) -> bool:
    """If it is a plan: the line as it stood, or with the plan's stations where those are asked for."""
    if not (named := plan_columns(table)):
        return False
    if (home := named.get("home_station")) and table.stated.get("station") in (None, [home]):
        table.stated |= {"station": [named["station"]], "home_station": [home]}
    goes_home = bool(table.stated.get("home_station"))
    taken = {column for own in table.stated.values() for column in own}
    for role, name in _ROLES.items():
        if name in named and named[name] not in taken:
            table.stated.setdefault(role, [named[name]])
    table.recast([named[name] for name in _ABOUT_THE_PLAN & named.keys()], NO_COLUMN)
    table.recast([named["position"]] if "position" in named and not goes_home else [], "sequence")
    shares = dict(
        zip([row.number for row in table.rows], map(_share, table.texts(named["share"])), strict=True)
    )
    by_task = defaultdict(list)
    for row in table.rows if with_rows else ():
        by_task[row.cell(named["task"].index)].append(row.number)
    for first, second in (pair for pair in by_task.values() if len(pair) == 2):
        if math.isclose(shares[first] + shares[second], 1, abs_tol=0.011):
            smaller = second if shares[first] >= shares[second] else first
            table.row_roles.setdefault(smaller, RowRole("note"))
            table.notes.left_out[smaller] = "a shared task's other station"
    # Whatever its name says, a row with a share is no total.
    table.row_roles = {n: RowRole("task") for n, share in shares.items() if share <= 1} | table.row_roles
    where = "the station that it had before the plan" if goes_home else "the station with its larger share"
    table.warn(
        f"This is a report's plan, so each task was read once, at {where}. It has no predecessors, costs, "
        "operators or other restrictions; import the line's own file for those."
    )
    return True


def station_speeds(draft: Draft, others: list[Sheet]) -> list[Sheet]:
    """Of a report's other sheets, the one thing that is about the line: the speeds of its stations."""
    stations = ["station", *draft.station_names().values()]
    for sheet in others:
        if sheet.rows[0].cells[:4] == ["station", "load_before", "load_after", "speed"]:
            speeds = {as_text(row.cell(0)): row.cell(3) for row in sheet.rows}
            rows = [Row(n, [name, speeds.get(name, "")]) for n, name in enumerate(stations, 1)]
            return [Sheet(rows, sheet.name)]
    return []


def _share(text: str) -> float:
    try:
        return float(text.replace(",", ".").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return math.nan
