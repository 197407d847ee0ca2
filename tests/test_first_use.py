"""A first command or start says what it compiles, and `lineshare compile` leaves nothing to compile."""

import subprocess
from pathlib import Path

import pytest

from tests.service.stack import LINESHARE, Plant, Process, environment, eventually, free_port

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.timeout(600)
def test_compiling_is_announced_and_can_all_be_done_ahead(tmp_path):
    port, cold = free_port(), environment() | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def notices(*arguments):
        done = subprocess.run(
            [*LINESHARE, *arguments], cwd=EXAMPLES, env=cold, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return [line.partition(".")[0] for line in done.stderr.splitlines() if line.startswith("Compiling")]

    assert notices("solve", "pump.json") == []
    assert notices("simulate", "pump.json", "--rules", "none") == ["Compiling the simulator"]
    command = [*LINESHARE, "up", "--port", str(port), "--data-dir", tmp_path / "data"]
    with Process(command, tmp_path / "up.log", env=cold) as up:
        eventually(lambda: "is serving" in up.output(), 400)
        assert Plant(f"http://127.0.0.1:{port}").get("/readyz").json()["workers"] == {"quick": 1, "long": 1}
        assert "Compiling the search for a balance" in up.output()
    assert notices("compile") != []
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
