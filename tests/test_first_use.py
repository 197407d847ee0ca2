"""A first command says what it compiles, and after `lineshare compile` there is nothing left to compile."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.timeout(600)
def test_compiling_is_announced_and_can_all_be_done_ahead(tmp_path):
    def notices(*arguments):
        command = [sys.executable, "-m", "lineshare_cli", *arguments]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(command, cwd=EXAMPLES, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return [line.partition(".")[0] for line in done.stderr.splitlines() if line.startswith("Compiling")]

    assert notices("solve", "pump.json") == []
    assert notices("simulate", "pump.json", "--rules", "none") == ["Compiling the simulator"]
    assert "Compiling the search for a balance" in notices("compile")
    short = ("--units", "300", "--warmup", "50")
    for arguments in [
        ("solve", "scooter.xlsx", "--layout", "rebalance", "--max-shared-tasks", "0", "--time-limit", "1"),
        ("simulate", "pump.json", "--buffers", "1,unlimited", "--tune-thresholds", *short),
        ("simulate", "polo_shirts.json", "--rules", "workload,floater,bucket_brigade", *short),
        ("recommend", "coffee_machines.json", "--time-limit", "1", *short),
        (
            "recommend",
            EXAMPLES.parent / "tests/tables/kinds/washer_45_stations.xlsx",
            "--time-limit",
            "3",
            *short,
        ),
    ]:
        assert notices(*arguments) == [], arguments
