"""`lineshare floor`, and the example of a station's client."""

import json
import subprocess
import sys

import pytest

from tests.operating.live_floor import ServedLine
from tests.operating.support import CHAIN, THREE
from tests.service.stack import ROOT, environment, lineshare


def demonstrate(plant, *arguments):
    return lineshare("floor", "--url", plant.url, "--key", plant.key, "--speed", 1e9, *arguments)


@pytest.mark.parametrize("decide_at", ["task", "start"])
def test_the_floor_makes_what_was_predicted_on_a_line_with_travel_and_scrap(new_plant, tmp_path, decide_at):
    stations = [{"id": f"S{n}", "buffer": 2, "transfer_time": 3 * (n < 4)} for n in (1, 2, 3, 4)]
    stations[1] |= {"scrap_rate": 0.1, "rework_rate": 0.1}
    request = CHAIN | {"line": CHAIN["line"] | {"stations": stations}, "decide_at": decide_at, "cv": 0.2}
    (tmp_path / "line.json").write_text(json.dumps(request))
    done = demonstrate(plant := new_plant(), tmp_path / "line.json", "--units", 200)
    assert (done.returncode, done.stderr) == (0, "")
    state = ServedLine("demo", plant).state()
    assert (state["output"]["units"], state["drift"], state["overdue"]) == (200, None, [])
    assert state["output"]["per_hour"] == pytest.approx(state["output"]["predicted_per_hour"], rel=0.05)
    for share in (share for station in state["stations"] for share in station["shares"]):
        assert share["observed"] == pytest.approx(share["predicted"], abs=0.1)


def test_a_slow_station_drifts_and_only_a_demonstration_is_replaced(new_plant):
    plant = new_plant()
    assert demonstrate(plant, "--units", 1).returncode == 0
    assert "Drift: " in demonstrate(plant, "--units", 200, "--slow", "S2", 2, "--lost", 0.03).stdout
    assert "--slow names S9" in demonstrate(plant, "--slow", "S9", 2).stderr
    own = ServedLine("own", plant).operate(THREE)
    assert "a line own of its own" in demonstrate(plant, "--line-id", "own").stderr
    assert own.answer("GET")["line"] == THREE["line"]


def test_the_example_client_passes_a_task_and_does_it_at_the_next_station(new_plant):
    line = ServedLine("pump", plant := new_plant()).operate(THREE)

    def station(name):
        command = [sys.executable, ROOT / "examples/station.py", "pump", name]
        settings = environment(url=plant.url, key=plant.key)
        return subprocess.check_output(command, input="a/1\nU2\nU3\n", text=True, env=settings).splitlines()

    assert station("S1") == ["a/1: pass task B", "U2: pass task B", "U3: do task B"]
    assert station("S2") == ["a/1: do task B", "U2: do task B"]
    assert line.unit("a/1")["owed"] == []
