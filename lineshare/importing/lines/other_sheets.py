"""Applying the layouts of the sheets that go with the table of tasks. Each adds to the draft."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise, product

from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES
from lineshare.importing.lines import machines, selection, targets
from lineshare.importing.lines.draft import Draft, Fields
from lineshare.importing.lines.links import within_limit
from lineshare.importing.lines.staffing import Skill, read_skills, read_training
from lineshare.importing.lines.stations import station_key
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.facts import facts_in
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.importing.tables.values import Unreadable, is_blank, split_list
from lineshare.importing.vocabulary import WORDS, key, meaning, without_unit
from lineshare.model.errors import InvalidInput

_ARROW = re.compile(r"\s*(?:-+>|=>|[;,|/>→]|\s-\s)\s*|(?<=\w)-(?=\w+$)(?<![A-Za-z]-)|(?<=\d) +(?=\d)")
_STEPS = ("earlier", "between", "later")
STATION_FIELDS = (*STATION_FIGURES, "needs")


def read_sheet(role: str, side: Table, draft: Draft) -> None:
    """`role` is the sheet's, as a mapping has it."""
    _READERS[role](side, draft)
    side.fault_errors()
    side.refuse_faults()


def _precedence(side: Table, draft: Draft) -> None:
    if side.of("matrix"):
        tasks = ((draft.links.references.find(side.text(row, side.one("id"))), row) for row in side.rows)
        draft.links.read_matrix(side, [(task, row) for task, row in tasks if task])
    elif column := side.one("pairs"):
        for row in side.rows:
            if not (pairs := pairs_in(side.text(row, column), draft)):
                side.fault(row, column, "the cell does not name two tasks of the line.")
            for pair in pairs:
                draft.links.add(*pair)
        side.warn("In each cell, the first task comes before the second.")
    else:
        _from_and_to(side, draft)
    selection.warn_of_struck_cells(side)


def pairs_in(text: str, draft: Draft) -> list[list[str]]:
    """The links in a cell such as 1;2 or A -> B; none unless it holds nothing else."""
    parts = re.split("[;,]", text) if re.search("[>→]", text) else [text]
    ends = (_ARROW.split(part.strip("()[] ")) for part in parts)
    pairs = [[draft.links.references.find(end) or "" for end in pair] for pair in ends]
    return pairs if all(len(pair) == 2 and all(pair) for pair in pairs) else []


def _from_and_to(side: Table, draft: Draft) -> None:
    """A row leads from one end to the other, perhaps by a task `between`. An `unsure_end` may be either."""
    unsure, pairs = side.of("unsure_end"), list[tuple[str, str]]()
    steps = [unsure[:1], unsure[1:]] if unsure else [own for role in _STEPS if (own := side.of(role))]
    last: dict[Column, list[str]] = {column: [] for step in steps for column in step}
    for row in side.rows:
        for column in last:
            # A task that is written once may have several rows of predecessors.
            if side.text(row, column) or column not in side.of("id"):
                last[column] = draft.links.references.in_cell(side, row, column)
        for first, second in pairwise([task for column in step for task in last[column]] for step in steps):
            within_limit(len(pairs) + len(first) * len(second))
            pairs += product(first, second)
    # Beside a column of tasks, the other may be what they wait for or what follows them.
    if unsure and not draft.links.add_either_way(pairs, by_order=any(c.meaning.role for c in unsure)):
        steps.reverse()
    for pair in () if unsure else pairs:
        draft.links.add(*pair)
    order = ", and that before the one under ".join(quoted(*step) for step in steps[1:])
    way_out = " The option matrix can turn that round." * bool(unsure)
    side.warn(f"A task under {quoted(*steps[0])} comes before the one under {order}.{way_out}")


def _groups(side: Table, draft: Draft) -> None:
    """A column for each rule, with a group of tasks in each cell."""
    for rule in ("together", "apart"):
        groups = [draft.tasks_in(side, row, column) for column in side.of(rule) for row in side.rows]
        draft.line.setdefault(rule, []).extend(filter(None, groups))


def _stations(side: Table, draft: Draft) -> None:
    """The tasks that each station does, a row for each station in line order, or both."""
    if tasks := side.one("tasks"):
        for row, station in zip(side.rows, side.filled_down(side.of("station")[0]), strict=True):
            for task in draft.tasks_in(side, row, tasks) if station else ():
                if draft.tasks[task].setdefault("station", station) != station:
                    side.fault(row, tasks, f"the task {quoted(task)} has a station already.")
    label, known = side.one("name"), draft.station_names()
    fields = [(role, column) for role in STATION_FIELDS for column in side.of(role)]
    rows = [row for row in side.rows if side.text(row, label)]
    if known and len(rows) > 2 * len(known):
        # A list of the whole plant's stations.
        rows = [row for row in rows if station_key(side.text(row, label)) in known]
    for row in sorted(rows, key=lambda row: side.number(row, side.one("sequence")) or 0):
        name = known.get(station_key(side.text(row, label)), side.text(row, label))
        draft.listed_stations.append(name)
        for role, column in fields:
            draft.stations.setdefault(name, {}).update(_station_field(side, draft, row, role, column))
    if known and (idle := [name for name in draft.listed_stations if station_key(name) not in known]):
        side.warn(f"These stations have no task: {quoted(*idle)}.")


def _station_field(side: Table, draft: Draft, row: Row, role: str, column: Column) -> Fields:
    if is_blank(text := side.text(row, column)):
        return {}
    if role == "needs":
        return {"equipment": split_list(text)}
    if role == "buffer" and key(text) in WORDS["cannot"]:
        return {"buffer": None}
    if STATION_FIGURES[role].is_time:
        source = TimeColumn(side, column)
        source.unit = source.unit or draft.written_unit
        return {role: time.value} if (time := source.read(row)) else {}
    value = (side.factor if role == "speed" else side.rate if role.endswith("_rate") else side.number)(
        row, column
    )
    return {} if value is None else {role: value}


def _workers(side: Table, draft: Draft, *, is_priced: bool = False) -> None:
    """A row for each worker or a column, with their skills or the prices of their training."""
    label = side.one("id")
    skills = _by_row(side, draft, label) if label else _by_column(side, draft)
    if not skills:
        return
    cells = {(is_priced, skill.worker, task) for skill in skills for task in skill.tasks}
    for _, worker, task in sorted(cells & draft.stated_skills)[:1]:
        raise InvalidInput(
            f"another sheet says already what {quoted(worker)} takes for the task {quoted(task)}. "
            "If this one holds the prices of learning, call it Training costs."
        )
    draft.stated_skills |= cells
    heads = [column.header for column in side.of("id", "skill", "worker") if len(column.header) > 1]
    titles = [*(text for row in side.header.above for text in row.filled), *heads]
    how = read_training(side, draft, skills) if is_priced else read_skills(side, draft, skills, titles)
    side.warn(f"The cells were read as {how}.")


def _by_row(side: Table, draft: Draft, label: Column) -> list[Skill]:
    if names := side.one("name"):
        draft.badges |= zip(side.texts(label), side.texts(names), strict=True)
    known, skills = draft.station_names(), []
    meant = {column: draft.tasks_meant(column.header) for column in side.of("skill")}
    for row in (row for row in side.rows if side.text(row, label)):
        name, home = draft.worker_called(side.text(row, label)), side.text(row, side.one("station"))
        home = "" if is_blank(home) else home
        fields = {"station": known.get(station_key(home), home), "speed": side.factor(row, side.one("speed"))}
        draft.workers.setdefault(name, {}).update({field: value for field, value in fields.items() if value})
        skills += [Skill(name, tasks, row, column) for column, tasks in meant.items()]
    return skills


def _by_column(side: Table, draft: Draft) -> list[Skill]:
    label, skills = side.one("tasks"), []
    workers = {column: draft.worker_called(without_unit(column.header)) for column in side.of("worker")}
    for row, text in zip(side.rows, side.texts(label), strict=True):
        if tasks := draft.tasks_meant(text):
            skills += [Skill(name, tasks, row, column) for column, name in workers.items()]
        elif not draft.links.references.find(text):
            side.fault(row, label, f"{quoted(text)} is not a task of the line.")
    return skills


def is_form(side: Table) -> bool:
    """Whether the sheet's first column has labels of the line's own figures."""
    return any(meaning(as_text(row.cell(0))).role in LINE_FIGURES for row in side.sheet.rows)


def takts_on(side: Table, draft: Draft) -> list[tuple[float, str]]:
    """On a sheet of targets, a plain time is one too."""
    found = targets.takts_in(side.sheet.rows, side, draft)
    return found or (targets.takts_in(side.sheet.rows, side, draft, "time") if side.of("target") else [])


def _settings(side: Table, draft: Draft) -> None:
    """Labels with their values: the takt, the line's name and the price of sharing."""
    draft.takts += takts_on(side, draft)
    form = side.sheet.rows if is_form(side) else []
    for fact in facts_in(form, LINE_FIGURES.keys() - {targets.EFFICIENCY}):
        try:
            is_time = LINE_FIGURES[fact.role].is_time
            value = targets.seconds_of(fact, side, draft) if is_time else side.numbers.amount(fact.value)
            draft.line[fact.role] = value
        except Unreadable as problem:
            side.fault(Row(fact.row, []), None, str(problem))
    for row in form:
        if key(as_text(row.cell(0))) in WORDS["line_name"] and row.cell(1) != "":
            draft.line["name"] = as_text(row.cell(1))
    unused = facts_in(side.sheet.rows, ("rating", "allowance", "operators", "quantity", "capacity"))
    if labels := [fact.label for fact in unused]:
        side.warn(f"{quoted(*labels)} was not used.")


_READERS: dict[str, Callable[[Table, Draft], None]] = {
    "precedence": _precedence,
    "groups": _groups,
    "stations": _stations,
    "equipment": machines.read_list,
    "workers": _workers,
    "skills": _workers,
    "training costs": partial(_workers, is_priced=True),
    "settings": _settings,
}
