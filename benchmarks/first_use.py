"""What a first use waits for: commands and `up` with nothing compiled, and then once more.

Each first use has an empty folder for numba's cache. For `up` the time is from its start until it says that
it is serving, and then from the submit of a small recommend job until a worker starts that.
"""

import os
import subprocess
import tempfile
import time
from datetime import datetime
from pathlib import Path

from lineshare.kinds import KINDS
from tests.service.stack import LINESHARE, PUMP_FILE, Plant, Process, environment, eventually, free_port

COMMANDS = {
    "`solve`": ["solve", PUMP_FILE],
    "`solve`, with a search": ["solve", PUMP_FILE, "--layout", "rebalance", "--max-shared-tasks", "0"],
    "`simulate`": ["simulate", PUMP_FILE],
    "`recommend`": ["recommend", PUMP_FILE],
    "`compile`": ["compile"],
}


def command_seconds(arguments, cache):
    start = time.perf_counter()
    settings = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([*LINESHARE, *arguments], env=settings, capture_output=True, check=True)
    return time.perf_counter() - start


def up_seconds(cache):
    with tempfile.TemporaryDirectory() as folder:
        port, start = free_port(), time.perf_counter()
        command = [*LINESHARE, "up", "--port", str(port), "--data-dir", folder]
        with Process(command, Path(folder, "up.log"), env=environment() | {"NUMBA_CACHE_DIR": cache}) as up:
            eventually(lambda: "is serving" in up.output(), 240)
            serving = time.perf_counter() - start
            job = Plant(f"http://127.0.0.1:{port}").run("recommend", KINDS["recommend"].example)
    created, started = (datetime.fromisoformat(job[name]) for name in ("created_at", "started_at"))
    return serving, (started - created).total_seconds()


def main():
    print("| Seconds | First use | Later |\n|---|--:|--:|")
    for name, arguments in COMMANDS.items():
        with tempfile.TemporaryDirectory() as cache:
            first, later = (command_seconds(arguments, cache) for _ in range(2))
        print(f"| {name} | {first:.1f} | {later:.1f} |", flush=True)
    with tempfile.TemporaryDirectory() as cache:
        first, later = (up_seconds(cache) for _ in range(2))
    print(f"| `up`, until it says that it is serving | {first[0]:.1f} | {later[0]:.1f} |")
    print(f"| Then a recommend job, until it starts | {first[1]:.2f} | {later[1]:.2f} |")


if __name__ == "__main__":
    main()
