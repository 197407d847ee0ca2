"""What a report states beside its figures: who learns what, the assumptions and the risks."""

import re
from dataclasses import replace

from tests.reports.support import LINE, SHORT, page, study, text
from tests.reports.test_brief import PRICED, brief, tiles
from tests.simulation.support import HALF_AND_HALF, NO_STATIONS, PAIR, line_of


def words(*arguments, **fields):
    return text(page(study(*arguments, **fields)))


def advice(found):
    return text(brief(found).find("p[@class='advice']"))


def risk(found):
    return text(brief(found).find("p[@class='risk']"))


def test_it_names_what_its_figures_assume():
    crew = [{"id": "W1", "station": "S1"}, {"id": "W2", "station": "S2"}, {"id": "W3", "station": "S2"}]
    line = PAIR | {"planned_efficiency": 0.8, "models": [{"id": "M", "demand": 1}], "workers": crew}
    real = words("simulate", line, absent=["W3"], rules=["cyclic"], **SHORT)
    plain = words("simulate", PAIR, rules=["cyclic"], **SHORT)
    for fact in ("Planned efficiency", "Sequence", "Absent"):
        assert (fact in real, fact in plain) == (True, False), fact


def test_a_search_that_stopped_early_is_not_called_a_proof():
    found = study(line=PAIR, cycle_time=10)
    assert "10 s is out of reach" in text(page(found).find(".//h1"))
    stopped = replace(found, result=found.result | {"status": "unknown"})
    assert "stopped before it found a plan" in text(page(stopped).find(".//h1"))


def test_a_gain_names_the_people_only_if_their_count_changes():
    same, more = (words("simulate", PAIR, rules=["none", rule], **SHORT) for rule in ("cyclic", "floater"))
    assert ("people instead of" in same, "with 3 people instead of 2" in more) == (False, True)


def test_added_operators_are_in_the_advice_and_the_figures():
    found = study(line=line_of([60], [30]), operator_count=3)
    assert advice(found).startswith("Add 1 operator")
    assert "Operators 3 was 2" in " ".join(" ".join(page(found).itertext()).split())


def test_the_advice_names_a_rule_only_if_something_is_shared():
    shares = study("simulate", PAIR, rules=["threshold"], **SHORT)
    assert advice(shares).endswith("work by the rule “Threshold”.")
    moves = study("recommend", line_of([30, 10], [20]), cv=0, cycle_time=30, max_shared_tasks=0, **SHORT)
    assert "rule" not in advice(moves)


def test_the_wip_is_compared_with_the_lines_own():
    found = study("simulate", PAIR, rules=["none", "cyclic"], **SHORT)
    assert f"was {found.result['runs'][0]['wip']['mean']:.3g}" in text(page(found))


def test_the_risk_is_the_first_of_those_that_hold():
    run = {"line": line_of([30], [40]), "rules": ["none"], "units": 5_000}
    endless = study("simulate", **run, buffers=[None])
    assert "grow without end" in risk(replace(endless, result=endless.result | {"risk": None}))
    assert "assumed to vary by 30%" in risk(study("simulate", **run))
    assert "Any delay at S2" in risk(study("simulate", **run, cv=0.3))
    tight = study("simulate", **run, demand=710, horizon=28_800)
    tight.result["shift"]["chance"] = 0.64
    assert "36% of the simulated shifts fell short" in risk(tight)


def test_a_plan_that_just_meets_the_takt_is_named_beside_a_dear_fast_one():
    found = study(line=PRICED, cycle_time=48)
    cheaper = [{"cost": 100, "cycle_time": 48, "layout": "keep"}]
    assert "gives 48 s a unit for 100" in text(
        brief(replace(found, result=found.result | {"cheaper": cheaper}))
    )


def test_a_share_costs_points_if_only_its_move_has_a_price():
    line = {"tasks": [task | {"move_cost": 7} for task in PAIR["tasks"]]}
    found = study(line=line, goal="given_plan", plan=HALF_AND_HALF)
    assert tiles(brief(found, currency="EUR"))["Cost"] == "20 points"
    line["tasks"][1]["share_cost"] = 90
    assert (
        tiles(brief(study(line=line, goal="given_plan", plan=HALF_AND_HALF), currency="EUR"))["Cost"]
        == "90 EUR"
    )


def test_those_who_rotate_learn_the_other_stations_in_one_line():
    assert "the other stations' tasks" in words("simulate", LINE, rules=["rotation"], **SHORT)


def test_workers_who_are_placed_without_stated_skills_learn_their_tasks():
    report = page(study(line=NO_STATIONS | {"workers": [{"id": "W1"}, {"id": "W2"}]}))
    rows = [text(row) for row in report.iter("tr") if re.search(r"Assign.*\b[ABC]\b", text(row))]
    assert {name for row in rows for name in re.findall(r"W\d", row)} == {"W1", "W2"}


def test_a_worker_who_stays_at_their_station_is_no_newcomer():
    crew = [{"id": "Old1", "station": "S1"}, {"id": "Old2", "station": "S2"}, {"id": "New"}]
    found = study(line=line_of([60], [30]) | {"workers": crew})
    rows = [text(row) for row in page(found).iter("tr") if "Learn" in text(row)]
    assert [("New" in row, "Old" in row) for row in rows] == [(True, False)]
