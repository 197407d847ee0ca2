"""Small lines, and the simulate job from JSON to JSON."""

import json

import pytest

from lineshare.formats import schema
from lineshare.formats.recommend import RecommendRequestSchema, RecommendResultSchema
from lineshare.formats.simulate import SimulateRequestSchema, SimulateResultSchema
from lineshare.model.errors import InvalidInput
from lineshare.model.monitor import Unmonitored
from lineshare.recommending.recommend import recommend
from lineshare.simulation.simulate import simulate


def line_of(*stations, **station_fields):
    """Each argument holds one station's task times. Tasks are called A, B, ..., stations S1, S2, ..."""
    homes = [(f"S{number}", time) for number, times in enumerate(stations, 1) for time in times]
    return {
        "tasks": [
            {"id": chr(65 + index), "time": time, "station": home} for index, (home, time) in enumerate(homes)
        ],
        "stations": [{"id": f"S{number}", **station_fields} for number in range(1, len(stations) + 1)],
    }


def plan_of(*stations):
    """Each argument maps one station's tasks to its shares."""
    return {
        "stations": [
            {"id": f"S{number}", "tasks": [{"id": task, "share": share} for task, share in shares.items()]}
            for number, shares in enumerate(stations, 1)
        ]
    }


PAIR = line_of([30, 20], [30])
HALF_AND_HALF = plan_of({"A": 1, "B": 0.5}, {"B": 0.5, "C": 1})
NO_STATIONS = {"tasks": [{"id": task["id"], "time": task["time"]} for task in PAIR["tasks"]]}
FOUR_STATIONS = line_of([30, 14, 10], [26, 12, 8], [22, 13, 6], [20, 15])


def load(**document):
    return schema.load(SimulateRequestSchema, document)


def as_json(result_schema, result):
    document = json.loads(json.dumps(schema.dump(result_schema, result), allow_nan=False))
    assert result_schema().validate(document) == {}
    return document


def simulated(monitor=None, **document):
    return as_json(SimulateResultSchema, simulate(load(**document), monitor or Unmonitored()))


def recommended(monitor=None, **document):
    request = schema.load(RecommendRequestSchema, {"time_limit": 250, **document})
    return as_json(RecommendResultSchema, recommend(request, monitor or Unmonitored()))


def one_run(rule, **document):
    (run,) = simulated(rules=[rule], **document)["runs"]
    return run


def faults(request_schema, document):
    with pytest.raises(InvalidInput) as refusal:
        schema.load(request_schema, document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


class Watcher:
    """A monitor that keeps the reports, and asks to stop once one reaches `stop_at`."""

    def __init__(self, stop_at=2.0, threads=1):
        self.stop_at, self.threads, self.reports = stop_at, threads, [0.0]

    def report(self, fraction):
        self.reports.append(fraction)

    def should_stop(self):
        return self.reports[-1] >= self.stop_at
