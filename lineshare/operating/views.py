"""What the floor shows of a unit, and of the whole line."""

from datetime import UTC, datetime
from typing import Any

from lineshare.model.line import SECONDS_PER_UNIT
from lineshare.operating.backlog import units_at
from lineshare.operating.deciding import Turns
from lineshare.operating.drift import Drift, Output, Share
from lineshare.operating.tracking import Floor
from lineshare.operating.units import doer, is_passed

MOST_LISTED = 100


def unit_view(floor: Floor, unit_id: str) -> dict[str, Any] | None:
    """None if nothing is known of it."""
    unit = floor.unit(unit_id)
    if not unit.to_json():
        return None
    return {
        "unit": unit_id,
        "model": unit.model,
        "status": unit.status,
        "station": unit.queue or unit.station,
        "passed": [
            {"task": task, "from": own["upstream"], "to": doer(own)}
            for task, own in unit.tasks.items()
            if is_passed(own)
        ],
        "owed": unit.owed,
        "owed_at": {task: doer(unit.tasks[task]) or unit.tasks[task]["upstream"] for task in unit.owed},
        "had": {task: own["upstream"] for task, own in unit.tasks.items() if own.get("has_moved_on")},
    }


def state_view(floor: Floor, line_id: str, overdue: list[str]) -> dict[str, Any]:
    """`overdue` has units that left the line while they lacked a task."""
    design, records = floor.design, floor.records
    shared = {at: boundary["tasks"] for at, boundary in design.boundaries.items() if design.rule}
    records.prefetch(
        [
            *("output", "drift"),
            *(f"queue:{station}" for station in design.index),
            *(f"turns:{station}" for station in shared),
            *(f"share:{task['id']}" for tasks in shared.values() for task in tasks),
            *(f"unit:{unit_id}" for unit_id in overdue),
        ]
    )
    units = [*(units_at(floor, index) for index in range(len(design.sites))), []]
    rooms = [*(site["room"] for site in design.sites), None]

    def station(index: int, name: str) -> dict[str, Any]:
        shares = [(task, records.get(f"share:{task['id']}", Share)) for task in shared.get(name, ())]
        turns = records.get(f"turns:{name}", Turns) if shares else Turns()
        return {
            "id": name,
            "units": units[index][:MOST_LISTED],
            "backlog": len(units[index + 1]),
            "room": rooms[index + 1],
            "threshold": design.boundaries[name]["threshold"] if shares else None,
            "quiet": floor.queue(index).is_quiet
            or (turns.is_quiet and turns.scans == floor.queue(index).scans),
            "shares": [
                {
                    "task": task["id"],
                    "observed": own.kept,
                    "predicted": task["share"],
                    "units": len(own.letters),
                }
                for task, own in shares
            ],
        }

    def hourly(cycle_time: float | None) -> float | None:
        return 3600 / SECONDS_PER_UNIT[design.time_unit] / cycle_time if cycle_time else None

    output, findings = records.get("output", Output), records.get("drift", Drift).findings
    cycle_time, measured = output.cycle_time(design) if output.times else (None, 0)
    span = (output.times[-1] - output.times[0]) / SECONDS_PER_UNIT[design.time_unit] if measured else 0
    predicted = design.cycle_time if design.rule else None
    since = {} if output.began is None else {"since": datetime.fromtimestamp(output.began, UTC).isoformat()}
    return {
        "version": design.version if design.rule else None,
        "rule": design.rule,
        "time_unit": design.time_unit,
        "stations": [station(index, name) for name, index in design.index.items()],
        "output": {
            "units": output.units,
            "measured_units": measured,
            "cycle_time": cycle_time,
            "predicted_cycle_time": predicted,
            "paused": round(1 - (cycle_time or 0) * measured / span, 6) + 0.0 if span else None,
            "per_hour": hourly(cycle_time),
            "predicted_per_hour": hourly(predicted),
        },
        "overdue": [{"unit": unit_id, "owed": floor.unit(unit_id).owed} for unit_id in overdue],
        "drift": {"findings": list(findings.values()), "fit": {"line_id": line_id, **since}}
        if findings
        else None,
    }
