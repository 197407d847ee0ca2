"""`lineshare solve` and `simulate`, in-process and on a service."""

import json
import os
import pty
import re
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.service.stack import ENDLESS, LINESHARE, PUMP, PUMP_FILE, ROOT, environment, free_port, lineshare


@pytest.fixture(params=["here", "on a service"])
def where(request):
    return [] if request.param == "here" else ["--url", request.getfixturevalue("open_service").url]


def test_solve_prints_before_and_after(where):
    done = lineshare("solve", PUMP_FILE, *where)
    assert done.returncode == 0
    (row,) = [line for line in done.stdout.splitlines() if "Cycle time (s)" in line]
    assert row.split()[-2:] == ["54", "44"]


def test_flags_override_the_fields_of_a_whole_request(tmp_path, where):
    path = tmp_path / "request.json"
    path.write_text(json.dumps({"line": PUMP, "goal": "min_cost", "cycle_time": 44}), encoding="utf-16")
    done = lineshare("solve", path, "--cycle-time", "50", "--json", *where)
    assert json.loads(done.stdout)["plan"]["cost"] == 600


def test_absent_workers_may_come_in_several_flags_and_have_commas_in_their_names(tmp_path):
    path, names = tmp_path / "line.json", ["Khan, Amina", "Khan", "W3", "W4"]
    tasks = [{"id": "A", "time": 30, "station": "S1"}]
    path.write_text(json.dumps({"tasks": tasks, "workers": [{"id": n, "station": "S1"} for n in names]}))
    done = lineshare("solve", path, "--absent", "W3,Khan, Amina", "--absent", "W4", "--json")
    assert [each["id"] for each in json.loads(done.stdout)["plan"]["people"]] == ["Khan"]


def test_a_saved_result_serves_as_the_plan_to_simulate(tmp_path):
    saved = tmp_path / "solved.json"
    saved.write_text(lineshare("solve", PUMP_FILE, "--budget", 600, "--json").stdout)
    flags = ["--rules", "none,cyclic", "--buffers", "1,unlimited", "--distribution", "deterministic"]
    runs = json.loads(lineshare("simulate", PUMP_FILE, "--plan", saved, "--json", *flags).stdout)["runs"]
    cycle_times = {(run["rule"], run["buffer"]): run["cycle_time"]["mean"] for run in runs}
    assert cycle_times.keys() == {("none", 1), ("none", None), ("cyclic", 1), ("cyclic", None)}
    assert cycle_times["cyclic", None] == pytest.approx(50, rel=1e-3)


def test_a_recommendation_as_the_plan_says_what_was_left(tmp_path):
    saved, result = tmp_path / "design.json", json.loads(lineshare("solve", PUMP_FILE, "--json").stdout)
    for more in ({}, {"rule": "threshold", "buffers": [1, 1]}):
        saved.write_text(json.dumps(result | more))
        done = lineshare("solve", PUMP_FILE, "--goal", "given_plan", "--plan", saved)
        assert (done.returncode, "only its plan was taken" in done.stderr) == (0, bool(more))


def test_a_field_that_is_true_or_false_is_a_flag_without_a_value():
    flags = ["--rules", "threshold", "--buffers", "8", "--cv", "1", "--units", "2000", "--json"]
    plain, tuned = (lineshare("simulate", PUMP_FILE, *flags, *more) for more in ([], ["--tune-thresholds"]))
    assert json.loads(plain.stdout)["runs"][0]["thresholds"] == [None, 5, 5]
    assert json.loads(tuned.stdout)["runs"][0]["thresholds"] != [None, 5, 5]


def test_bad_input_exits_2_with_every_fault(where):
    line = {"tasks": [{"id": "A", "time": -1, "station": 1}]}
    done = lineshare("solve", "-", "--budget", "lots", *where, input=json.dumps(line))
    assert (done.returncode, done.stdout) == (2, "")
    assert "/line/tasks/0/time" in done.stderr
    assert "/budget" in done.stderr


def test_a_target_out_of_reach_exits_3(where):
    assert lineshare("solve", PUMP_FILE, "--goal", "min_cost", "--cycle-time", 30, *where).returncode == 3


def test_a_service_that_is_not_there_exits_4():
    done = lineshare("solve", PUMP_FILE, "--url", f"http://127.0.0.1:{free_port()}")
    assert done.returncode == 4
    assert "cannot be reached" in done.stderr


@pytest.mark.parametrize("time", [5, -5])
def test_names_stay_text_in_the_terminal(time):
    line = {"tasks": [{"id": "[red]\x1b[2J", "time": time, "station": "[/b]"}]}
    done = lineshare("solve", "-", input=json.dumps(line))
    assert "[red]\\x1b[2J" in done.stdout + done.stderr


def test_long_work_shows_a_bar_and_ctrl_c_keeps_the_best_so_far(tmp_path, where):
    path = tmp_path / "request.json"
    path.write_text(json.dumps({**ENDLESS, "units": 3_000_000}))
    screen, terminal = pty.openpty()
    command = [*LINESHARE, "simulate", str(path), "--json", *where]
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": environment() | {"TERM": "xterm"}}
    with subprocess.Popen(command, **options) as process:
        os.close(terminal)
        shown = b""
        while len(set(re.findall(rb"[1-9]%", shown))) < 2:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        # Reading ends with an error once the command has closed its terminal.
        with suppress(OSError):
            while os.read(screen, 4096):
                pass
        output = process.stdout.read()
    os.close(screen)
    assert process.returncode == 130
    assert json.loads(output)["runs"][0]["cycle_time"]["mean"] > 44


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda path: path.name)
def test_every_example_can_be_solved(path):
    done = lineshare("solve", path, "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
