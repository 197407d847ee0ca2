import datetime
import re
from dataclasses import replace
from string import Formatter

import pytest

import lineshare
from lineshare.reports.language import LANGUAGES, language
from lineshare.reports.options import ReportOptions
from lineshare.simulation.rules import RULES
from tests.reports.by_the_cards import cycle_time_by
from tests.reports.support import LINE, SHORT, long_line, page, study, text
from tests.reports.test_changes import COFFEE, POLO
from tests.simulation.support import HALF_AND_HALF, PAIR, line_of, plan_of
from tests.test_first_use import EXAMPLES

SCOOTER = lineshare.to_dict(lineshare.read_line(EXAMPLES / "scooter.xlsx"))
MIXED = {
    "models": [{"id": "A", "demand": 1}, {"id": "B", "demand": 1}],
    "tasks": [
        {"id": "X", "time": 30, "station": "S1"},
        {"id": "Y", "model_times": {"A": 0, "B": 40}, "station": "S1"},
        {"id": "Z", "time": 30, "station": "S2"},
    ],
}
TWO_AT_ONE_EDGE = {
    "line": line_of([30, 20, 10], [30]),
    "plan": plan_of({"A": 1, "B": 0.711, "C": 0.23}, {"B": 0.289, "C": 0.77, "D": 1}),
}
VARYING = {"cv": 0.4, "units": 5_000, "replications": 4}


def cards(of, **options):
    return page(replace(of, options=ReportOptions(**options)), "cards").findall(".//section")


def orders(card):
    return text(card.find("div[@class='instruction']"))


def sequence_of(line):
    demands = {model["id"]: model["demand"] for model in line.get("models", ())} or {None: 1}
    total, made, sequence = sum(demands.values()), dict.fromkeys(demands, 0), []
    for unit in range(1, 601):
        sequence.append(max(demands, key=lambda model: unit * demands[model] / total - made[model]))
        made[sequence[-1]] += 1
    return sequence


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("solve", {"line": SCOOTER}),
        ("solve", {"line": COFFEE}),
        ("solve", {"line": MIXED}),
        ("solve", {"line": long_line(12)}),
        ("simulate", {"line": SCOOTER, "rules": ["workload"], **VARYING}),
        ("simulate", {"line": LINE, "rules": ["threshold"], "buffers": [0], **VARYING}),
        ("simulate", {"line": COFFEE, "rules": ["cyclic"], "wip_limit": 6, **VARYING}),
        ("simulate", {**TWO_AT_ONE_EDGE, "rules": ["random"], **VARYING}),
        ("simulate", {**TWO_AT_ONE_EDGE, "rules": ["threshold"], **VARYING}),
        ("simulate", {"line": POLO, "rules": ["threshold"], **VARYING}),
        ("recommend", {"line": LINE, "budget": 30, "max_buffer": 2, **VARYING}),
    ],
)
def test_doing_just_what_the_cards_say_gives_the_output_that_is_promised(kind, fields):
    found = study(kind, **fields)
    printed = cards(found)
    cycle_time = cycle_time_by(printed, sequence_of(fields["line"]), fields.get("cv", 0))
    on_cards = {float(re.search(r"one unit every (\S+)", text(card))[1]) for card in printed}
    per_shift = float(text(page(found).find(".//dl[@class='tiles']//b")).replace(",", ""))
    assert [*on_cards, found.line.usual_shift / per_shift] == pytest.approx([cycle_time] * 2, rel=0.015)


def test_a_card_has_the_line_the_scenario_the_date_and_a_place_for_approval():
    found = replace(study(line=LINE | {"name": "Pumps"}), date=datetime.date(2031, 3, 4))
    said = text(cards(found, scenario="Spring")[1])
    assert said.startswith("Pumps · Spring Station 2 of 4 · 2031-03-04 S2 Pass E to S3 for 1 in 3 units.")
    assert said.endswith("Approved by Date")


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("rule", RULES)
def test_orders_hold_no_share_no_time_and_no_long_name_and_are_translated(rule, code):
    found = study("simulate", long_line(4), rules=[rule], **SHORT)
    for card, english in zip(cards(found, language=code), cards(found), strict=True):
        assert not re.search(r"%|\d s\b|Torque|\{", orders(card))
        assert (orders(card) == orders(english)) == (code == "en")


def test_both_cards_say_how_a_passed_unit_is_marked_and_the_last_lets_none_go():
    first, second, last = map(orders, cards(study(line=line_of([30, 20], [30], [40]))))
    assert "put a tag marked “B” on the unit" in first
    assert "with the tag “B” still lacks B. Do it, and take the tag off." in second
    assert ("Let no unit with a tag leave" in second, "Let no unit with a tag leave" in last) == (False, True)


def test_a_floater_has_a_card_and_a_brigade_every_task_that_it_reaches():
    *_, floater = cards(study("simulate", rules=["floater"], **SHORT))
    assert (text(floater.find("h2")), text(floater.find("ol/li"))) == ("Floater", "S1 A, B, C 54 s")
    fixed = {"distribution": "deterministic", **SHORT}
    brigade = study("simulate", line_of([10] * 6, [10] * 2), rules=["bucket_brigade"], **fixed)
    reached = [text(task) for task in cards(brigade)[1].iter("strong")]
    assert set("EFGH") <= set(reached)
    assert "A" not in reached or "At S1" in text(cards(brigade)[1].find("ol/li"))


def test_times_are_by_model_and_no_mean_stands_in_for_them():
    step = next(each for each in cards(study(line=COFFEE))[1].iter("li") if "frother" in text(each))
    assert "Basic: skip · Milk: 30 s · Pro: 34 s" in text(step)
    assert not text(step.find("span[@class='time']"))


def test_cards_can_be_limited_to_the_stations_that_change():
    found = study(line=line_of([40], [30, 20], [30], [40], [40]))
    assert [text(card.find("h2")) for card in cards(found, changed_only=True)] == ["S2", "S3", "S5"]


def test_a_plan_that_breaks_a_rule_says_so_on_every_card():
    found = study()
    broken = replace(found, result=found.result | {"violations": ["x"]})
    assert all("This plan breaks rules" in text(card) for card in cards(broken))


def test_a_result_without_a_rule_for_people_keeps_its_own_sentence():
    found = study("simulate", PAIR, plan=HALF_AND_HALF, rules=["workload"], **SHORT)
    old = replace(found, result={name: value for name, value in found.result.items() if name != "card_run"})
    assert found.chosen_run["stations"][0]["instruction"] in orders(cards(old)[0])


@pytest.mark.parametrize("code", LANGUAGES)
def test_every_language_has_every_sentence_with_the_same_gaps(code):
    def gaps(sentences):
        return {
            key: {part[1] for part in Formatter().parse(each)} - {None} for key, each in sentences.items()
        }

    assert gaps(language(code).words) == gaps(language("en").words)
    assert gaps(language(code).rules) == gaps(language("en").rules)
    assert set(language(code).rules) == {name for name, rule in RULES.items() if rule.movement}
