"""What a program or a notebook can hand to the library, and what it gets back."""

import dataclasses
import inspect
import io
import json
import pickle
import pydoc
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import lineshare
from lineshare.kinds import KINDS

ROOT = Path(__file__).parents[1]
SCOOTER, PUMP = ROOT / "examples" / "scooter.xlsx", ROOT / "examples" / "pump.json"
SHORT = {"units": 400, "warmup": 100, "replications": 2}
COLUMNS = {
    "Task": [1, 2, 3],
    "Name": ["=Fit, then «check»", None, "Pack"],
    "Time (s)": [1.234, 20.0, 9.5],
    "Station": ["Öl", "Öl", "End"],
    "Predecessors": [None, 1, 2],
    "Share cost": [None, 900.0, None],
    "Shareable": [False, None, True],
}
TASKS = [
    {"id": 1, "name": "=Fit, then «check»", "time": 1.234, "station": "Öl", "shareable": False},
    {"id": 2, "time": 20, "station": "Öl", "predecessors": [1], "share_cost": 900},
    {"id": 3, "name": "Pack", "time": 9.5, "station": "End", "predecessors": [2]},
]


@pytest.mark.parametrize("path", [SCOOTER, PUMP])
def test_a_path_or_an_open_file_is_as_good_as_its_line(path):
    expected = lineshare.solve(lineshare.read_line(path), budget=1000)
    with path.open("rb") as file:
        for source in (path, str(path), file):
            assert lineshare.solve(source, budget=1000) == expected
    assert lineshare.solve(io.BytesIO(path.read_bytes()), budget=1000).plan == expected.plan


def test_a_text_file_may_hold_a_table_or_a_whole_request():
    assert lineshare.solve(io.StringIO("Task;Time (s);Station\nÄ;1,5;S\n")).plan.cycle_time == 1.5
    request = json.dumps({"line": json.loads(PUMP.read_text()), "goal": "min_cost", "cycle_time": 47})
    assert lineshare.solve(io.StringIO(request)).plan.cost == 800


def test_a_doubt_about_a_table_points_to_read_line():
    with pytest.raises(lineshare.InvalidInput) as raised:
        lineshare.solve(io.StringIO("Product,Task,Time (s),Station\nP,A,5,S\nP,B,5,T\nQ,A,6,S\nQ,B,6,T\n"))
    assert "read_line(source, product=" in raised.value.__notes__[0]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).set_index("Task"),
        pd.DataFrame(COLUMNS, index=[7, 3, 9]).astype({"Station": "category"}),
        pd.DataFrame(COLUMNS | {"Predecessors": [[], [1], np.array([2.0])]}),
        pd.DataFrame(COLUMNS | {"Time (s)": pd.to_timedelta(COLUMNS["Time (s)"], unit="s")}),
        pd.DataFrame([list(COLUMNS), *zip(*COLUMNS.values(), strict=True)]),
        pd.DataFrame(COLUMNS).reindex(range(5)),
        pl.DataFrame(COLUMNS),
    ],
)
def test_a_data_frame_with_blank_cells_is_read(frame):
    assert lineshare.read_line(frame).tasks == lineshare.read_line({"tasks": TASKS}).tasks


def test_a_frame_that_pandas_read_from_a_workbook_gives_that_workbooks_tasks():
    assert (
        lineshare.read_line(pd.read_excel(SCOOTER, engine="openpyxl")).tasks
        == lineshare.read_line(SCOOTER).tasks
    )


def test_a_bad_cell_of_a_frame_is_named():
    with pytest.raises(lineshare.InvalidInput, match=r"Row 3.*Time"):
        lineshare.solve(pd.DataFrame(COLUMNS | {"Time (s)": [1, np.inf, 2]}))


def test_a_result_serves_as_a_plan():
    solved = lineshare.solve(PUMP, budget=800)
    simulated = lineshare.simulate(PUMP, solved.plan, **SHORT)
    assert simulated != lineshare.simulate(PUMP, **SHORT)
    as_json = lineshare.to_dict(solved)
    for plan in (solved, simulated, as_json, {"id": "job", "result": as_json}):
        assert lineshare.simulate(PUMP, plan=plan, **SHORT) == simulated
    assert lineshare.solve(PUMP, goal="given_plan", plan=solved).plan.cost == 800
    with pytest.raises(lineshare.InvalidInput, match="has no plan"):
        lineshare.simulate(PUMP, lineshare.solve(PUMP, goal="min_cost", cycle_time=1))


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_help_lists_every_field_with_its_meaning(kind):
    function, fields = getattr(lineshare, kind.name), kind.request_schema().fields
    assert inspect.signature(function).parameters.keys() == fields.keys() - {"events"}
    fields = {
        name: field
        for name, field in fields.items()
        if not (kind.loader and name in ("line", "log", "events"))
    }
    text = " ".join(pydoc.render_doc(function).split())
    assert all(field.metadata.get("description", "") in text for field in fields.values())


def test_mypy_knows_the_keywords_and_the_results(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(
        "import lineshare\n"
        "good: lineshare.SolveResult = lineshare.solve('a.xlsx', goal='min_cost', cycle_time=4)\n"
        "lineshare.report(lineshare.simulate(open('a.csv'), good, buffers=[1, None]), 'a.html')\n"
        "lineshare.solve('a.xlsx', buget=4)\n"
        "lineshare.recommend('a.xlsx', cv='high')\n"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in output.splitlines() if ": error:" in line] == ["4", "5"], output


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS.values() if not kind.loader], ids=lambda kind: kind.name
)
def test_a_result_prints_short_draws_its_chart_and_has_every_report(kind, tmp_path):
    request = json.loads(json.dumps(kind.example))
    result = getattr(lineshare, kind.name)(request)
    request["line"]["tasks"].clear()
    assert isinstance(result, getattr(lineshare, f"{kind.name.title()}Result"))
    assert max(len(repr(each)) for each in (result, result.plan, lineshare.read_line(SCOOTER))) < 120
    assert "<svg" in pickle.loads(pickle.dumps(result))._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.plan = None

    assert b"Pump" in lineshare.report(result)
    assert lineshare.report(result, tmp_path / "a.CSV") == (tmp_path / "a.CSV").read_bytes()
    assert "Plan" in openpyxl.load_workbook(io.BytesIO(lineshare.report(result, format="xlsx")))
    with pytest.raises(ValueError, match="not 'pdf'"):
        lineshare.report(result, tmp_path / "a.pdf")


def test_the_version_is_the_packages():
    assert lineshare.__version__ == version("lineshare")
