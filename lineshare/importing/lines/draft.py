"""The line while it is being put together. Its times are in seconds until the end."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES, TASK_FIGURES
from lineshare.importing.tasks.figures import tidy
from lineshare.importing.tasks.links import Links
from lineshare.importing.tasks.stations import station_key
from lineshare.importing.vocabulary import key
from lineshare.model.line import SECONDS_PER_UNIT

Fields = dict[str, Any]
_FIGURES = LINE_FIGURES | STATION_FIGURES | TASK_FIGURES
_TIMES = ("time", "model_times", "times", *(name for name, caption in _FIGURES.items() if caption.is_time))


@dataclass
class Draft:
    """What the table of tasks gave, for the other sheets to add to."""

    tasks: dict[str, Fields]
    links: Links
    written_unit: str
    """Of the tasks' times; a figure with no unit of its own is taken to be in it."""
    line: Fields = field(default_factory=dict)
    stations: dict[str, Fields] = field(default_factory=dict)
    """The fields of those that have any."""
    listed_stations: list[str] = field(default_factory=list)
    workers: dict[str, Fields] = field(default_factory=dict)
    badges: dict[str, str] = field(default_factory=dict)
    """The workers' names, by the numbers that sheets may call them by."""
    stated_skills: set[tuple[bool, str, str]] = field(default_factory=set)
    """Whether as a price, for which worker, and for which task."""
    takts: list[tuple[float, str]] = field(default_factory=list)
    """Each with where it is stated."""

    @cached_property
    def tasks_by_station(self) -> dict[str, list[str]]:
        """By `station_key`. Ask only once the tasks have their stations."""
        found: dict[str, list[str]] = {}
        for task_id, task in self.tasks.items():
            if "station" in task:
                found.setdefault(station_key(task["station"]), []).append(task_id)
        return found

    @cached_property
    def tasks_by_machine(self) -> dict[str, list[str]]:
        """By the `key` of each kind that they need."""
        found: dict[str, list[str]] = {}
        for task_id, task in self.tasks.items():
            for kind in task.get("needs", ()):
                found.setdefault(key(kind), []).append(task_id)
        return found

    def worker_called(self, text: str) -> str:
        """The id of the worker with this number or name."""
        return self.badges.get(text, text)

    def station_names(self) -> dict[str, str]:
        """The stations so far, by `station_key`."""
        homes = dict.fromkeys(task["station"] for task in self.tasks.values() if "station" in task)
        return {station_key(name): name for name in (*self.listed_stations, *homes)}

    def document(self, order: list[str], unit: str) -> Fields:
        """The line's JSON form, with its stations in this order and its times in this unit."""
        lists = {
            "tasks": list(self.tasks.values()),
            "stations": [{"id": name, **self.stations.get(name, {})} for name in order],
            "workers": [{"id": name, **fields} for name, fields in self.workers.items()],
        }
        converted = {name: [_in_unit(item, unit) for item in items] for name, items in lists.items()}
        return {**_in_unit(self.line, unit), "time_unit": unit, **converted}


def _in_unit(fields: Fields, unit: str) -> Fields:
    def convert(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: convert(time) for name, time in value.items()}
        return value and tidy(value / SECONDS_PER_UNIT[unit])

    return fields | {name: convert(fields[name]) for name in _TIMES if name in fields}
