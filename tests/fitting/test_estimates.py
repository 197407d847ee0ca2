"""Lines are run on a floor of their own, and must come back from their logs."""

import gzip
import random
from copy import deepcopy

import pytest

import lineshare
from benchmarks.floor import EXAMPLES, Floor, as_csv, on_the_clock, scooter_log
from tests.fitting.support import LINE, events, fitted, pace, plain_log, random_line, stale


def said(result, words):
    return [text for text in result["warnings"] if words in text]


def work_at(line, station):
    return sum(task["time"] for task in line["tasks"] if task["station"] == station)


@pytest.mark.parametrize("seed", range(12))
def test_random_lines_come_back_from_damaged_logs(seed):
    line, rng = random_line(seed), random.Random(seed)
    log = [
        each for each in Floor(line, seed).run(4_000) for _ in range(rng.choices((0, 1, 2), (1, 98, 1))[0])
    ]
    rng.shuffle(log)
    result = fitted(as_csv(log), stale(line))
    assert result["verdict"] in ("holds", "too_short")
    for true, found, seen in zip(
        line["stations"], result["line"]["stations"], result["observed"]["stations"], strict=True
    ):
        assert found.get("operators", 1) == true["operators"]
        assert work_at(result["line"], true["id"]) == pytest.approx(work_at(line, true["id"]), rel=0.02)
        assert found["handling_time"] == pytest.approx(true["handling_time"], abs=0.3 * true["operators"])
        assert found.get("rework_rate", 0) == pytest.approx(true.get("rework_rate", 0), abs=0.015)
        assert found.get("scrap_rate", 0) == pytest.approx(true.get("scrap_rate", 0), abs=0.012)
        for name in ("mtbf", "mttr"):
            assert found.get(name, 0) == pytest.approx(true.get(name, 0), rel=0.4)
        if seen["buffer_filled"]:
            assert found["buffer"] == true["buffer"]
        if "transfer_time" in found:
            assert found["transfer_time"] == pytest.approx(true["transfer_time"], abs=1)
    # Some tens of stops leave the time lost in them uncertain.
    for buffer in (0, 8):
        assert pace(result["line"], buffer=buffer) == pytest.approx(
            pace(line, buffer=buffer), rel=0.035 if "mtbf" in str(line) else 0.02
        )


@pytest.mark.parametrize("stamp", ["finish", "leave"])
@pytest.mark.parametrize("seed", range(4))
def test_one_stamp_for_each_visit_is_enough(seed, stamp):
    line = random_line(seed, losses=False)
    rows = (
        f"{e.unit},{e.station},{on_the_clock(e.time)}\n"
        for e in Floor(line, seed).run(4_000)
        if e.event == stamp
    )
    result = fitted("".join(["serial,station,timestamp\n", *rows]).encode(), stamp=stamp)
    assert [site["buffer"] for site in result["line"]["stations"]][:-1] == [
        site["buffer"] for site in line["stations"]
    ][:-1]
    for true, seen in zip(line["stations"], result["observed"]["stations"], strict=True):
        assert seen["time"] == pytest.approx(work_at(line, true["id"]) + true["handling_time"], rel=0.03)
    assert said(result, "handling cannot be told")


def test_an_end_that_is_really_a_leave_is_noticed():
    result = fitted(as_csv(events(), ("start", "leave")).replace(b"leave", b"finish"))
    assert [seen["time"] for seen in result["observed"]["stations"]] == pytest.approx([51, 50, 55], rel=0.03)


def test_the_observed_states_are_the_floors():
    seen, times = fitted(plain_log())["observed"], {}
    for event in events():
        times.setdefault((event.station, event.unit), {})[event.event] = event.time
    for station in seen["stations"]:
        visits = [own for (at, _), own in times.items() if at == station["id"] and "leave" in own]
        blocked = sum(own["leave"] - own["finish"] for own in visits) / events()[-1].time
        assert (station["blocked"], station["down"]) == pytest.approx((blocked, 0), abs=0.005)
    flow = [
        own["leave"] - times["S1", unit]["start"]
        for (at, unit), own in times.items()
        if at == "S3" and "leave" in own
    ]
    assert seen["flow_time"] == pytest.approx(sum(flow) / len(flow), rel=0.01)
    assert seen["wip"] == pytest.approx(seen["flow_time"] / seen["cycle_time"], rel=0.01)
    assert (seen["bottleneck"], seen["units"], sum(hour["units"] for hour in seen["hours"])) == (
        "S3",
        1_200,
        1_200,
    )
    assert [pause["kind"] for pause in seen["pauses"]][:6] == ["break", "break", "closed"] * 2
    assert seen["running_time"] == pytest.approx(events()[-1].time, rel=0.002)


def test_a_long_stop_is_no_break():
    line = deepcopy(LINE)
    line["stations"][1] |= {"mtbf": 5_000, "mttr": 600}
    result = fitted(as_csv(Floor(line).run(4_000)))
    assert "stall" not in [pause["kind"] for pause in result["observed"]["pauses"]]
    assert result["line"]["stations"][1]["mttr"] == pytest.approx(600, rel=0.3)


def test_a_single_stall_is_named_and_left_out():
    log = Floor(LINE, pace=lambda station, unit: 10 if (station, unit) == ("S2", 300) else 1).run(1_000)
    result = fitted(as_csv(log))
    assert "mtbf" not in result["line"]["stations"][1]
    assert "S2 for" in said(result, "One stall")[0]


def test_verdicts():
    assert fitted(plain_log(), LINE)["verdict"] == "holds"
    assert fitted(as_csv(events(40)))["verdict"] == "too_short"
    slowing = fitted(
        as_csv(Floor(LINE, pace=lambda at, unit: 1.2 if at == "S2" and unit > 800 else 1).run(1_200))
    )
    assert (slowing["verdict"], len(said(slowing, "changed around"))) == ("changed", 1)
    assert "S2 changed around 2026-02-03" in slowing["warnings"][0]
    assert work_at(slowing["line"], "S2") == pytest.approx(46 * 1.2, rel=0.04)


def test_a_line_whose_pace_the_model_lacks_misses():
    """In the later part, a tenth of the units are scrapped at the end, which no station's time shows."""
    early = Floor(LINE).run(12_000)
    late = Floor(LINE | {"stations": [*LINE["stations"][:2], LINE["stations"][2] | {"scrap_rate": 0.1}]}).run(
        8_000
    )
    late = [e._replace(time=e.time + 26 * 26_100, unit=e.unit + 50_000) for e in late]
    assert fitted(as_csv(early + late))["verdict"] == "misses"


def test_pallets_and_two_machines_that_are_one_station():
    line = deepcopy(LINE)
    line["stations"][1]["operators"], line["tasks"][2]["time"] = 2, 96
    machine, in_use, log = {}, set(), []
    for event in Floor(line).run(1_500):
        if (event.station, event.event) == ("S2", "start"):
            machine[event.unit] = min({"S2a", "S2b"} - in_use)
            in_use.add(machine[event.unit])
        elif (event.station, event.event) == ("S2", "finish"):
            in_use.remove(machine[event.unit])
        log.append(
            event._replace(
                unit=event.unit % 15, station=machine[event.unit] if event.station == "S2" else event.station
            )
        )
    result = fitted(as_csv(log[100:]), stale(line))
    assert [(site["id"], site.get("operators", 1)) for site in result["line"]["stations"]] == [
        ("S1", 1),
        ("S2", 2),
        ("S3", 1),
    ]
    assert work_at(result["line"], "S2") == pytest.approx(96, rel=0.02)
    assert said(result, "pallets")


def test_a_repair_bay_and_another_line_are_left_out():
    repairs = [
        e._replace(station="Repair", time=e.time + 1)
        for e in events()
        if (e.station, e.event) == ("S1", "leave") and not e.unit % 40
    ]
    log = [*events(), *(e._replace(event="finish") for e in repairs)]
    other = [e._replace(station=f"B{e.station}", unit=e.unit + 9_000) for e in events()]
    result = fitted(as_csv(log + other), LINE)
    assert [site["buffer"] for site in result["line"]["stations"]][:2] == [1, 2]
    assert "Repair" in said(result, "no part of the line")[0]
    with pytest.raises(lineshare.InvalidInput, match="holds 2 lines"):
        fitted(as_csv(log + other))
    assert fitted(as_csv(log + other), stations=["BS1", "BS2", "BS3"])["observed"]["bottleneck"] == "BS3"


def test_units_that_vanish_are_scrap():
    line = deepcopy(LINE)
    line["stations"][1]["scrap_rate"] = 0.06
    result = fitted(as_csv(Floor(line).run(3_000), ("start", "finish")))
    assert [site.get("scrap_rate", 0) for site in result["line"]["stations"]] == pytest.approx(
        [0, 0.06, 0], abs=0.01
    )


def test_the_mix_and_each_models_times():
    line = deepcopy(LINE) | {"models": [{"id": "base", "demand": 3}, {"id": "plus", "demand": 1}]}
    line["tasks"][2]["model_times"] = {"plus": 70}
    result = fitted(as_csv(Floor(line).run(3_000)), stale(LINE))["line"]
    assert {model["id"]: model["demand"] for model in result["models"]} == pytest.approx(
        {"base": 0.75, "plus": 0.25}, abs=0.02
    )
    assert result["tasks"][2]["model_times"] == pytest.approx({"base": 46, "plus": 70}, rel=0.03)
    assert result["tasks"][2]["cv"] == pytest.approx(0.3, abs=0.03)
    assert "model_times" not in result["tasks"][3]


def test_the_study_keeps_its_costs_restrictions_speeds_and_unit():
    tasks = [
        task | {"time": task["time"] / 50, "share_cost": 7, "pinned": task["id"] == "A"}
        for task in LINE["tasks"]
    ]
    stations = [{"id": "S1", "speed": 1.25}, {"id": "S2", "equipment": ["press"]}, {"id": "S3"}]
    result = fitted(
        plain_log(), {"tasks": tasks, "stations": stations, "time_unit": "min", "apart": [["A", "C"]]}
    )
    line = result["line"]
    assert [task["time"] for task in line["tasks"]] == pytest.approx(
        [30 / 48, 18 / 48, 46 / 60, 50 / 60], rel=0.03
    )
    assert (line["tasks"][0]["pinned"], line["tasks"][3]["share_cost"], line["apart"]) == (
        True,
        7,
        [["A", "C"]],
    )
    assert (line["stations"][1]["equipment"], line["stations"][0]["transfer_time"]) == (
        ["press"],
        pytest.approx(7 / 60, abs=0.01),
    )
    assert result["observed"]["stations"][1]["study_time"] == pytest.approx(46 / 50)


def test_done_events_say_where_a_shared_task_was():
    line = deepcopy(LINE)
    line["tasks"][0]["time"], line["tasks"][2]["time"] = 38, 38
    log, study = Floor(line, shared={"B": 0.4}).run(4_000), stale(line)
    study["tasks"][1]["time"] = 10
    result = fitted(as_csv(log), study, rule="random")
    assert [task["time"] for task in result["line"]["tasks"]] == pytest.approx([38, 18, 38, 50], rel=0.04)
    assert result["plan"]["stations"][0]["tasks"][1]["share"] == pytest.approx(0.6, abs=0.02)
    assert (result["verdict"], said(result, "assumed")) == ("holds", [])
    assumed = fitted(as_csv(log, ("start", "finish")), line, plan=result["plan"])
    assert said(assumed, "shares are assumed")
    assert [task["time"] for task in assumed["line"]["tasks"]] == pytest.approx([38, 18, 38, 50], rel=0.04)


def test_the_example_is_its_scripts_and_fits_the_scooter():
    assert gzip.decompress(scooter_log()) == gzip.decompress((EXAMPLES / "scooter_log.csv.gz").read_bytes())
    result = lineshare.fit(EXAMPLES / "scooter_log.csv.gz", EXAMPLES / "scooter.xlsx")
    assert result.verdict == "holds"
    assert abs(result.back_test.study_error) > 0.1
    assert lineshare.solve(result.line).plan.cycle_time < result.observed.cycle_time


def test_a_time_that_goes_back_and_forth_is_fitted_by_its_mean():
    result = fitted(
        as_csv(Floor(LINE, pace=lambda at, unit: 1 + 0.3 * (at == "S2") * (unit // 300 % 2)).run(1_200))
    )
    assert (result["verdict"], len(said(result, "back and forth"))) == ("changed", 1)
    assert work_at(result["line"], "S2") == pytest.approx(46 * 1.15, rel=0.03)


def test_leaves_that_are_sent_as_finishes_carry_a_warning():
    log = as_csv(events(), ("leave",)).replace(b"leave", b"finish")
    assert said(fitted(log, stamp="finish"), "Try stamp leave")
