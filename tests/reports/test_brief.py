"""The page for the manager."""

import re
from dataclasses import replace

import pytest

import lineshare
from lineshare.reports.options import ReportOptions
from tests.reports.support import SHORT, long_line, page, study, text, workbook
from tests.reports.test_changes import COFFEE, POLO
from tests.simulation.support import PAIR, line_of, plan_of

PRICED = PAIR | {"tasks": [task | {"share_cost": 900} for task in PAIR["tasks"]]}


def brief(of, **options):
    return page(replace(of, options=ReportOptions(**options))).find(".//header")


def tiles(header):
    return {text(tile.find("dt")): text(tile.find(".//b")) for tile in header.iterfind("dl/div")}


def test_it_has_the_figures_that_were_worked_out_on_paper():
    header = brief(study(line=PRICED), margin=2, currency="EUR")
    assert text(header.find("p[@class='advice']")) == "Share B between S1 and S2."
    # 28,800 s over 40 s, against 50 s. The 144 further units earn 288 a shift.
    assert tiles(header) == {
        "Units per shift of 8 h": "720",
        "Chance of making the demand": "–",
        "Cost": "900 EUR",
        "Payback": "3.1 shifts",
    }
    assert "576 as the line stands" in text(header)
    assert len(header.findall(".//svg")) == 1


def test_units_beyond_the_demand_pay_nothing_back():
    found = study(line=PRICED, goal="min_cost", demand=600, horizon=28_800)
    before = round(28_800 / found.result["shift"]["cycle_time_before"])
    assert found.result["shift"]["cycle_time"] < 47
    assert tiles(brief(found, margin=2))["Payback"] == f"{900 / (2 * (600 - before)):.0f} shifts"


@pytest.mark.parametrize(("own", "target"), [(0, 43), (9, 47)])
def test_only_buffer_places_that_are_added_must_pay_back(own, target):
    """Places that the second buffer gives up pay for none in the first."""
    tasks = [*PRICED["tasks"], {"id": "D", "time": 1, "station": "S3", "share_cost": 900}]
    line = {
        "tasks": tasks,
        "stations": [{"id": "S1", "buffer": own}, {"id": "S2", "buffer": 9}, {"id": "S3"}],
    }
    found = study("recommend", line, cycle_time=target, buffer_cost=400, cv=0.6)
    (places, _), result = found.result["buffers"], found.result
    assert re.search(rf"buffer after it to {places} places?, from ({own}|no)", text(page(found)))
    before, after = (round(28_800 / result[run]["cycle_time"]["mean"]) for run in ("baseline", "simulated"))
    shifts = (900 + 400 * max(0, places - own)) / (2 * (after - before))
    assert float(tiles(brief(found, margin=2))["Payback"].split()[0]) == pytest.approx(shifts, rel=0.05)


def test_with_a_demand_a_plan_promises_what_simulated_shifts_gave():
    stopping = PRICED | {
        "stations": [{"id": name, "mtbf": 900, "mttr": 300, "buffer": 1} for name in ("S1", "S2")]
    }
    found = study(line=stopping, goal="min_cost", demand=530, horizon=28_800)
    runs = study("simulate", stopping, plan=found.plan, rules=["none", "cyclic"]).runs
    before, after = (28_800 / run["cycle_time"]["mean"] for run in runs)
    header = brief(found)
    assert int(tiles(header)["Units per shift of 8 h"]) == pytest.approx(after, rel=0.02)
    assert int(re.search(r"(\d+) as the line stands", text(header))[1]) == pytest.approx(before, rel=0.02)
    assert "Stops at S1" in text(header.find("p[@class='risk']"))
    assert "of the simulated shifts" in found.result["warnings"][-1]


@pytest.mark.parametrize(
    ("kind", "fields"), [("solve", {"goal": "min_cost"}), ("recommend", SHORT | {"cv": 0.1})]
)
def test_a_far_cheaper_order_of_the_tasks_is_on_the_first_page(kind, fields):
    tasks = [task | {"share_cost": cost} for task, cost in zip(PAIR["tasks"], (100, 5_000, 100), strict=True)]
    header = brief(study(kind, {"tasks": tasks}, cycle_time=43, **fields), currency="EUR")
    assert re.search(
        "reordered within their stations.* for 100 EUR", text(header.find("p[@class='cheaper']"))
    )


def test_long_and_numeric_names_of_stations_can_be_told_apart():
    for name, shown in (
        ("Pre-assembly of the drum and its rear bearing housing, hall 3, post {}", "post 2"),
        ("{}", "station 2"),
    ):
        tasks = [task | {"station": name.format(task["station"][1])} for task in PAIR["tasks"]]
        assert text(brief(study(line={"tasks": tasks})).find("p[@class='advice']")).endswith(f"{shown}.")


def test_a_cost_in_seconds_is_not_money():
    shown = tiles(brief(study(line=PAIR), margin=2, currency="EUR"))
    assert (shown["Cost"], shown["Payback"]) == ("20 points", "–")


def test_the_parts_add_up_to_the_cost():
    found = study(line=COFFEE)
    parts = re.findall(r"[\d,]+(?=[;.])", text(brief(found).find("p[@class='parts']")))
    assert len(parts) == 3
    assert sum(int(part.replace(",", "")) for part in parts) == found.plan["cost"]


def test_the_chance_is_that_of_a_sum_of_exponential_times():
    # 100 units of mean 10 s take at most 1,100 s with a chance of 0.842, by the gamma distribution.
    fields = {"distribution": "exponential", "demand": 100, "horizon": 1_100, "units": 3_000}
    found = study("simulate", line_of([10]), rules=["none"], **fields)
    assert found.result["shift"]["chance"] == pytest.approx(0.842, abs=0.07)
    assert tiles(brief(found))["Chance of making 100 units"] == f"{found.result['shift']['chance']:.0%}"
    assert "fell short of 100 units" in text(brief(found).find("p[@class='risk']"))


def test_a_worse_plan_made_by_hand_is_checked_and_never_called_best():
    found = study(line=PAIR, goal="given_plan", plan=plan_of({"A": 1}, {"B": 1, "C": 1}))
    said = text(page(found))
    assert ("Checked: it breaks no rule" in said, "proven best" in said) == (True, False)
    assert "gives no more output than the line as it stands" in text(brief(found))


def test_the_main_risk_is_on_the_floor_and_not_in_the_run():
    found = study("simulate", POLO, rules=["threshold"], units=50, warmup=0, replications=2)
    assert any("too short" in warning for warning in found.result["warnings"])
    assert "lockstitch" in text(brief(found).find("p[@class='risk']"))


@pytest.mark.parametrize(
    ("kind", "line", "fields"),
    [
        ("solve", long_line(6), {"goal": "min_cost", "demand": 490, "horizon": 28_800}),
        ("simulate", POLO, {"rules": ["none", "bucket_brigade"], "wip_limit": 3, "units": 50, "warmup": 0}),
        ("recommend", POLO, {"time_limit": 1e-6, "cycle_time": 0.3, **SHORT}),
    ],
)
def test_papers_have_no_name_of_a_field_and_no_id_that_reads_as_an_amount(kind, line, fields):
    found = study(kind, line, **fields)
    overview = " ".join(str(cell) for row in workbook(found)["Overview"].values for cell in row if cell)
    for said in (text(page(found).find(".//body")), text(page(found, "cards").find(".//body")), overview):
        assert not re.findall(r"[a-z]+_[a-z_]+|\bwarmup\b|Raise units|\w \(\d\d+\)|\d\.\d{5}\d* ±", said)


def test_an_option_that_a_format_would_not_show_is_refused():
    result = lineshare.solve(PAIR)
    with pytest.raises(lineshare.InvalidInput, match="only applies to the format cards"):
        lineshare.report(result, language="de")
    assert "Freigegeben von" in lineshare.report(result, format="cards", language="de").decode()
