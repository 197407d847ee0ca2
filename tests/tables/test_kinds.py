"""One small table for each kind of file that engineers have, against its right reading."""

import json
from pathlib import Path

import pytest

import lineshare
from tests.tables.support import refusal

KINDS = Path(__file__).with_name("kinds")
EXPECTED = json.loads((KINDS / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_kind_gives_its_known_figures(name):
    expected = EXPECTED[name]
    if "refusal_names" in expected:
        message = refusal((KINDS / name).read_bytes())
        assert all(word in message for word in expected["refusal_names"])
        if not (expected := expected.get("retry")):
            return
    line = lineshare.read_line(KINDS / name, **expected.get("options", {}))
    found = {
        "tasks": len(line.tasks),
        "seconds": 3600 / line.units_per_hour(line.total_time),
        "stations": len(line.stations),
        "arcs": sum(len(task.predecessors) for task in line.tasks),
        "models": len(line.models),
    }
    if "cycle_seconds" in expected:
        found["cycle_seconds"] = lineshare.solve(line).baseline.cycle_time
    assert found == pytest.approx({figure: expected.get(figure, 0) for figure in found})
