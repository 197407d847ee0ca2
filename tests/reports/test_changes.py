"""The list of changes, carried out on the line, gives the result and costs what it does."""

import json

import pytest

from lineshare.reports.changes import changes_of
from tests.reports.support import LINE, SHORT, page, study, text, workbook
from tests.simulation.support import PAIR
from tests.tables.support import ROOT

COFFEE, POLO = (
    json.loads((ROOT / f"examples/{n}.json").read_text()) for n in ("coffee_machines", "polo_shirts")
)
HOMELESS = {"tasks": [{"id": task["id"], "time": task["time"]} for task in LINE["tasks"]]}


def said(of):
    return [(c.action, c.station, c.what, c.other) for c in changes_of(of)]


@pytest.mark.parametrize(
    ("kind", "line", "fields"),
    [
        ("solve", LINE, {}),
        ("solve", HOMELESS, {"station_count": 3}),
        ("solve", LINE, {"layout": "rebalance", "closed_stations": ["S2"]}),
        ("solve", COFFEE, {}),
        ("solve", POLO, {"goal": "min_operators", "demand": 750, "horizon": 480}),
        ("simulate", COFFEE, {"rules": ["threshold"], "buffers": [5], **SHORT}),
        ("recommend", LINE, {"buffer_cost": 3, "time_limit": 1, **SHORT}),
    ],
)
def test_carrying_out_the_changes_gives_the_plan_at_its_cost(kind, line, fields):
    found = study(kind, line, **fields)
    by_label = {piece.label: piece.task.id for place in found.after for piece in place.pieces}
    places = {task["id"]: {task.get("station")} for task in line["tasks"]}
    crews = {station.id: station.operators for station in found.line.stations}
    for action, station, what, other in said(found):
        if action in ("Move", "Share", "Assign"):
            task = by_label[what.partition(", until now")[0]]
            places[task] = {station, other} if action == "Share" else {station}
        elif action == "Close":
            del crews[station]
        elif action in ("Open", "Add", "Remove"):
            count = int(next(word for word in what.split() if word.isdigit()))
            crews[station] = crews.get(station, 0) + (-count if action == "Remove" else count)
    stations = found.plan["stations"]
    assert places == {t: {s["id"] for s in stations if t in (e["id"] for e in s["tasks"])} for t in places}
    assert crews == {station["id"]: station["operators"] for station in stations}
    cost = found.result.get("cost", found.plan["cost"])
    assert sum(change.cost or 0 for change in changes_of(found)) == pytest.approx(cost)
    rows = page(found).findall(".//table[@class='changes']/tbody/tr")
    assert len(rows) == workbook(found)["Changes"].max_row - 1 == len(said(found))


def test_purchases_and_buffers_are_named():
    changes = said(study("simulate", COFFEE, rules=["threshold"], buffers=[5], **SHORT))
    assert ("Buy", "Test", "crimper", None) in changes
    assert ("Set", "Frame", "the buffer after it to 5 places, from 2 places", None) in changes


def test_workers_are_placed_and_named_as_those_who_learn():
    workers = [{"id": "Ana", "times": {"A": None}, "training": {"B": 0}}, {"id": "Ben"}]
    changes = changes_of(study(line=PAIR | {"workers": workers}))
    assert [(c.station, c.what) for c in changes if c.action == "Place"] == [
        ("S1", "worker Ben"),
        ("S2", "worker Ana"),
    ]
    assert [c.learner for c in changes if c.action == "Share"] == ["Ana"]


def test_where_workers_move_the_plan_is_not_listed():
    found = study("simulate", rules=["chain"], **SHORT)
    assert [(station, what) for action, station, what, _ in said(found) if action != "Work by"] == [
        (f"S{n}", f"the tasks of S{n % 4 + 1}") for n in (1, 2, 3, 4)
    ]
    assert "2 floaters" in said(study("simulate", rules=["floater"], floaters=2, **SHORT))[0][2]


def test_a_new_order_within_a_station_is_a_change():
    plan = {
        "stations": [{"id": "S1", "tasks": [{"id": "B"}, {"id": "A"}]}, {"id": "S2", "tasks": [{"id": "C"}]}]
    }
    found = study(line=PAIR, goal="given_plan", layout="rebalance", plan=plan)
    assert said(found) == [("Reorder", "S1", "the tasks to B, A", None)]


def test_a_line_that_stays_says_so():
    assert "Nothing changes" in text(page(study(budget=0)).find(".//section[@id='changes']"))


@pytest.mark.parametrize(("kind", "fields"), [("solve", {}), ("recommend", {"time_limit": 1, **SHORT})])
def test_edits_are_among_the_changes_and_the_settings(kind, fields):
    line = {"tasks": [{**task, "predecessors": []} for task in LINE["tasks"]]}
    edits = [
        {"task": "K", "before": "J", "fixed": False},
        {"task": "C", "station": "S2", "after": "D"},
        {"task": "I", "station": "S3", "share": 0.25},
        {"station": "S4", "operators": 2},
    ]
    found = study(kind, line, edits=edits, budget=16, **fields)
    assert set(said(found)) >= {
        ("Move", "S2", "C", "S1"),
        ("Share", "S4", "I", "S3"),
        ("Reorder", "S4", "the tasks to I, K, J", None),
        ("Add", "S4", "1 operator: 2 instead of 1", None),
    }
    assert (
        "task C is fixed at S2, after task D; task I is fixed at S3, for 25% of the units; "
        "S4 has 2 operators; task K starts out before task J"
    ) in text(page(found))
