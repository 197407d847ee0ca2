"""A rule is one file: dropped into a copy of the package, it works everywhere with no other edit."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lineshare
import lineshare_cli
from lineshare.simulation.rules import RULES, rule_named
from tests.simulation.support import HALF_AND_HALF, PAIR, one_run

PACKAGE = Path(lineshare.__file__).parent
TOY = Path(__file__).with_name("toy_rule.py").read_text()
REQUEST = {"line": PAIR, "plan": HALF_AND_HALF, "cv": 0.5}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    shutil.copytree(PACKAGE, folder / "lineshare")
    (folder / "lineshare/simulation/rules/never_twice.py").write_text(TOY)
    (folder / "request.json").write_text(json.dumps(REQUEST))
    return folder


def python(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(folder), "COLUMNS": "200"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


def simulate(folder, *flags):
    return python(folder, "-m", "lineshare_cli", "simulate", "request.json", "--rules", "never_twice", *flags)


def run_of(folder, *flags):
    done = simulate(folder, "--json", *flags)
    assert done.returncode == 0, done.stderr
    (run,) = json.loads(done.stdout)["runs"]
    return run


def test_it_is_validated_by_what_it_declares(folder):
    assert "at most 10,002 units" in simulate(folder, "--thresholds", "20000").stderr


def test_it_runs_its_own_decision_and_never_an_earlier_version_of_it(folder):
    # With a threshold of 0 it keeps every other unit, as cyclic does at a share of a half.
    assert run_of(folder, "--thresholds", "0")["cycle_time"] == one_run("cyclic", **REQUEST)["cycle_time"]
    file = folder / "lineshare/simulation/rules/never_twice.py"
    file.write_text(TOY.replace(" and not state.kept_last", ""))
    edited = run_of(folder, "--thresholds", "0")
    file.write_text(TOY)
    assert edited["stations"][0]["share"] == 1


def test_it_has_its_own_default_and_is_tuned_and_exported(folder):
    default, tuned = run_of(folder), run_of(folder, "--tune-thresholds")
    assert (default["thresholds"], default["stations"][0]["share"]) == ([4], 0)
    assert tuned["cycle_time"]["high"] < default["cycle_time"]["low"]
    tasks = [{"id": "B", "pattern": "KP"}]
    assert tuned["rule_data"] == [
        {"from": "S1", "to": "S2", "threshold": tuned["thresholds"][0], "tasks": tasks}
    ]


def test_it_is_worded_in_the_terminal_and_the_report(folder):
    instruction = "Keep task B if you left the last one and 2 or more are at or waiting for S2"
    assert instruction in simulate(folder, "--thresholds", "2", "--report", "report.html").stdout
    report = (folder / "report.html").read_text()
    assert instruction in report
    assert "<b>Never twice</b>: keep the task while units wait" in report


def test_the_api_offers_it_without_loading_numba(folder):
    program = """
import sys
import lineshare_api.app
from lineshare.kinds import KINDS
print(KINDS["simulate"].request_schema().fields["rules"].inner.choices[-1], "numba" in sys.modules)
"""
    assert python(folder, "-c", program).stdout.split() == ["never_twice", "False"]


def test_recommend_tries_it_and_the_general_engine_runs_it(folder):
    program = f"""
import lineshare
from lineshare.simulation.engines import choice
from lineshare.recommending.selection import Selection
tried, score = [], Selection._score
Selection._score = lambda selection, design: tried.append(design.rule.name) or score(selection, design)
lineshare.recommend({PAIR}, cv=0.5, max_buffer=2, time_limit=200)
print(tried.count("never_twice"))
for choice._ENGINES in (choice.FAST_ENGINES, [choice.StayingEngine]):
    (run,) = lineshare.simulate(rules=["never_twice"], thresholds=[2], **{REQUEST}).runs
    print(run.cycle_time.mean)
"""
    trials, fast, general = map(float, python(folder, "-c", program).stdout.split())
    assert trials > 0
    assert general == pytest.approx(fast, rel=1e-9)


def test_a_copied_file_cannot_replace_the_rule_that_it_came_from(folder):
    rules = folder / "lineshare/simulation/rules"
    copy = Path(shutil.copy(rules / "cyclic.py", rules / "paced.py"))
    done = python(folder, "-c", "import lineshare")
    copy.unlink()
    assert "paced.py is called cyclic" in done.stderr


def test_an_unknown_name_never_runs_as_another_rule():
    with pytest.raises(lineshare.InvalidInput, match="no rule 'never_twice'"):
        rule_named("never_twice")


def test_no_code_outside_the_rules_compares_a_rule_with_a_name():
    files = [*PACKAGE.rglob("*.py"), *Path(lineshare_cli.__file__).parent.rglob("*.py")]
    comparisons = [
        ast.unparse(node)
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Compare)
    ]
    for template in PACKAGE.rglob("*.html"):
        comparisons += re.findall(r"rule\S* (?:[=!]=|in|not in) \S+", template.read_text())
    name = re.compile(f"['\"]({'|'.join(RULES)})['\"]")
    assert [text for text in comparisons if "rule" in text and name.search(text)] == []


def test_the_rule_in_the_manual_runs_as_it_is_described(folder):
    pages = (page.read_text() for page in (PACKAGE.parent / "docs").glob("*.md"))
    (source,) = (
        code for page in pages for code in re.findall(r"```python\n(.*?)```", page, re.S) if "RULE =" in code
    )
    file = folder / "lineshare/simulation/rules/alternate.py"
    file.write_text(source)
    run = run_of(folder, "--rules", "alternate")
    file.unlink()
    assert run["cycle_time"] == one_run("cyclic", **REQUEST)["cycle_time"]
    assert "Keep task B for every other unit, otherwise pass it to S2" in run["stations"][0]["instruction"]
