import random
import re
from dataclasses import replace

import pytest

from tests.reports.support import LINE, SHORT, page, study, text, workbook

HOMELESS = {"tasks": [{"id": task["id"], "time": task["time"]} for task in LINE["tasks"]]}
ONE_STATION = {"tasks": [{"id": "A", "time": 5, "station": "S1"}, {"id": "B", "time": 0, "station": "S1"}]}


def cards(report):
    return [text(card) for card in report.iterfind(".//div[@class='card']")]


def test_the_finding_comes_first_and_the_cards_say_what_to_do():
    report = page(study())
    assert text(report.find(".//h1")) == "22.7% more output: cycle time 44 s, down from 54 s."
    assert "Pass E to S3 for 1 in 3 units." in cards(report)[1]
    assert "Only for a unit with the tag “E”" in cards(report)[2]
    assert "No longer here: C → S2" in cards(report)[0]


def test_bars_are_as_high_as_loads_on_one_scale_and_reach_the_cycle_time_line():
    before, after = page(study()).iterfind(".//section[@id='loads']//figure//svg")

    def heights(chart):
        stacks = [group.findall("rect") for group in chart.iterfind("g[rect]")]
        return [sum(float(block.get("height")) for block in stack) for stack in stacks]

    scale = heights(before)[0] / 54
    assert heights(before) == pytest.approx([load * scale for load in (54, 46, 41, 35)], rel=0.005)
    assert heights(after) == pytest.approx([44 * scale] * 4, rel=0.005)
    top = min(float(block.get("y")) for block in after.iter("rect"))
    assert float(after.find("line[@class='cycle']").get("y1")) == pytest.approx(top, abs=0.1)
    for style, tasks in (("moved", "CFI"), ("shared", "EEHH")):
        assert "".join(text(block)[0] for block in after.iterfind(f".//rect[@class='{style}']")) == tasks


def test_a_plan_is_shown_on_its_frontier():
    section = page(study(budget=20)).find(".//section[@id='frontier']")
    rows = [[text(cell) for cell in row][:2] for row in section.iterfind(".//tbody/tr")]
    assert rows == [["0", "54"], ["10", "50"], ["18", "47"], ["24", "46"], ["36", "45"], ["49", "44"]]
    assert "This plan: 47 s for 18" in text(section)


def test_a_long_line_shows_every_station_and_a_long_frontier_is_thinned():
    generator = random.Random(1)
    tasks = [{"id": f"T{n}", "time": generator.uniform(1, 9), "station": f"S{n // 6}"} for n in range(360)]
    points = [{"cost": n, "cycle_time": 60 - n / 200} for n in range(5000)]
    report = page(replace(study(line={"tasks": tasks}), other_frontier=points))
    assert len(cards(report)) == 60
    assert len(report.findall(".//figure//g[rect]")) == 120
    assert len(report.findall(".//circle")) <= 41
    assert "of the 5,000" in text(report)


def test_a_simulation_shows_each_run_and_the_best_ones_instructions():
    simulated = study("simulate", rules=["none", "threshold"], buffers=[1, 4], **SHORT)
    report, best = page(simulated), simulated.result["runs"][3]
    rows = report.findall(".//table[@class='runs']/tbody/tr")
    assert [row.get("class") for row in rows] == [None, None, None, "picked"]
    shown = [float(text(row[3]).split()[0]) for row in rows]
    assert shown == pytest.approx([run["cycle_time"]["mean"] for run in simulated.result["runs"]], abs=0.06)
    assert f"the mark at place {best['thresholds'][1] - 1:.0f}, do E yourself" in cards(report)[1]
    assert len(report.findall(".//div[@class='bar']")) == 8


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("solve", {"goal": "min_cost", "cycle_time": 30}, "A cycle time of 30 s is out of reach"),
        ("solve", {"goal": "max_profit", "unit_margin": 2, "horizon": 1e5}, "Profit"),
        ("solve", {"goal": "given_sharing", "shared_tasks": []}, "stays at 54 s"),
        ("solve", {"line": ONE_STATION}, "stays at 5 s"),
        ("solve", {"line": HOMELESS, "station_count": 4}, "4 stations reach a cycle time of 44 s"),
        ("solve", {"line": HOMELESS, "goal": "min_stations", "cycle_time": 5}, "out of reach"),
        ("solve", {"goal": "min_stations", "cycle_time": 60}, "3 stations reach"),
        ("simulate", {"line": ONE_STATION, "distribution": "deterministic", **SHORT}, "5 s"),
        ("simulate", {"rules": ["bucket_brigade"], **SHORT}, "Carry your unit"),
        (
            "simulate",
            {"rules": ["none"], "line": {"tasks": LINE["tasks"][::-1]}, "buffers": [None], **SHORT},
            "grows without end",
        ),
        ("recommend", {"cycle_time": 30, "time_limit": 1, **SHORT}, "The target of 30 s is not met"),
        (
            "recommend",
            {"line": HOMELESS, "station_count": 3, "time_limit": 1, **SHORT},
            "runs at a cycle time",
        ),
    ],
)
def test_every_shape_of_result_has_a_report(kind, fields, words):
    found = study(kind, **fields)
    shown = text(page(found).find("body"))
    assert words in shown
    assert not re.search(r"\b(None|nan|inf)\b", shown)
    assert workbook(found)["Summary"]["B2"].value == found.result["explanation"]


def test_a_partial_result_says_so():
    found = study()
    partial = replace(found, result={**found.result, "status": "feasible", "bound": 43}, stopped=True)
    notes = text(page(partial).find(".//ul[@class='notes']"))
    assert "stopped early" in notes
    assert "No plan can beat 43 s" in notes
