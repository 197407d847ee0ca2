"""From a table's bytes to a checked line."""

import re
from collections import Counter, defaultdict
from typing import Any

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.importing import selection, stations, totals
from lineshare.importing.figures import Figures, tidy
from lineshare.importing.header import holds_a_table
from lineshare.importing.identity import Labels, choose_labels, task_ids
from lineshare.importing.links import link_columns, read_links
from lineshare.importing.options import Ambiguous, Options, Reading, cell_fault, quoted
from lineshare.importing.outline import Outline
from lineshare.importing.sheet import Row, Sheet
from lineshare.importing.table import Table, headers
from lineshare.importing.text_file import read_text_sheet
from lineshare.importing.times import Times, choose_times, settle_clock, warn_of_unit
from lineshare.importing.workbook import read_workbook_sheets
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.limits import MAX_NAME_LENGTH, MAX_TASKS
from lineshare.model.line import SECONDS_PER_UNIT, Line

_MOST_WARNINGS = 100


def read_table(data: bytes, is_workbook: bool, name: str, options: Options) -> tuple[Line, Reading]:
    """The checked line in a table, and how the table was read."""
    reading = Reading()
    table = Table(_choose_sheet(data, is_workbook, options, reading), options, reading)
    document, rows = _line_document(table)
    if name := (reading.product or name)[:MAX_NAME_LENGTH]:
        document["name"] = name
    try:
        line: Line = load(LineSchema, document)
    except InvalidInput as error:
        raise InvalidInput(_at_its_row(fault, rows, reading) for fault in error.faults) from None
    _complete(reading, table)
    return line, reading


def _choose_sheet(data: bytes, is_workbook: bool, options: Options, reading: Reading) -> Sheet:
    foreign = ("encoding", "separator") if is_workbook else ("sheet",)
    kind = "a workbook" if is_workbook else "a text file"
    if misplaced := [option for option in foreign if option in options]:
        raise InvalidInput(
            Fault(f"/{option}", f"The option {option} is not for {kind}.") for option in misplaced
        )
    sheets = (
        read_workbook_sheets(data, options, reading)
        if is_workbook
        else [read_text_sheet(data, options, reading)]
    )
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise InvalidInput("The table is empty.")
    tables = [sheet for sheet in filled if holds_a_table(sheet, options)] or filled
    if len(tables) > 1:
        raise Ambiguous("More than one sheet could hold the line.", "sheet", [s.name or "" for s in tables])
    if others := [sheet.name or "" for sheet in filled if sheet is not tables[0]]:
        reading.warnings.append(f"Sheets with no table of tasks were passed over: {quoted(others)}.")
    reading.sheet = tables[0].name
    return tables[0]


def _line_document(table: Table) -> tuple[dict[str, Any], list[Row]]:
    """The line's JSON form, and the row of each of its tasks."""
    selection.drop_stray_rows(table)
    selection.choose_product(table)
    _check_count(table, most=2 * MAX_TASKS)
    times = choose_times(table)
    links = link_columns(table)
    labels = choose_labels(table, list(links))
    outline = Outline(table, times, labels)
    settle_clock(table, times)
    totals.check_totals(table, times, outline.totals, labels)
    all_rows = table.rows
    dropped = selection.drop_non_cycle_rows(table, times, labels.name)
    _check_count(table, most=MAX_TASKS)

    sources = [times.sources[0]] * len(table.rows)
    homes: list[str | None]
    if times.by_station:
        placed = stations.spread_over_station_columns(table, times)
        table.rows, homes = (
            [row for row, _ in placed],
            [stations.station_name(source) for _, source in placed],
        )
        sources = [times.single or source for _, source in placed]
        _check_count(table, most=MAX_TASKS)
    else:
        by_row = stations.stations_by_row(table, labels.station, outline.headings, all_rows)
        homes = [by_row.get(row.number) for row in table.rows]

    ids = _distinct(task_ids(table, labels.id, homes, all_rows, bool(links)), homes, table)
    figures, before = Figures(table, times), read_links(table, ids, labels, links, dropped)
    tasks = []
    for task_id, row, home, source in zip(ids, table.rows, homes, sources, strict=True):
        labelled = {
            "name": table.text(row, labels.name),
            "station": home,
            "predecessors": before.get(task_id),
        }
        tasks.append({"id": task_id, **{k: v for k, v in labelled.items() if v}, **figures.read(row, source)})
    order = _working_order(table, labels, homes)
    table.refuse_faults()
    tasks = [tasks[at] for at in order]
    warn_of_unit(table, times)
    document = {
        "time_unit": _convert_times(table, tasks, figures.units),
        "tasks": tasks,
        "stations": [{"id": station} for station in _station_ids(table, times, tasks)],
    }
    return document, [table.rows[at] for at in order]


def _check_count(table: Table, most: int) -> None:
    if not table.rows:
        table.refuse_faults()
        raise InvalidInput(f"The table has no tasks under its headers in row {table.header.row.number}.")
    if len(table.rows) > most:
        raise InvalidInput(f"The table has {len(table.rows):,} rows; the limit is {MAX_TASKS:,} tasks.")


def _distinct(ids: list[str], homes: list[str | None], table: Table) -> list[str]:
    """A row with times at several stations gives several tasks."""
    per_row = Counter(row.number for row in table.rows)
    return [
        f"{task_id} at {home}" if per_row[row.number] > 1 else task_id
        for task_id, home, row in zip(ids, homes, table.rows, strict=True)
    ]


def _working_order(table: Table, labels: Labels, homes: list[str | None]) -> list[int]:
    """Positions of the rows, by their sequence numbers if they all have one."""
    order = list(range(len(table.rows)))
    columns = table.candidates("sequence", "sequence", "stage")
    if not table.is_named("sequence") and table.system == "SAP" and labels.id:
        columns = [labels.id]
    texts = [table.text(row, columns[0]) for row in table.rows] if columns else []
    if not texts or not all(re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text) for text in texts):
        if table.is_named("sequence") and columns:
            raise Ambiguous(f"{quoted(headers(columns))} does not number every row.", "sequence_column", ())
        return order
    table.use("sequence", columns[0])
    numbers = list(map(float, texts))
    ordered = sorted(order, key=numbers.__getitem__)
    if len(set(numbers)) < len(numbers) and not table.system:
        # The numbers start again at each station, so they say nothing about the order of stations.
        first = {home: at for at, home in reversed(list(enumerate(homes)))}
        ordered.sort(key=lambda at: first[homes[at]])
    if ordered != order:
        table.warn(f"The rows were put in the order of {quoted([columns[0].header])}.")
    return ordered


def _convert_times(table: Table, tasks: list[dict[str, Any]], written_in: set[str]) -> str:
    """The line keeps the table's unit where it can; otherwise it is in seconds."""
    table.reading.time_unit = ", ".join(sorted(written_in))
    unit = table.reading.time_unit if table.reading.time_unit in SECONDS_PER_UNIT else "s"
    for task in tasks:
        task["time"] = tidy(task["time"] / SECONDS_PER_UNIT[unit])
    return unit


def _station_ids(table: Table, times: Times, tasks: list[dict[str, Any]]) -> list[str]:
    if not times.by_station:
        return stations.order_stations(table, tasks)
    names, manned = list(map(stations.station_name, times.by_station)), {task["station"] for task in tasks}
    if empty := [name for name in names if name not in manned]:
        table.warn(f"Stations with no task were left out: {quoted(empty)}.")
    return [name for name in names if name in manned]


def _at_its_row(fault: Fault, rows: list[Row], reading: Reading) -> Fault:
    place = re.match(r"/tasks/(\d+)/(\w+)", fault.pointer)
    if place is None:
        return Fault("", fault.detail)
    return cell_fault(rows[int(place[1])].number, reading.columns.get(place[2]), fault.detail)


def _complete(reading: Reading, table: Table) -> None:
    reading.header_row, reading.headers = table.header.row.number, headers(table.columns)
    reading.unused_columns = headers(column for column in table.columns if column not in table.used)
    reading.left_out.sort(key=lambda entry: entry["row"])
    by_reason = defaultdict(list)
    for entry in reading.left_out:
        by_reason[entry["reason"]].append(str(entry["row"]))
    for reason, numbers in by_reason.items():
        subject = f"Rows {name_some(numbers)} were" if len(numbers) > 1 else f"Row {numbers[0]} was"
        reading.warnings.append(f"{subject} left out ({reason}).")
    if (surplus := len(reading.warnings) - _MOST_WARNINGS) > 0:
        reading.warnings[_MOST_WARNINGS:] = [f"There are {surplus:,} more warnings."]
