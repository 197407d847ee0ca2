"""The workbook's tables for people, with headers in words. A column that would be empty is left out."""

from collections.abc import Iterable
from typing import NamedTuple

from lineshare.formats.line import TaskSchema
from lineshare.formats.schema import dump
from lineshare.importing.captions import TASK_FIGURES
from lineshare.model.wording import task_label
from lineshare.reports import frontier
from lineshare.reports.cells import Row, Value
from lineshare.reports.changes import changes_of
from lineshare.reports.sheets import costed_runs
from lineshare.reports.study import ChartPoint, Study
from lineshare.reports.wording import buffers, states_in
from lineshare.reports.work import Workplace, losses_of

_MOST_LISTED_POINTS = 8
SHARE = "Share of units"
PERCENTS = (SHARE, "Busy", "Down", "Blocked", "Starved", "Idle")


class LoadHeaders(NamedTuple):
    """Those of the table of loads that its chart draws."""

    before: str
    after: str
    parts: dict[str, str]
    """By the kind of block in a yamazumi."""
    peak: str
    target: str
    models: dict[str, str]


def load_headers(study: Study) -> LoadHeaders:
    """In the line's unit."""
    unit = f" ({study.line.time_unit})"
    parts = {
        "stays": "Work of its people"
        if study.moves_workers
        else "Tasks that stay"
        if study.before and study.after
        else "Tasks",
        "moved": "Moved here",
        "shared": "Shared",
        "handling": "Handling",
        "down": losses_of(study.line),
    }
    return LoadHeaders(
        f"Load before{unit}",
        f"{'Load after' if study.after else 'Load as it stands'}{unit}",
        {kind: words + unit for kind, words in parts.items()},
        f"{'Largest load' if study.runs else 'Cycle time'}{unit}",
        f"Target{unit}",
        {model: f"Model {model} alone{unit}" for model in study.line.mix if len(study.line.mix) > 1},
    )


def changes(study: Study) -> list[Row]:
    """Everything to do, with a row for each change."""
    return _table(
        {
            "Station": change.station or "Whole line",
            "Change": change.action,
            "What": change.what,
            "From or with": change.other,
            "Who learns it": change.learner,
            "Cost": change.cost,
        }
        for change in changes_of(study)
    )


def loads(study: Study) -> list[Row]:
    """A row for each station: its people, what its load is made of, and how it ran."""
    headers, places = load_headers(study), {place.id: place for place in study.after or study.before}
    before = {place.id: place.load for place in study.before if study.after}
    peak = max((place.load for place in places.values()), default=None)
    has_crews = any(place.operators > 1 for place in (*study.before, *study.after))
    run = study.chosen_run
    ran = {station["id"]: station for station in run["stations"]} if run else {}
    states = states_in([run]) if run else ()

    def row(name: str, place: Workplace | None) -> dict[str, Value]:
        parts = _parts(place) if place else {}
        return {
            "Station": name,
            "Operators": place.operators if place and has_crews else None,
            "Worker": place.workers if place else None,
            headers.before: before.get(name),
            headers.after: place.load if place else None,
            **{header: parts.get(kind) or None for kind, header in headers.parts.items()},
            headers.peak: peak,
            headers.target: study.target,
            **{header: place.model_loads.get(m) if place else None for m, header in headers.models.items()},
            **{state.capitalize(): ran[name][state] if name in ran else None for state in states},
        }

    return _table(row(name, places.get(name)) for name in dict.fromkeys([*before, *places]))


def _parts(place: Workplace) -> dict[str, float]:
    if place.worked is not None:
        return {"stays": place.worked}
    parts = {"stays": 0.0, "moved": 0.0, "shared": 0.0, "down": place.load * (1 - place.useful)}
    parts["handling"] = place.handling * place.useful
    for piece in place.pieces:
        parts["stays" if piece.change == "placed" else piece.change] += piece.load * place.useful
    return parts


def work(study: Study) -> list[Row]:
    """A row for each task at each station, as the cards have it, with the figures that the line gives it."""
    unit, given = study.line.time_unit, {task.id: dump(TaskSchema, task) for task in study.line.tasks}
    return _table(
        {
            "Station": place.id,
            "Id": piece.task.id,
            "Task": piece.task.name,
            f"Time ({unit})": piece.task.time,
            SHARE: piece.share,
            f"Load ({unit})": piece.load,
            "Change": piece.change if piece.change in ("moved", "shared") else None,
            **{c.heading.format(unit): given[piece.task.id].get(name) for name, c in TASK_FIGURES.items()},
        }
        for place in study.by_cards
        for piece in place.pieces
    )


def people(study: Study, *, changes_only: bool = False) -> list[Row]:
    """A row for each worker; without names, for each station's operators if the plan chose or has several."""
    idle = {station["id"]: station.get("idle") for station in study.of_plan("stations")}
    if not study.line.workers and (
        study.goal == "min_operators" or any(p.operators > 1 for p in study.planned)
    ):
        places = (place for place in study.planned if idle.get(place.id) is not None)
        return _table({"Station": p.id, "Operators": p.operators, "Idle": idle[p.id]} for p in places)
    tasks = study.line.task_by_id
    return _table(
        {
            "Worker": each["id"],
            "Station": each["station"] or "not needed",
            "Comes from": each["home"] if each["home"] != each["station"] else None,
            "Idle": each["idle"] if each["station"] else None,
            "Must learn": ", ".join(task_label(tasks[task["task"]]) for task in each["learns"]) or None,
            "Cost of training": sum(task["cost"] or 0 for task in each["learns"]) or None,
        }
        for each in study.of_plan("people")
        if not changes_only or each["learns"] or each["station"] != each["home"]
    )


def training(study: Study) -> list[Row]:
    """A row for each task that someone must learn, and a column for each such worker."""
    prices = {
        p["id"]: {t["task"]: t["cost"] for t in p["learns"]} for p in study.of_plan("people") if p["learns"]
    }
    tasks = [task for task in study.line.tasks if any(task.id in own for own in prices.values())]
    rows: list[Row] = [
        [
            task_label(task),
            *((own[task.id] or "learn") if task.id in own else None for own in prices.values()),
        ]
        for task in tasks
    ]
    return [["Task", *prices], *rows] if rows else []


def equipment(study: Study) -> list[Row]:
    """A row for each kind that the plan uses."""
    at: dict[str, dict[str, int]] = {}
    for station in study.of_plan("stations"):
        for kind, count in station.get("equipment", {}).items():
            at.setdefault(kind, {})[station["id"]] = count

    def total(name: str, kind: str, figure: str = "count") -> float | None:
        return sum(each[figure] or 0 for each in study.of_plan(name) if each["id"] == kind) or None

    return _table(
        {
            "Equipment": kind,
            "Where": ", ".join(name if count == 1 else f"{name} ({count})" for name, count in counts.items()),
            "In use": sum(counts.values()),
            "Owned": study.line.kind_named(kind).owned,
            "To move or set up": total("equipment_moved", kind),
            "To buy": total("equipment_added", kind),
            "Cost": total("equipment_added", kind, "cost"),
        }
        for kind, counts in at.items()
    )


def runs(study: Study) -> list[Row]:
    """A simulation's runs, or a recommendation among its alternatives."""
    unit = study.line.time_unit
    return _table(
        {
            "Rule": study.rule_title(run)
            + (f", at most {run['wip_limit']:,} units" if run.get("wip_limit") else "")
            + (" ◆" if run is study.chosen_run else ""),
            "Buffer size": buffers(run),
            "Cost": cost,
            f"Cycle time ({unit})": run["cycle_time"]["mean"],
            "± at 95%": float(f"{(run['cycle_time']['high'] - run['cycle_time']['low']) / 2:.2g}"),
            "Units per hour": run["throughput_per_hour"]["mean"],
            "Units in the line": run["wip"]["mean"] if run["wip"] else "no limit",
        }
        for run, cost in costed_runs(study)
    )


def trade_offs(study: Study) -> list[Row]:
    """Some points of the frontier."""
    chosen = ChartPoint(study.plan["cost"], study.plan["cycle_time"]) if study.plan else None
    return _table(
        {
            "Plan": "This plan ◆" if frontier.is_same(point, chosen) else "Another plan",
            "Cost": point.cost,
            f"Cycle time ({study.line.time_unit})": point.cycle_time,
            "Units per hour": study.line.units_per_hour(point.cycle_time),
        }
        for point in frontier.some_of(study.frontier, chosen, _MOST_LISTED_POINTS)
    )


def _table(records: Iterable[dict[str, Value]]) -> list[Row]:
    if not (rows := list(records)):
        return []
    headers = [header for header in rows[0] if any(row[header] is not None for row in rows)]
    return [headers, *([row[header] for header in headers] for row in rows)]
