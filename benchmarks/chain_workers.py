"""Work-sharing among workers with their own times, on the sewing line of Battarra and others (2020).

Set LINESHARE_CHAINS_DIR to a folder with the cases and `best.csv`, whose columns include file and
least_cycle_time. Each case goes from JSON through `solve`, with its default limit and the solvers loaded,
once as published and once with its workers shuffled. A plan off the known value ends the run.
"""

import csv
import os
import random
from math import isclose
from pathlib import Path
from statistics import mean

import lineshare
from benchmarks.frontier import timed
from lineshare.design.solve import warm_up


def line_of(path):
    _, workers, _, standard, _, *rows = path.read_text().splitlines()
    times = [{str(task): float(time) for task, time in enumerate(row.split())} for row in (standard, *rows)]
    return {
        "time_unit": "min",
        "tasks": [
            {"id": task, "time": time, "predecessors": [at - 1] if at else []}
            for at, (task, time) in enumerate(times[0].items())
        ],
        "workers": [{"id": n, "times": times[1 + n]} for n in range(int(workers.split()[0]))],
    }


def main():
    folder, rng = Path(os.environ["LINESHARE_CHAINS_DIR"]), random.Random(1)
    with (folder / "best.csv").open() as file:
        cases = list(csv.DictReader(file))
    warm_up(quick_only=False)
    print("| Workers | Cases | Proven | Mean (s) | Longest (s) |\n|---|--:|--:|--:|--:|")
    for order in ("As published", "Shuffled"):
        proven, times = 0, []
        for case in cases:
            line = line_of(folder / case["file"])
            if order == "Shuffled":
                rng.shuffle(line["workers"])
            result, seconds = timed(lambda line=line: lineshare.solve(line))
            if not isclose(result.plan.cycle_time, float(case["least_cycle_time"]), abs_tol=1e-6):
                raise ValueError(f"{case}: the plan has {result.plan.cycle_time}.")
            proven, times = proven + (result.status == "optimal"), [*times, seconds]
        print(f"| {order} | {len(cases)} | {proven} | {mean(times):.3f} | {max(times):.2f} |")


if __name__ == "__main__":
    main()
