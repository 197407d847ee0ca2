"""What the papers say of a plan for an absence."""

import io

import openpyxl
import pytest

from lineshare.reports.changes import changes_of
from lineshare.reports.formats import FORMATS
from tests.design.test_staffing import on_own_machines
from tests.reports.support import SHORT, study

LINE = on_own_machines(30, 10, 25, 40) | {"planned_efficiency": 0.5}
LINE["workers"][2]["training"] = {"1": 70}
LINE["workers"].append({"id": "W5", "station": "S4", "speed": 0.5})
for other in (0, 3, 4):
    LINE["workers"][other]["times"] = {"1": None, "2": None}
TODAY = {"absent": ["W2"]}


def test_the_changes_are_those_of_today_and_add_up_to_the_cost():
    today = study(line=LINE, budget=80, **TODAY)
    assert [(each.action, each.station, each.what, each.cost) for each in changes_of(today)] == [
        ("Do without", "S2", "W2, who is absent", None),
        ("Leave", "S2", "the station empty", None),
        ("Bring", "S3", "M2 from S2", None),
        ("Learn", "S3", "task 1", 70),
        ("Move", "S3", "task 1", 10),
    ]
    assert today.plan["cost"] == 80


def test_the_workbook_has_the_people_and_the_training_matrix():
    book = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(study(line=LINE, budget=80, **TODAY))))
    assert list(book["Training matrix"].values) == [("Task", "W3"), ("task 1", 70)]
    people = {row[0]: row[1:3] for row in book["People"].values}
    assert (people["W1"], people["W5"]) == (("S1", pytest.approx(1 / 7)), ("S4", pytest.approx(5 / 21)))


@pytest.mark.parametrize(("kind", "fields"), [("solve", {}), ("simulate", SHORT), ("recommend", SHORT)])
@pytest.mark.parametrize("absent", ["W2", "W5"])
def test_no_card_names_an_absent_worker_and_its_loads_are_the_plans(kind, fields, absent):
    today = study(kind, LINE, absent=[absent], **fields)
    assert all(FORMATS[name].write(today) for name in FORMATS)
    assert absent not in [worker.id for place in today.by_cards for worker in place.site.crew]
    assert [p.load for p in today.planned] == pytest.approx([s["load"] for s in today.plan["stations"]])


def test_the_report_for_an_absence_lists_only_those_whose_work_changes():
    page = FORMATS["html"].write(study(line=LINE, budget=80, **TODAY)).decode()
    people = page.partition(">People</h2>")[2].partition("</table>")[0]
    assert ("W3" in people, "W1" in people) == (True, False)
