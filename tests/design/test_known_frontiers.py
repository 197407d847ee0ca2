"""Frontiers that were found by enumeration and confirmed by a separate MIP."""

import json
from pathlib import Path

import pytest

from tests.design.helpers import figures, flat, solved

CASES = [json.loads(row) for row in Path(__file__).with_name("frontiers.jsonl").read_text().splitlines()]


def test_the_frontiers_match(each_engine):
    for case in CASES if each_engine == "together" else CASES[::7]:
        assert_frontier_matches(case)


def assert_frontier_matches(case):
    result = solved(case["line"], goal="frontier", direction=case["direction"])
    assert result["status"] == "optimal", case["name"]
    assert flat(map(figures, result["frontier"])) == pytest.approx(
        flat(map(figures, case["frontier"])), abs=1e-6
    ), case["name"]
