"""A sheet for each model, joined into one line."""

from typing import Any

from lineshare.importing.options import Reading, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tasks.figures import tidy
from lineshare.model.errors import InvalidInput
from lineshare.model.line import SECONDS_PER_UNIT

Read = tuple[dict[str, Any], list[Row]]
"""A line's JSON form, and the row of each of its tasks."""


def joined(models: dict[str, Read], demands: list[float], reading: Reading) -> Read:
    """The first gives all that is not about tasks. Tasks are matched by name, or by id if names repeat."""
    first = next(iter(models.values()))[0]
    names = [[task.get("name") for task in line["tasks"]] for line, _ in models.values()]
    field = "name" if all(all(own) and len(set(own)) == len(own) for own in names) else "id"
    tasks: dict[str, dict[str, Any]] = {}
    rows, order, taken = {}, list[str](), set[str]()
    for model, (line, own_rows) in models.items():
        if "model_times" in line["tasks"][0]:
            raise InvalidInput(f"The sheet {quoted([model])} is one model, but has columns for several.")
        scale, after = SECONDS_PER_UNIT[line["time_unit"]] / SECONDS_PER_UNIT[first["time_unit"]], None
        for task, row in zip(line["tasks"], own_rows, strict=True):
            if task[field] not in tasks:
                own_id = f"{task['id']} ({model})" if task["id"] in taken else task["id"]
                kept = {name: value for name, value in task.items() if name not in ("time", "predecessors")}
                tasks[task[field]] = kept | {"id": own_id, "model_times": dict.fromkeys(models, 0)}
                order.insert(
                    0 if after is None else len(order) if after == order[-1] else order.index(after) + 1,
                    task[field],
                )
                rows[task[field]] = row
                taken.add(own_id)
            after, same = task[field], tasks[task[field]]
            if same.get("station") != task.get("station"):
                raise InvalidInput(
                    f"The sheet {quoted([model])} has the task {quoted([after])} at another station."
                )
            same["model_times"][model] = tidy(task["time"] * scale)
            _add(same, "needs", task.get("needs", []))
        ids = {task["id"]: tasks[task[field]]["id"] for task in line["tasks"]}
        for task in line["tasks"]:
            _add(tasks[task[field]], "predecessors", [ids[each] for each in task.get("predecessors", ())])
    reading.warnings.append(
        f"The sheets {quoted(models)} were read as models, and their tasks matched by {field}."
        + ("" if demands else " They count equally, unless the option model_mix gives their demands.")
    )
    mix = [
        {"id": name, "demand": demand}
        for name, demand in zip(models, demands or [1] * len(models), strict=True)
    ]
    stations = {each["id"]: each for line, _ in models.values() for each in line["stations"]}
    stations |= {each["id"]: each for each in first["stations"]}
    parts = {"tasks": [tasks[name] for name in order], "models": mix, "stations": list(stations.values())}
    return first | parts, [rows[name] for name in order]


def _add(task: dict[str, Any], field: str, items: list[str]) -> None:
    if items:
        task[field] = list(dict.fromkeys([*task.get(field, ()), *items]))
