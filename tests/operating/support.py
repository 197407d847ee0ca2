"""The floor's logic on records in a dict, without the service around it."""

from functools import cache
from json import dumps, loads

from lineshare.formats.schema import load
from lineshare.kinds import KINDS
from lineshare.operating import batches, deciding, schemas, views
from lineshare.operating.changeover import change_over
from lineshare.operating.design import Design
from lineshare.operating.designs import as_it_stands, from_result
from lineshare.operating.records import Records
from lineshare.operating.tracking import Floor
from tests.operating.live_floor import scan
from tests.simulation.support import line_of, plan_of, simulated

THREE = {
    "line": line_of([30, 20], [30], [40], buffer=3),
    "plan": plan_of({"A": 1, "B": 0.5}, {"B": 0.5, "C": 1}, {"D": 1}),
    "rules": ["threshold"],
    "thresholds": [2, None],
}
CHAIN = {
    "line": line_of([30, 8, 10, 9], [22, 12], [25, 6], [33]),
    "plan": plan_of(
        {"A": 1, "B": 1, "C": 0.5, "D": 0.25},
        {"C": 0.5, "D": 0.75, "E": 1, "F": 0.5},
        {"F": 0.5, "G": 1, "H": 0.75},
        {"H": 0.25, "I": 1},
    ),
    "cv": 0.5,
}


@cache
def _simulated(request_json):
    return simulated(**loads(request_json), units=2_000)


class Line:
    def __init__(self, request, **wishes):
        self.stored, self.notices, self.kept = {}, [], []
        self.design = as_it_stands(KINDS["simulate"].load(request).line)
        self.operate(request, **wishes)

    def operate(self, request, **wishes):
        self.request, self.result = request, _simulated(dumps(request))
        loaded, wishes = (
            KINDS["simulate"].load(request),
            load(schemas.OperateSchema, {"job": "0" * 32, **wishes}),
        )
        new = from_result(loaded.line, loaded, self.result, wishes)
        self.step(lambda floor: change_over(floor.design, new, floor.records, []))
        self.design = Design.from_json(new.to_json())

    def step(self, work):
        records = Records(lambda names: list(map(self.stored.get, names)))
        answer = work(Floor(self.design, records))
        self.stored |= {change.name: change.text for change in records.changes()}
        self.notices += filter(None, [records.notice])
        self.kept += records.events
        return answer

    def send(self, events):
        ordered = batches.in_order(self.design, load(schemas.EventsSchema, {"events": events})["events"])
        self.step(lambda floor: batches.take_all(floor, ordered))

    def tell(self, *scans):
        """Each is a unit, a station, an event, a time and perhaps a task, and goes in a batch of its own."""
        for text in scans:
            unit, station, event, seconds, *task = text.split()
            self.send([scan(unit, station, event, float(seconds), task=next(iter(task), None))])

    def ask(self, unit, station="S1", **more):
        question = load(schemas.QuestionSchema, {"unit": unit, "station": station, **more})
        return self._checked(schemas.DecisionSchema, lambda floor: deciding.answer(floor, question))

    def unit(self, unit):
        return self._checked(schemas.UnitSchema, lambda floor: views.unit_view(floor, unit))

    def owed(self, unit):
        return self.unit(unit)["owed"]

    def state(self):
        return self._checked(schemas.StateSchema, lambda floor: views.state_view(floor, "L", []))

    def backlogs(self):
        return [station["backlog"] for station in self.state()["stations"][:-1]]

    def _checked(self, schema, work):
        load(schema, answer := self.step(work))
        return answer
