"""The line while it is being put together. Its times are in seconds until the end."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES, TASK_FIGURES
from lineshare.importing.lines.links import Links
from lineshare.importing.lines.stations import station_key
from lineshare.importing.options import UNIT_SECONDS
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import tidy
from lineshare.importing.vocabulary import key, without_unit
from lineshare.model.line import SECONDS_PER_UNIT

Fields = dict[str, Any]
_FIGURES = LINE_FIGURES | STATION_FIGURES | TASK_FIGURES
_TIMES = ("time", "model_times", "times", *(name for name, caption in _FIGURES.items() if caption.is_time))


@dataclass
class Draft:
    """What the table of tasks gave, for the other sheets to add to."""

    table: Table
    """With a row for each task, in the order of `tasks`."""
    tasks: dict[str, Fields]
    links: Links
    units: str
    """Those that the tasks' times were written in."""
    product: str | None
    line: Fields = field(default_factory=dict)
    stations: dict[str, Fields] = field(default_factory=dict)
    """The fields of those that have any."""
    listed_stations: list[str] = field(default_factory=list)
    station_columns: list[str] = field(default_factory=list)
    workers: dict[str, Fields] = field(default_factory=dict)
    badges: dict[str, str] = field(default_factory=dict)
    """The workers' names, by the numbers that sheets may call them by."""
    stated_skills: set[tuple[bool, str, str]] = field(default_factory=set)
    """Whether as a price, for which worker, and for which task."""
    takts: list[tuple[float, str]] = field(default_factory=list)
    """Each with where it is stated."""

    @property
    def written_unit(self) -> str:
        """A figure with no unit of its own is taken to be in this one."""
        return self.units if self.units in UNIT_SECONDS else "s"

    @cached_property
    def _tasks_at(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        by_station, by_machine = defaultdict(list), defaultdict(list)
        for task_id, task in self.tasks.items():
            if "station" in task:
                by_station[station_key(task["station"])].append(task_id)
            for kind in task.get("needs", ()):
                by_machine[key(kind)].append(task_id)
        return by_station, by_machine

    def tasks_meant(self, text: str) -> list[str]:
        """The task that the text names, or those of its station or machine. Ask once tasks have stations."""
        find = self.links.references.find
        if task := find(text) or find(without_unit(text)):
            return [task] if task in self.tasks else []
        by_station, by_machine = self._tasks_at
        return by_station.get(station_key(text)) or by_machine.get(key(text), [])

    def tasks_in(self, side: Table, row: Row, column: Column) -> list[str]:
        """Those that a cell lists, without any whose rows were left out."""
        return [task for task in self.links.references.in_cell(side, row, column) if task in self.tasks]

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
