"""One design follows another, and no unit in the line loses a task by that."""

from lineshare.operating.deciding import Turns
from lineshare.operating.design import Design
from lineshare.operating.drift import Drift, Output, Share
from lineshare.operating.records import Records
from lineshare.operating.tracking import Floor
from lineshare.operating.units import Passage, Queue, is_passed

_MOST_FORMER = 2_000


def change_over(old: Design, new: Design, records: Records, removed: list[str]) -> None:
    """Completes `new` with what units may still need of `old`. `removed` has the units under repair."""
    if new.rule:
        _note_moved_tasks(Floor(old, records), new, removed)
    new.names = dict(list((old.names | new.names).items())[-_MOST_FORMER - len(new.names) :])
    new.former_stations = _former([*old.former_stations, *old.index], list(new.index))
    new.former_models = _former([*old.former_models, *old.models], new.models)
    for station in old.index.keys() - new.index.keys():
        records.erase(f"queue:{station}", Queue)
    for station, boundary in old.boundaries.items():
        records.erase(f"turns:{station}", Turns)
        for task in boundary["tasks"]:
            records.erase(f"share:{task['id']}", Share)
        if (helper := old.sites[old.index[station] + 1]["id"]) in new.index:
            queue = records.get(f"queue:{helper}", Queue)
            queue.unheard, queue.is_quiet = 0, False
    records.erase("output", Output)
    records.erase("drift", Drift)


def _former(known: list[str], current: list[str]) -> list[str]:
    return list(dict.fromkeys(name for name in known if name not in current))[-_MOST_FORMER:]


def _note_moved_tasks(floor: Floor, new: Design, removed: list[str]) -> None:
    """A unit between a task's two stations is owed it at the old one, or has had it there already."""
    old, moves = floor.design, dict[str, tuple[int, int]]()
    for task, station in old.first_stations.items():
        if task in new.first_stations:
            # A station that is new to the line counts as being where the next old one is.
            onward = (site["id"] for site in new.sites[new.index[new.first_stations[task]] :])
            at = next((name for name in onward if name in old.index), None)
            now = len(old.sites) - 1 if at is None else old.index[at] - (at != new.first_stations[task])
            if now != old.index[station]:
                moves[task] = old.index[station], now
    zones = sorted({zone for ends in moves.values() for zone in range(min(ends) + 1, max(ends) + 1)})
    unit_ids = [each["unit"] for zone in zones for each in floor.queue(zone).units] + removed * bool(moves)
    floor.records.prefetch(f"unit:{unit_id}" for unit_id in unit_ids)
    for unit in map(floor.unit, unit_ids):
        for task, (before, now) in moves.items():
            if not min(before, now) < floor.zone(unit) <= max(before, now) or unit.model in old.skipping.get(
                task, ()
            ):
                continue
            if task not in unit.tasks and now < before:
                stays = (site["id"] for site in old.sites[before:] if site["id"] in new.index)
                unit.tasks[task] = Passage(
                    upstream=new.first_stations[task],
                    downstream=next(stays, new.sites[-1]["id"]),
                    keep=False,
                    basis="design_changed",
                    confirm=new.confirm,
                )
                new.names.setdefault(task, "")
            elif now > before:
                pair = Passage(upstream=old.first_stations[task], downstream=new.first_stations[task])
                if not is_passed(
                    own := unit.tasks.setdefault(task, pair | {"keep": True, "basis": "design_changed"})
                ):
                    own["has_moved_on"] = True


def moved_tasks(old: Design, new: Design) -> list[str]:
    """Those whose first station differs."""
    return [task for task, at in new.first_stations.items() if old.first_stations.get(task, at) != at]
