"""Frontiers that were found by enumeration and confirmed by a separate MIP."""

import json
from pathlib import Path

import pytest

from tests.design.helpers import figures, flat, solved

CASES = [json.loads(row) for row in Path(__file__).with_name("frontiers.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_frontier_matches(case):
    result = solved(case["line"], goal="frontier", direction=case["direction"])
    assert result["status"] == "optimal"
    assert flat(map(figures, result["frontier"])) == pytest.approx(
        flat(map(figures, case["frontier"])), abs=1e-6
    )
