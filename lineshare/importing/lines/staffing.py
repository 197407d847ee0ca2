"""Operators at a station, and workers with their skills."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

from lineshare.importing import vocabulary
from lineshare.importing.lines.draft import Draft
from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row, as_text, is_error
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Unreadable, is_blank, is_figure, is_mark, read_flag
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.limits import MAX_OPERATORS

_HIGHEST_LEVEL = 5


def read_operators(table: Table, draft: Draft, homes: list[str | None]) -> None:
    """A station's head count may stand on any of its rows."""
    if not (column := table.one("operators")):
        return
    name, counts = quoted(column), defaultdict(set)
    for text, home in zip(table.texts(column), homes, strict=True):
        figure = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?(?: ?[^\W\d_]+\.?)?", text)
        if not is_blank(text) and not is_error(text) and (count := int(figure[1]) if figure else -1):
            counts[home].add(count)
    stated = {count for each in counts.values() for count in each}
    if stated - {1} and not any(homes):
        table.notes.unread.add(column)
        table.warn(f"{name} was not used: operators belong to stations, and the table has none.")
    elif any(not 1 <= count <= MAX_OPERATORS for count in stated):
        table.notes.unread.add(column)
        table.warn(f"{name} was not used: a station has a whole number of operators, up to {MAX_OPERATORS}.")
    else:
        draft.stations |= {home: {"operators": max(each)} for home, each in counts.items() if home}
        if differing := [home for home, each in counts.items() if home and len(each) > 1]:
            table.warn(
                f"{name} differs within the stations {quoted(*differing)}; each got its largest number."
            )


class Skill(NamedTuple):
    """One cell of a skill matrix."""

    worker: str
    tasks: list[str]
    row: Row
    column: Column

    @property
    def text(self) -> str:
        """The cell as it is written."""
        return as_text(self.row.cell(self.column.index))


def read_skills(table: Table, draft: Draft, skills: list[Skill], titles: list[str]) -> str:
    """Give the workers their times, and return how the cells were understood. `titles` head the matrix."""
    said = [vocabulary.meaning(title) for title in titles]
    unit = next((each.unit for each in said if each.unit in UNIT_SECONDS), None)
    figures = [skill for skill in skills if is_figure(skill.text)]
    names_times = unit or any(each.role in ("time", "other_time") for each in said)
    factor: Callable[[Skill], float] | None = None
    has_percents = any("%" in text for text in titles) or any(
        "%" in skill.text or (skill.row.number, skill.column.index) in table.sheet.percents
        for skill in figures
    )
    # One figure for several tasks is no time.
    is_for_many = not _are_levels(figures) and any(len(skill.tasks) > 1 for skill in figures)
    if not names_times and (has_percents or is_for_many):
        how, factor = "efficiencies, which divide a task's time", lambda skill: _efficiency(table, skill)
    elif not figures or (not names_times and _are_levels(figures)):
        how, factor = "marks or levels: any but 0, no or a blank means that the worker can", _mark
    else:
        how = f"times in {unit or draft.written_unit}"
    # Where the matrix has a word for cannot, a blank is not one.
    blank_is_usual = factor is None and any(key(skill.text) in WORDS["cannot"] for skill in skills)
    for skill in skills:
        times = draft.workers.setdefault(skill.worker, {}).setdefault("times", {})
        if factor:
            speed = factor(skill)
            times |= {t: _mean_time(draft, t) / speed if speed else None for t in skill.tasks if speed != 1}
        elif is_figure(skill.text):
            times |= dict.fromkeys(skill.tasks, _seconds(table, skill, unit or draft.written_unit))
        elif key(skill.text) in WORDS["yes"] - {"x"} or (blank_is_usual and not skill.text):
            continue
        elif is_mark(skill.text) or _says_cannot(skill.text):
            times |= dict.fromkeys(skill.tasks)
        else:
            table.fault(skill.row, skill.column, f"{quoted(skill.text)} is no time, nor “cannot”.")
    if factor is None and any(not skill.text for skill in skills):
        how += f", and a blank as {'the usual time' if blank_is_usual else 'cannot'}"
    return how


def read_training(table: Table, draft: Draft, skills: list[Skill]) -> str:
    """Give the workers their prices for learning, and return how the cells were understood."""
    for skill in skills:
        name = skill.worker if skill.worker in draft.workers else skill.worker.removesuffix(" (cost)")
        if (price := table.number(skill.row, skill.column)) is not None:
            draft.workers.setdefault(name, {}).setdefault("training", {}).update(
                dict.fromkeys(skill.tasks, price)
            )
    return "the prices of learning tasks that a worker cannot do yet"


def read_worker_columns(table: Table, draft: Draft, ids: list[str]) -> None:
    """Workers' own times or skills, in the table of tasks."""
    if columns := table.of("worker"):
        skills = [
            Skill(vocabulary.without_unit(column.header), [task_id], row, column)
            for task_id, row in zip(ids, table.rows, strict=True)
            for column in columns
        ]
        how = read_skills(table, draft, skills, list(map(str, columns)))
        table.warn(f"The workers' columns were read as {how}.")


def _are_levels(figures: list[Skill]) -> bool:
    return all(len(s.text) == 1 and s.text.isdecimal() and int(s.text) <= _HIGHEST_LEVEL for s in figures)


def _says_cannot(text: str) -> bool:
    return is_blank(text) or key(text) in WORDS["cannot"] or key(text) in WORDS["nothing"]


def _mark(skill: Skill) -> float:
    if _says_cannot(skill.text):
        return 0
    return float(bool(read_flag(skill.text))) if is_mark(skill.text) else 1


def _efficiency(table: Table, skill: Skill) -> float:
    value = 0 if _says_cannot(skill.text) else table.number(skill.row, skill.column) or 0
    return value / 100 if value > _HIGHEST_LEVEL and "%" not in skill.text else value


def _seconds(table: Table, skill: Skill, unit: str) -> float | None:
    try:
        time = table.numbers.time(skill.row.cell(skill.column.index))
    except Unreadable as problem:
        table.fault(skill.row, skill.column, problem)
        return None
    return time.value * UNIT_SECONDS[time.unit or unit]


def _mean_time(draft: Draft, task_id: str) -> float:
    task, models = draft.tasks[task_id], draft.line.get("models", ())
    if "model_times" not in task:
        return float(task["time"])
    work = sum(model["demand"] * task["model_times"][model["id"]] for model in models)
    return float(work / (sum(model["demand"] for model in models) or 1))


def warn_of_head_count(table: Table, draft: Draft, stations: list[str]) -> None:
    """Where the workers are not just those that the stations have."""
    placed = Counter(fields.get("station") for fields in draft.workers.values())
    posts = sum(max(placed[name], draft.stations.get(name, {}).get("operators", 1)) for name in stations)
    if draft.workers and stations and len(draft.workers) != posts:
        outcome = (
            "some stations stand empty" if len(draft.workers) < posts else "the others join where they help"
        )
        table.warn(f"There are {len(draft.workers):,} workers for {posts:,} posts, so in a plan {outcome}.")
