"""A simulation's report and terminal view show what its runs did."""

import io
from copy import deepcopy
from dataclasses import replace

import pytest
from rich.console import Console

from lineshare_cli.views.simulate import show
from tests.reports.support import LINE, SHORT, page, study, text, workbook
from tests.simulation.support import PAIR, plan_of

MOSTLY_KEPT = plan_of({"A": 1, "B": 0.9}, {"B": 0.1, "C": 1})
STOPPING = LINE | {"stations": [{"id": f"S{number}", "mtbf": 500, "mttr": 50} for number in range(1, 5)]}


def never_keeping():
    return study("simulate", PAIR, plan=MOSTLY_KEPT, rules=["threshold"], thresholds=[9], **SHORT)


def terminal(of):
    console = Console(file=io.StringIO(), width=120)
    show(console, of.request, of.result)
    return " ".join(console.file.getvalue().split())


def test_cards_and_loads_have_the_shares_of_the_run():
    ran = never_keeping()
    assert [place.load for place in ran.by_cards] == [place.load for place in ran.after] == [30, 50]
    assert "Pass B to S2 for every unit." in text(page(ran).find(".//section[@id='cards']"))
    header, *rows = workbook(ran)["Plan"].values
    shares = [(row[header.index("share")], row[header.index("simulated_share")]) for row in rows]
    assert shares[1:3] == [(0.9, 0), (0.1, 1)]


def test_each_of_a_boundarys_tasks_has_its_own_share():
    line = {"tasks": [*PAIR["tasks"][:2], {"id": "D", "time": 10, "station": "S1"}, PAIR["tasks"][2]]}
    plan = plan_of({"A": 1, "B": 0.8, "D": 0.2}, {"B": 0.2, "D": 0.8, "C": 1})
    ran = study("simulate", line, plan=plan, rules=["cyclic"], **SHORT)
    assert [piece.share for piece in ran.after[0].pieces] == pytest.approx([1, 0.8, 0.2])


def test_where_workers_move_a_card_has_the_load_of_its_people():
    ran = study("simulate", PAIR, rules=["chain"], distribution="deterministic", **SHORT)
    assert [place.load for place in ran.by_cards] == pytest.approx([40, 40], rel=0.02)


def test_a_brigade_shows_its_own_figures_and_not_those_of_the_plan():
    ran = study("simulate", PAIR, rules=["bucket_brigade"], cv=0.2, **SHORT)
    run, book = ran.chosen_run, workbook(ran)
    assert any(task["share"] < 1 for task in ran.plan["stations"][0]["tasks"])
    gain = ran.result["baseline"]["cycle_time"]["mean"] / run["cycle_time"]["mean"] - 1
    assert text(page(ran).find(".//h1")).startswith(f"{gain:.1%} more output".replace(".0%", "%"))
    header, *rows = book["Loads"].values
    loads = [row[header.index("Load after (s)")] for row in rows]
    assert loads == pytest.approx([station["load"] for station in run["stations"]])
    header, *rows = book["Plan"].values
    assert [(row[0], row[2], row[header.index("change")]) for row in rows] == [
        ("S1", "A", "stays"),
        ("S1", "B", "stays"),
        ("S2", "C", "stays"),
    ]
    assert "Shared with a neighbour" not in text(page(ran))


def test_people_training_stops_and_equal_wip_are_shown():
    ran = study("simulate", STOPPING, rules=["none", "floater", "bucket_brigade"], floaters=2, **SHORT)
    report, printed = text(page(ran)), terminal(ran)
    assert "with 6 people instead of 4" in report
    for words in ("People", "Tasks to learn", "At equal WIP", "Down"):
        assert words in report
        assert words in printed
    header, *rows = workbook(ran)["Runs"].values
    found = [(row[header.index("heads")], row[header.index("wip_limit")]) for row in rows]
    assert found == [(4, None), (6, None), (4, None), (4, 4), (6, 4)]


def test_a_result_from_before_these_figures_still_shows():
    ran = never_keeping()
    result = deepcopy(ran.result)
    del result["equal_wip_runs"]
    for run in result["runs"]:
        del run["heads"], run["training"], run["output_per_head"], run["wip_limit"]
        for station in run["stations"]:
            del station["down"], station["load"], station["kept"]
    old = replace(ran, result=result)
    assert [place.load for place in old.by_cards] == [30, 50]
    assert "People" not in text(page(old)) + terminal(old)
    assert workbook(old)["Runs"].max_row == 2
