"""Sheets that go with the table of tasks. Each recogniser adds to the draft, or passes the sheet on."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lineshare.importing import vocabulary
from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES
from lineshare.importing.lines import efficiency, machines
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.staffing import Skill, read_skills, read_training
from lineshare.importing.lines.takt import find_takts, seconds_of
from lineshare.importing.options import Ambiguous, Options, Reading, quoted
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.facts import facts_in
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_ROLES
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tables.values import Unreadable, is_blank, is_mark, split_list
from lineshare.importing.tasks.matrix import find_matrix
from lineshare.importing.tasks.stations import station_key
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.vocabulary import WORDS, key, meaning, sheet_topic
from lineshare.model.errors import Fault, InvalidInput

ON_A_SHEET = "/sheets"
"""The pointer of a fault that names its sheet."""
_ARROW = re.compile(r"\s*(?:-+>|=>|[;,|/>→]|\s-\s)\s*|(?<=\w)-(?=\w+$)(?<![A-Za-z]-)|(?<=\d) +(?=\d)")
_TOPICS = {"skills": "workers", "training costs": "workers", "settings": "targets"}
_LABELS = ("id", "name", "number")
# Which end of a pair comes first. Beside Before, After is the later task, though alone it lists predecessors.
_ENDS = {"earlier": -1, "predecessors": 0, "later": 2, "successors": 2}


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


def _topic(side: Table) -> str | None:
    """What the user, or else its name, says that the sheet is about."""
    return _TOPICS.get(side.stated_topic or "", side.stated_topic) or sheet_topic(side.sheet.name)


def _names_tasks(side: Table, draft: Draft, column: Column) -> bool:
    rows = [row for row in side.rows[:200] if not is_blank(row.cell(column.index))]
    return 2 * sum(bool(_tasks_in(side, draft, row, column, quietly=True)) for row in rows) > len(rows)


def _tasks_in(side: Table, draft: Draft, row: Row, column: Column, *, quietly: bool = False) -> list[str]:
    try:
        return draft.links.references.in_cell(side, row, column)
    except Unreadable as problem:
        if not quietly:
            side.fault(row, column, str(problem))
        return []


def _kept(draft: Draft, tasks: list[str]) -> list[str]:
    return [task for task in tasks if task in draft.tasks]


def _matrix(side: Table, draft: Draft) -> bool:
    found = find_matrix(side)
    if found is None or not _names_tasks(side, draft, found[0]):
        return False
    side.use("id", found[0])
    draft.links.read_matrix(side, *found)
    return True


def _pairs(side: Table, draft: Draft) -> bool:
    """From and To, or a task and its predecessors, or two columns of tasks with no headers."""
    first = [as_text(cell) for cell in side.header.row.cells if cell != ""]
    if len(first) == 2 and all(map(draft.links.references.find, first)):
        side.rows = [side.header.row, *side.rows]
        side.use_all("pairs", side.recast(side.columns, None))
        ends = side.columns[:2]
    else:
        ends = side.with_role("earlier", "predecessors", "later", "successors")[:2]
        free = side.with_role("id", "task", "name", "number", "process", None)[:10]
        ends += [column for column in free if _names_tasks(side, draft, column)]
        is_stated = any(c.meaning.role not in (*TASK_ROLES[:5], None) for c in ends)
        is_bare = len(side.columns) == 2 and not any(
            c.meaning.role in ("name", "number") for c in side.columns
        )
        if not (is_stated or _topic(side) == "precedence" or (is_bare and _is_forward(side, draft))):
            return False
        ends = sorted(ends[:2], key=lambda column: column.index)
    if len(ends) < 2 or not any(_names_tasks(side, draft, column) for column in ends):
        return False
    ends.sort(key=lambda c: _ENDS.get(c.meaning.role or "", 1))
    earlier, later = side.use_all("pairs", ends)
    last: dict[Column, list[str]] = {}
    for row in side.rows:
        for column in ends:
            # A task that is written once may have several rows of predecessors.
            if side.text(row, column) or column.meaning.role in _ENDS:
                last[column] = _tasks_in(side, draft, row, column)
        for before in last.get(earlier, ()):
            for after in last.get(later, ()):
                draft.links.add(before, after)
    side.warn(f"A task under {quoted([earlier.header])} comes before the one under {quoted([later.header])}.")
    return True


def _pairs_in_one_cell(side: Table, draft: Draft) -> bool:
    """A single column of cells such as 1;2 or A -> B."""
    if len(side.columns) != 1:
        return False
    find, cells = draft.links.references.find, []
    for row in (side.header.row, *side.rows):
        text = side.text(row, side.columns[0])
        parts = re.split("[;,]", text) if re.search("[>→]", text) else [text]
        pairs = [[find(end) or "" for end in _ARROW.split(part.strip("()[] "))] for part in parts]
        cells.append((row, pairs if all(len(pair) == 2 and all(pair) for pair in pairs) else []))
    if 2 * sum(bool(pairs) for _, pairs in cells) < max(2, len(cells)):
        return False
    for row, pairs in cells:
        if not pairs and row is not side.header.row:
            side.fault(row, side.columns[0], "the cell does not name two tasks of the line.")
        for earlier, later in pairs:
            draft.links.add(earlier, later)
    side.use("pairs", side.columns[0])
    side.warn("In each cell, the first task comes before the second.")
    return True


def _is_forward(side: Table, draft: Draft) -> bool:
    """Under unknown headers, pairs are precedence only if a task comes in more than one of them."""
    cells = [side.text(row, column) for row in side.rows for column in side.columns]
    is_chained = set(cells[::2]) & set(cells[1::2]) and all(map(draft.links.references.find, cells))
    return bool(is_chained) and all(
        c.meaning.role in (None, "task") and not c.meaning.unit for c in side.columns
    )


def _groups(side: Table, draft: Draft) -> bool:
    """A column for each rule, with a group of tasks in each cell."""
    columns = side.with_role("together", "apart")
    for column in side.use_all("groups", columns):
        groups = (_kept(draft, _tasks_in(side, draft, row, column)) for row in side.rows)
        draft.line.setdefault(column.meaning.role or "", []).extend(group for group in groups if group)
    return bool(columns)


def _stations(side: Table, draft: Draft) -> bool:
    """A row for each station, in line order."""
    is_called_so = _topic(side) == "stations"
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
    tasks = [column for column in side.with_role("id", "task", "name") if _names_tasks(side, draft, column)]
    if not stations or not tasks or any("station" in task for task in draft.tasks.values()):
        return False
    side.use_all("assignment", [stations[0], tasks[0]])
    for row, station in zip(side.rows, side.filled_down(stations[0]), strict=True):
        for task in _kept(draft, _tasks_in(side, draft, row, tasks[0])) if station else ():
            if draft.tasks[task].setdefault("station", station) != station:
                side.fault(row, tasks[0], f"the task {quoted([task])} has a station already.")
    _stations(side, draft)
    return True


def _workers(side: Table, draft: Draft) -> bool:
    """A row for each worker: a station, a speed, and perhaps a column for each task or station."""
    is_called_so = _topic(side) == "workers"
    labels = side.with_role("operator", "operators") or side.columns[: int(is_called_so)]
    if not labels or (_names_tasks(side, draft, labels[0]) and labels[0].meaning.role != "operator"):
        return False
    targets = {c: tasks for c in side.columns if c != labels[0] and (tasks := _target(draft, c.header))}
    side.recast(targets, "skill")
    station, speed = side.pick("station"), side.pick("speed")
    names, known = side.entries(labels[0]), draft.station_names()
    is_roster = is_called_so and (station or (names and not any(map(side.entries, side.columns[1:]))))
    if not (targets or speed or is_roster) or len(set(names)) < len(names):
        return False
    side.use_all(
        "workers", [labels[0], *(column for column in side.columns if column.meaning.role == "skill")]
    )
    skills = []
    _note_badges(side, draft, labels[0])
    for row in (row for row in side.rows if side.text(row, labels[0])):
        name, home = draft.worker_called(side.text(row, labels[0])), side.text(row, station)
        fields = {"station": known.get(station_key(home), home), "speed": side.factor(row, speed)}
        draft.workers.setdefault(name, {}).update({field: value for field, value in fields.items() if value})
        skills += [Skill(name, tasks, row, column) for column, tasks in targets.items()]
    if skills:
        _take_skills(side, draft, skills, [labels[0].header])
    return True


def _note_badges(side: Table, draft: Draft, label: Column) -> None:
    """Where workers have a number and a name, the cards should show the name."""
    badges = [side.text(row, label) for row in side.rows]
    for column in side.with_role("name", "operator", None):
        names = [side.text(row, column) for row in side.rows]
        is_name = any(meaning(word).role in ("name", "operator") for word in vocabulary.words(column.header))
        is_new = draft.workers.keys().isdisjoint(badges) and all(re.search(r"\d", each) for each in badges)
        if column != label and is_name and is_new and all(names) and len(set(names)) == len(names):
            draft.badges |= zip(badges, names, strict=True)
            side.use("name", column)
            return


def _skills(side: Table, draft: Draft) -> bool:
    """A row for each task or station, and a column for each worker."""
    labels = [
        c
        for c in side.columns[:3]
        if 2 * sum(bool(_target(draft, t)) for t in side.entries(c)) > len(side.rows)
    ]
    # A worker's figures, such as 80 and 90, may be tasks' ids too, but not those of their own rows.
    labels = [column for column in labels if _name_alike(side, draft, labels[0], column)]
    names = {c: vocabulary.without_unit(c.header) for c in side.columns if c not in labels}
    is_called_so = _topic(side) == "workers"
    unknown = [c for c in names if c.meaning.role is None or len(names[c]) == 1]
    are_marks = all(is_mark(entry) for column in unknown for entry in side.entries(column))
    workers = [
        column
        for column, name in names.items()
        if draft.worker_called(name) in draft.workers
        or name.removesuffix(" (cost)") in draft.workers
        or vocabulary.is_numbered_worker(name)
        or (is_called_so and column.meaning.role in ("one_station", "observation"))
        or (
            column in unknown and (is_called_so or (are_marks and len(unknown) == len(draft.station_names())))
        )
    ]
    if not labels or len(workers) < (1 if is_called_so else 2):
        return False
    side.use_all("skills", [*labels, *workers])
    skills = []
    for row in side.rows:
        if tasks := _target(draft, side.text(row, labels[0])):
            skills += [Skill(draft.worker_called(names[column]), tasks, row, column) for column in workers]
        elif not draft.links.references.find(side.text(row, labels[0])):
            side.fault(row, labels[0], f"{quoted([side.text(row, labels[0])])} is not a task of the line.")
    _take_skills(side, draft, skills, headers(workers))
    return True


def _name_alike(side: Table, draft: Draft, first: Column, other: Column) -> bool:
    pairs = [[_target(draft, side.text(row, column)) for column in (first, other)] for row in side.rows]
    return 2 * sum(not set(one).isdisjoint(another) for one, another in pairs) > len(pairs)


def _target(draft: Draft, text: str) -> list[str]:
    """The task that a skill is for, or the tasks of its station or its machine."""
    find = draft.links.references.find
    if task := find(text) or find(vocabulary.without_unit(text)):
        return _kept(draft, [task])
    return draft.tasks_by_station.get(station_key(text)) or draft.tasks_by_machine.get(key(text), [])


def _take_skills(side: Table, draft: Draft, skills: list[Skill], heads: list[str]) -> None:
    above = [as_text(cell) for row in side.header.above for cell in row.cells if cell != ""]
    heads = [head for head in (*heads, *{skill.column.header for skill in skills}) if len(head) > 1]
    is_priced = _prices_training(side)
    cells = {(is_priced, skill.worker, task) for skill in skills for task in skill.tasks}
    for _, worker, task in sorted(cells & draft.stated_skills)[:1]:
        raise InvalidInput(
            f"another sheet says already what {quoted([worker])} takes for the task {quoted([task])}. "
            "If this one holds the prices of learning, call it Training costs."
        )
    draft.stated_skills |= cells
    how = (
        read_training(side, draft, skills)
        if is_priced
        else read_skills(side, draft, skills, [*above, *heads])
    )
    side.warn(f"The cells were read as {how}.")


def _prices_training(side: Table) -> bool:
    if side.stated_topic:
        return side.stated_topic == "training costs"
    return _topic(side) == "workers" and vocabulary.hints_at("price", side.sheet.name or "")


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
    is_called_so = _topic(side) == "targets"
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
    ("precedence", _matrix),
    ("groups", _groups),
    ("stations", _assignment),
    ("precedence", _pairs),
    ("precedence", _pairs_in_one_cell),
    ("stations", _stations),
    ("equipment", machines.read_list),
    ("workers", lambda side, draft: not _prices_training(side) and _workers(side, draft)),
    ("skills", lambda side, draft: not _prices_training(side) and _skills(side, draft)),
    ("training costs", lambda side, draft: _workers(side, draft) or _skills(side, draft)),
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
