"""A sheet for each model, joined into one line."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import TypeVar

from lineshare.importing.lines.draft import Fields
from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.values import tidy
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.line import SECONDS_PER_UNIT

Read = tuple[Fields, Sequence[Row]]
"""A line's JSON form, and the row of each of its tasks."""
_Item = TypeVar("_Item", bound=Hashable)


def joined(models: dict[str, Read], demands: list[float], warnings: list[str]) -> Read:
    """The first gives all that is not about tasks. Tasks are matched by name, or by id if names repeat."""
    lines = [line for line, _ in models.values()]
    names = [[task.get("name") for task in line["tasks"]] for line in lines]
    field = "name" if all(all(own) and len(set(own)) == len(own) for own in names) else "id"
    homes = {
        task[field]: task["station"] for line in lines[::-1] for task in line["tasks"] if "station" in task
    }
    tasks: dict[tuple[str, str | None], Fields] = {}
    rows, orders, taken = {}, [], set[str]()
    for model, (line, own_rows) in models.items():
        if any("model_times" in task for task in line["tasks"]):
            raise InvalidInput(f"The sheet {quoted(model)} is one model, but has columns for several.")
        scale = SECONDS_PER_UNIT[line["time_unit"]] / SECONDS_PER_UNIT[lines[0]["time_unit"]]
        # Work that a model has at another station is a task of its own, so that each station keeps its load.
        keys = {t["id"]: (t[field], t.get("station", homes.get(t[field]))) for t in line["tasks"]}
        for task, key, row in zip(line["tasks"], keys.values(), own_rows, strict=True):
            if key not in tasks:
                own_id = f"{task['id']} ({model})" if task["id"] in taken else task["id"]
                kept = {name: value for name, value in task.items() if name not in ("time", "predecessors")}
                tasks[key] = kept | {"id": own_id, "station": key[1], "model_times": dict.fromkeys(models, 0)}
                rows[key] = row
                taken.add(own_id)
            tasks[key]["model_times"][model] = tidy(task["time"] * scale)
            _add(tasks[key], "needs", task.get("needs", []))
        for task, key in zip(line["tasks"], keys.values(), strict=True):
            _add(
                tasks[key], "predecessors", [tasks[keys[each]]["id"] for each in task.get("predecessors", ())]
            )
        orders.append(keys.values())
    warnings.append(
        f"The sheets {quoted(*models)} were read as models, and their tasks matched by {field}."
        + ("" if demands else " They count equally, unless the option model_mix gives their demands.")
    )
    if moved := dict.fromkeys(name for name, station in tasks if station != homes.get(name)):
        warnings.append(
            f"The models have {quoted(*moved)} at different stations, so each of those got a task."
        )
    mix = [{"id": name, "demand": n} for name, n in zip(models, demands or [1] * len(models), strict=True)]
    order = _interleaved(orders)
    parts = {"tasks": [tasks[key] for key in order], "models": mix, "stations": _stations(lines, warnings)}
    return lines[0] | parts, [rows[key] for key in order]


def _stations(lines: list[Fields], warnings: list[str]) -> list[Fields]:
    """Where the sheets disagree on a station's place or figures, the earlier one holds."""
    orders = [[station["id"] for station in line["stations"]] for line in lines]
    order = _interleaved(orders)
    if any(own != [name for name in order if name in own] for own in orders):
        warnings.append(f"The models pass the stations in different orders. The line has {name_some(order)}.")
    listed, stations = [station for line in lines for station in line["stations"]], dict[str, Fields]()
    for station in listed:
        stations[station["id"]] = station | stations.get(station["id"], {})
    if differing := dict.fromkeys(s["id"] for s in listed if stations[s["id"]] | s != stations[s["id"]]):
        warnings.append(f"The models' sheets differ on {quoted(*differing)}; the first one's figures hold.")
    return [stations[name] for name in order]


def _interleaved(orders: Iterable[Iterable[_Item]]) -> list[_Item]:
    """The first order, with each item that a later one adds right behind the item before it there."""
    following: dict[_Item | None, _Item | None] = {None: None}
    for order in orders:
        for before, item in pairwise([None, *order]):
            if item not in following:
                following[item], following[before] = following[before], item
    merged, item = [], following[None]
    while item is not None:
        merged.append(item)
        item = following[item]
    return merged


def _add(task: Fields, field: str, items: list[str]) -> None:
    if items:
        task[field] = list(dict.fromkeys([*task.get(field, ()), *items]))
