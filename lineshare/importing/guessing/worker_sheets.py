"""Sheets of workers, their skills and the prices of their training."""

import re

from lineshare.importing import vocabulary
from lineshare.importing.guessing.side_sheet import Side
from lineshare.importing.lines.draft import Draft
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.values import is_mark


def workers_by_row(side: Side, draft: Draft) -> bool:
    """A row for each worker: a station, a speed, and perhaps a column for each task or station."""
    is_called_so = side.topic == "workers"
    label = next(iter(side.of_kind("operator", "operators") or side.columns[: int(is_called_so)]), None)
    if not label or (side.names_tasks(label, draft) and side.kinds[label] != "operator"):
        return False
    skills = side.give("skill", [c for c in side.columns if c != label and draft.tasks_meant(c.header)])
    side.recast(skills, "skill")
    station, speed, names = side.pick("station"), side.pick("speed"), side.entries(label)
    is_roster = is_called_so and (station or (names and not any(map(side.entries, side.columns[1:]))))
    side.roles |= {"id": [label], "name": _names_beside_badges(side, draft, label)[:1]}
    return bool(skills or speed or is_roster) and len(set(names)) == len(names)


def _names_beside_badges(side: Side, draft: Draft, label: Column) -> list[Column]:
    """Where workers have a number and a name, the cards should show the name."""
    badges = side.texts(label)
    if not draft.workers.keys().isdisjoint(badges) or not all(re.search(r"\d", each) for each in badges):
        return []
    return [
        column
        for column in side.of_kind("name", "operator", None)
        if column != label
        and any(
            vocabulary.meaning(word).role in ("name", "operator") for word in vocabulary.words(column.header)
        )
        and len(set(side.texts(column)) - {""}) == len(badges)
    ]


def workers_by_column(side: Side, draft: Draft) -> bool:
    """A row for each task or station, and a column for each worker."""
    meant = {column: list(map(draft.tasks_meant, side.texts(column))) for column in side.columns[:3]}
    labels = [column for column, own in meant.items() if 2 * sum(map(bool, own)) > len(own)]
    # A worker's figures, such as 80 and 90, may be tasks' ids too, but not those of their own rows.
    labels = [column for column in labels if _name_alike(meant[labels[0]], meant[column])]
    names = {c: vocabulary.without_unit(c.header) for c in side.columns if c not in labels}
    is_called_so = side.topic == "workers"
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
    side.roles |= {"tasks": labels, "worker": workers}
    return bool(labels) and len(workers) >= (1 if is_called_so else 2)


def _name_alike(first: list[list[str]], other: list[list[str]]) -> bool:
    return 2 * sum(not set(one).isdisjoint(another) for one, another in zip(first, other, strict=True)) > len(
        first
    )


def prices_training(side: Side) -> bool:
    """Whether the sheet's figures are prices and no skills."""
    if side.stated_role:
        return side.stated_role == "training costs"
    return side.topic == "workers" and vocabulary.hints_at("price", side.name)
