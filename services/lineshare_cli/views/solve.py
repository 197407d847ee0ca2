"""A solve result for the terminal."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rich.console import Console

from lineshare.formats.fields import as_id
from lineshare.model.wording import counted, machines
from lineshare_cli.views.common import figure, plain, print_table, print_warnings

_Json = dict[str, Any]
_MOST_ROWS = 60
_MOST_TASKS_IN_A_CELL = 30
_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold yellow"}


def show(console: Console, request: _Json, result: _Json) -> None:
    """Print the line before and after, the changes, any frontier and the explanation."""
    line, plan = request["line"], result["plan"]
    unit = line.get("time_unit", "s")
    verdict = f"{result['status']} ({result['method'].replace('_', ' ')})"
    if request.get("goal") == "given_plan":
        broken = len(result["violations"])
        verdict = f"checked: it breaks {counted(broken, 'rule') if broken else 'no rule'}"
    heading = f"{line.get('name') or 'Line'}: {verdict}"
    console.print(plain(heading, _STATUS_STYLES.get(result["status"], "bold red")))
    if plan:
        has_same_staff = request.keys().isdisjoint(("operator_count", "absent"))
        has_same_staff &= request.get("goal") != "min_operators" and all(
            p["home"] for p in plan.get("people", ())
        )
        has_same_staff &= not any("operators" in edit for edit in request.get("edits", ()))
        print_table(
            console, ["", ">Before", ">After"], _summary(result["baseline"], plan, unit, has_same_staff)
        )
        headers = ["Station", f">Load before ({unit})", f">Load after ({unit})", "Tasks", ""]
        _print_some(console, headers, list(_stations(result["baseline"], plan)))
        if any(station.get("model_loads") for station in plan["stations"]):
            _print_some(console, *_model_loads(plan, unit))
        _print_some(console, ["Task", "Home", "Change"], list(_changes(line, plan)))
        added = [
            [kind["station"], machines(kind.get("count", 1), kind["id"]), _figure_or_dash(kind["cost"])]
            for kind in plan.get("equipment_added", ())
        ]
        _print_some(console, ["Station", "Equipment to add", ">Cost"], added)
        moved = [
            [m["to"], machines(m["count"], m["id"]), m["from"] or "spare"]
            for m in plan.get("equipment_moved", ())
        ]
        _print_some(console, ["Station", "Equipment to bring", "From"], moved)
        _print_some(
            console, ["Worker", "Station", ">Idle", "Must learn"], list(map(_person, plan.get("people", ())))
        )
    points = [
        [figure(point["cost"]), figure(point["cycle_time"]), figure(point["throughput_per_hour"])]
        for point in result["frontier"] or ()
    ]
    _print_some(console, [">Cost", f">Cycle time ({unit})", ">Units per hour"], points)
    console.print(plain(result["explanation"]))
    for violation in result.get("violations", ()):
        console.print(plain(f"Breaks a rule: {violation}", "red"))
    print_warnings(console, result["warnings"])


def _print_some(console: Console, headers: list[str], rows: list[list[str]]) -> None:
    if len(rows) > _MOST_ROWS:
        half = _MOST_ROWS // 2
        print_table(console, headers, [*rows[:half], ["…"], *rows[-half:]])
        console.print(plain(f"{len(rows) - 2 * half:,} rows are left out; --json gives them all.", "dim"))
    elif rows:
        print_table(console, headers, rows)


def _summary(baseline: _Json, plan: _Json, unit: str, has_same_staff: bool) -> Iterator[list[str]]:
    before = baseline["cycle_time"]
    output_before = before and plan["throughput_per_hour"] * plan["cycle_time"] / before
    is_same_size = before and len(baseline["stations"]) == len(plan["stations"])
    yield [f"Cycle time ({unit})", _figure_or_dash(before), figure(plan["cycle_time"])]
    yield ["Units per hour", _figure_or_dash(output_before), figure(plan["throughput_per_hour"])]
    efficiency_before = (
        f"{baseline['ideal_cycle_time'] / before:.1%}" if is_same_size and has_same_staff else "–"
    )
    yield ["Efficiency", efficiency_before, f"{plan['efficiency']:.1%}"]
    if not is_same_size:
        yield ["Stations", _figure_or_dash(len(baseline["stations"]) or None), str(len(plan["stations"]))]
    yield ["Cost", "–", figure(plan["cost"])]
    if "profit" in plan:
        yield ["Profit", "–", figure(plan["profit"])]


def _stations(baseline: _Json, plan: _Json) -> Iterator[list[str]]:
    before = {station["id"]: station["load"] for station in baseline["stations"]}
    bottlenecks = {station_id for run in plan["bottlenecks"] for station_id in run}
    has_slack = len(bottlenecks) < len(plan["stations"])
    for station in plan["stations"]:
        tasks = [
            t["id"] if t["share"] == 1 else f"{t['id']} ({_percent(t['share'])})" for t in station["tasks"]
        ]
        if len(tasks) > _MOST_TASKS_IN_A_CELL:
            tasks[_MOST_TASKS_IN_A_CELL - 1 : -1] = ["…"]
        operators = station.get("operators", 1)
        names = station.get("worker") or ", ".join(station.get("workers", ()))
        staff = names or (f"{operators} operators" if operators > 1 else "")
        yield [
            f"{station['id']} ({staff})" if staff else station["id"],
            _figure_or_dash(before.pop(station["id"], None)),
            figure(station["load"]),
            ", ".join(tasks),
            "bottleneck" if has_slack and station["id"] in bottlenecks else "",
        ]
    for station_id, load in before.items():
        yield [
            station_id,
            figure(load),
            "–",
            "",
            "empty" if station_id in plan.get("empty_stations", ()) else "closed",
        ]


def _person(person: _Json) -> list[str]:
    came = f" (from {person['home']})" if person["home"] not in (None, person["station"]) else ""
    idle, learns = f"{person['idle']:.0%}" if person["station"] else "", person["learns"]
    return [
        person["id"],
        f"{person['station'] or 'not needed'}{came}",
        idle,
        ", ".join(t["task"] for t in learns),
    ]


def _model_loads(plan: _Json, unit: str) -> tuple[list[str], list[list[str]]]:
    """Each model's slowest station: a column for each model would not fit a terminal."""
    rows = []
    for model in plan["stations"][0]["model_loads"]:
        load, station = max((station["model_loads"][model], station["id"]) for station in plan["stations"])
        rows.append([model, figure(load), station])
    return ["Model", f">Largest load ({unit})", "At"], rows


def _changes(line: _Json, plan: _Json) -> Iterator[list[str]]:
    tasks = {as_id(task["id"]): task for task in line["tasks"]}
    places: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for station in plan["stations"]:
        for task in station["tasks"]:
            places[task["id"]][station["id"]] = task["share"]
    for task_id, shares in places.items():
        home = as_id(tasks[task_id].get("station"))
        label = f"{task_id} {tasks[task_id].get('name') or ''}".strip()
        if len(shares) > 1:
            split = ", ".join(f"{_percent(share)} of units at {at}" for at, share in shares.items())
            yield [label, home or "–", f"shared: {split}"]
        elif home is not None and home not in shares:
            yield [label, home, f"moved to {next(iter(shares))}"]


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _figure_or_dash(value: float | None) -> str:
    return "–" if value is None else figure(value)
