"""Sheets of workers, their skills and the prices of their training."""

import re

from lineshare.importing import vocabulary
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.side_sheet import kept, names_tasks, topic_of
from lineshare.importing.lines.staffing import Skill, read_skills, read_training
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import as_text
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tables.values import is_mark
from lineshare.importing.tasks.stations import station_key
from lineshare.importing.vocabulary import key, meaning
from lineshare.model.errors import InvalidInput


def read_by_row(side: Table, draft: Draft) -> bool:
    """A row for each worker: a station, a speed, and perhaps a column for each task or station."""
    is_called_so = topic_of(side) == "workers"
    labels = side.with_role("operator", "operators") or side.columns[: int(is_called_so)]
    if not labels or (names_tasks(side, draft, labels[0]) and labels[0].meaning.role != "operator"):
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


def read_by_column(side: Table, draft: Draft) -> bool:
    """A row for each task or station, and a column for each worker."""
    labels = [
        c
        for c in side.columns[:3]
        if 2 * sum(bool(_target(draft, t)) for t in side.entries(c)) > len(side.rows)
    ]
    # A worker's figures, such as 80 and 90, may be tasks' ids too, but not those of their own rows.
    labels = [column for column in labels if _name_alike(side, draft, labels[0], column)]
    names = {c: vocabulary.without_unit(c.header) for c in side.columns if c not in labels}
    is_called_so = topic_of(side) == "workers"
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
        return kept(draft, [task])
    return draft.tasks_by_station.get(station_key(text)) or draft.tasks_by_machine.get(key(text), [])


def _take_skills(side: Table, draft: Draft, skills: list[Skill], heads: list[str]) -> None:
    above = [as_text(cell) for row in side.header.above for cell in row.cells if cell != ""]
    heads = [head for head in (*heads, *{skill.column.header for skill in skills}) if len(head) > 1]
    is_priced = prices_training(side)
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


def prices_training(side: Table) -> bool:
    """Whether the sheet's figures are prices and no skills."""
    if side.stated_topic:
        return side.stated_topic == "training costs"
    return topic_of(side) == "workers" and vocabulary.hints_at("price", side.sheet.name or "")
