"""Sheets that go with the table of tasks. Each recogniser adds to the draft, or passes the sheet on."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lineshare.importing import vocabulary
from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES
from lineshare.importing.lines import efficiency, machines
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.link_sheets import read_groups, read_matrix, read_pairs, read_pairs_in_one_cell
from lineshare.importing.lines.side_sheet import kept, names_tasks, tasks_in, topic_of
from lineshare.importing.lines.takt import find_takts, seconds_of
from lineshare.importing.lines.worker_sheets import prices_training, read_by_column, read_by_row
from lineshare.importing.options import Ambiguous, Options, Reading, quoted
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.facts import facts_in
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Unreadable, is_blank, split_list
from lineshare.importing.tasks.stations import station_key
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.vocabulary import WORDS, key, meaning
from lineshare.model.errors import Fault, InvalidInput

ON_A_SHEET = "/sheets"
"""The pointer of a fault that names its sheet."""
_LABELS = ("id", "name", "number")


def open_sheet(sheet: Sheet, options: Options) -> Table:
    """Its headers are the first row that is nearly as wide as any. Hidden rows and totals are left out."""
    widths = [sum(cell != "" for cell in row.cells) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    at = next(at for at, width in enumerate(widths) if width >= max(max(widths) - 1, min(2, max(widths))))
    own = {"header_row": str(sheet.rows[at].number)} | {n: options[n] for n in ("decimal",) if n in options}
    side = Table(sheet, own, Reading())
    hidden = sheet.hidden if options.get("hidden_rows") != "read" else set()
    struck = {
        row.number for row in side.rows if sheet.struck and (row.number, _first_filled(row)) in sheet.struck
    }
    if unseen := side.leave_out(dict.fromkeys(hidden | struck, "")):
        side.warn(
            f"Hidden or struck-out rows were left out: {', '.join(str(r.number) for r in unseen[:12])}."
        )
    side.rows = [r for r in side.rows if vocabulary.total_label(as_text(r.cell(_first_filled(r)))) != ""]
    return side


def _first_filled(row: Row) -> int:
    return next((at for at, cell in enumerate(row.cells) if cell != ""), 0)


def listed_demands(side: Table) -> dict[str, float]:
    """The demand of each model, if the sheet lists them: a row for each, or a column."""
    names, demands = (
        side.with_role("product", "item", *_LABELS),
        side.with_role("demand", "rate", "frequency"),
    )
    try:
        if names and demands:
            pairs = [(side.text(row, names[0]), row.cell(demands[0].index)) for row in side.rows]
        else:
            rows = [row for row in side.rows if meaning(as_text(row.cell(0))).role == "demand"]
            pairs = [
                (column.header, row.cell(column.index)) for row in rows[:1] for column in side.columns[1:]
            ]
        return {name: side.numbers.amount(cell) for name, cell in pairs if name}
    except Unreadable:
        return {}


def _stations(side: Table, draft: Draft) -> bool:
    """A row for each station, in line order."""
    is_called_so = topic_of(side) == "stations"
    labels = side.with_role("station", *(_LABELS if is_called_so else ()))
    fields = side.with_role(*STATION_FIGURES, "needs")
    has_workers = side.with_role("operator") and not is_called_so and fields == side.with_role("speed")
    if not labels or has_workers or not (fields or is_called_so):
        return False
    known = draft.station_names()
    label = max(labels, key=lambda c: sum(station_key(name) in known for name in side.entries(c)))
    keys = [station_key(name) for name in side.entries(label)]
    if len(set(keys)) < len(keys) or (known and known.keys().isdisjoint(keys)) or not (known or fields):
        return False
    rows = [row for row in side.rows if side.text(row, side.use("station", label))]
    if known and len(rows) > 2 * len(known):
        # A list of the whole plant's stations.
        rows = [row for row in rows if station_key(side.text(row, label)) in known]
    if order := side.pick("sequence"):
        rows.sort(key=lambda row: side.number(row, order) or 0)
    side.use_all("fields", fields)
    for row in rows:
        name = known.get(station_key(side.text(row, label)), side.text(row, label))
        draft.listed_stations.append(name)
        for column in fields:
            draft.stations.setdefault(name, {}).update(_station_field(side, draft, row, column))
    if known and (idle := [name for name in draft.listed_stations if station_key(name) not in known]):
        side.warn(f"These stations have no task: {quoted(idle)}.")
    return True


def _station_field(side: Table, draft: Draft, row: Row, column: Column) -> dict[str, Any]:
    role, text = column.meaning.role or "", side.text(row, column)
    if is_blank(text):
        return {}
    if role == "needs":
        return {"equipment": split_list(text)}
    if role == "buffer" and key(text) in WORDS["cannot"]:
        return {"buffer": None}
    if STATION_FIGURES[role].is_time:
        source = TimeColumn(side, column)
        source.unit = source.unit or draft.written_unit
        try:
            time = source.read(row)
        except Unreadable as problem:
            side.unreadable(row, column, problem)
            return {}
        return {role: time and time.value}
    value = (side.factor if role == "speed" else side.number)(row, column)
    return {} if value is None else {role: value}


def _assignment(side: Table, draft: Draft) -> bool:
    """Which tasks each station does, where the table of tasks does not say."""
    stations = side.with_role("station")
    tasks = [column for column in side.with_role("id", "task", "name") if names_tasks(side, draft, column)]
    if not stations or not tasks or any("station" in task for task in draft.tasks.values()):
        return False
    side.use_all("assignment", [stations[0], tasks[0]])
    for row, station in zip(side.rows, side.filled_down(stations[0]), strict=True):
        for task in kept(draft, tasks_in(side, draft, row, tasks[0])) if station else ():
            if draft.tasks[task].setdefault("station", station) != station:
                side.fault(row, tasks[0], f"the task {quoted([task])} has a station already.")
    _stations(side, draft)
    return True


def unit_on(sheet: Sheet) -> str | None:
    """The unit of all times, where a short sheet of settings states it."""
    for row in sheet.rows if len(sheet.rows) < HEADER_SEARCH_ROWS else ():
        label, value, *more = [*(as_text(cell) for cell in row.cells if cell != ""), ""]
        if not any(more) and meaning(label).role == "unit" and vocabulary.unit_named(value):
            return vocabulary.unit_named(value)
    return None


def _settings(side: Table, draft: Draft) -> bool:
    """Labels with their values: the takt, the line's name and the price of sharing."""
    rows = side.sheet.rows
    is_form = any(meaning(as_text(row.cell(0))).role in LINE_FIGURES for row in rows)
    is_called_so = topic_of(side) == "targets"
    has_takt = find_takts(rows, side, draft) or (is_called_so and find_takts(rows, side, draft, ("time",)))
    if not (has_takt or is_form or unit_on(side.sheet) or any(facts_in(rows, [efficiency.NAME]))):
        return False
    for fact in facts_in(rows if is_form else [], LINE_FIGURES.keys() - {efficiency.NAME}):
        try:
            is_time = LINE_FIGURES[fact.role].is_time
            draft.line[fact.role] = (
                seconds_of(fact, side, draft) if is_time else side.numbers.amount(fact.value)
            )
        except Unreadable as problem:
            side.fault(Row(fact.row, []), None, str(problem))
    for row in rows if is_form else ():
        label, value = (as_text(row.cell(at)) for at in (0, 1))
        if key(label) in WORDS["line_name"] and value:
            draft.line["name"] = value
    if matters := [
        f.label for f in facts_in(rows, ("rating", "allowance", "operators", "quantity", "capacity"))
    ]:
        side.warn(f"{quoted(matters)} was not used.")
    side.used.update(side.columns)
    return True


# In this order, since stations come before their workers, and workers before their skills.
_RECOGNISERS: tuple[tuple[str, Callable[[Table, Draft], bool]], ...] = (
    ("precedence", read_matrix),
    ("groups", read_groups),
    ("stations", _assignment),
    ("precedence", read_pairs),
    ("precedence", read_pairs_in_one_cell),
    ("stations", _stations),
    ("equipment", machines.read_list),
    ("workers", lambda side, draft: not prices_training(side) and read_by_row(side, draft)),
    ("skills", lambda side, draft: not prices_training(side) and read_by_column(side, draft)),
    ("training costs", lambda side, draft: read_by_row(side, draft) or read_by_column(side, draft)),
    ("settings", _settings),
)


def read_other_sheets(sides: list[Table], draft: Draft, reading: Reading, stated: Mapping[str, str]) -> None:
    """Give each sheet to the first recogniser that knows it, and note what it gave in `reading`.

    A sheet whose role is `stated` goes only to the recognisers of that role.
    """
    for topic, recognise in _RECOGNISERS:
        for side in sides:
            name = side.sheet.name or ""
            if name in reading.other_sheets or stated.get(name, topic) != topic:
                continue
            side.stated_topic = stated.get(name)
            try:
                if recognise(side, draft):
                    reading.other_sheets[name] = topic
                    side.fault_errors()
                    side.refuse_faults()
            except Ambiguous as error:
                if error.option == "decimal":
                    raise
                raise _on_sheet(name, [replace(error.faults[0], detail=error.cause)]) from None
            except InvalidInput as error:
                raise _on_sheet(name, list(error.faults)) from None
    for name in (side.sheet.name or "" for side in sides):
        if name in stated and name not in reading.other_sheets:
            raise _on_sheet(name, [Fault("", f"it is not laid out as the template has its {stated[name]}.")])


def _on_sheet(name: str, faults: list[Fault]) -> InvalidInput:
    placed = [replace(f, pointer=ON_A_SHEET, detail=f"Sheet {quoted([name])}: {f.detail}") for f in faults]
    way_out = f"To read the line without that sheet, set the option skip_sheets to {quoted([name])}."
    return InvalidInput([*placed, Fault("/skip_sheets", way_out)])
