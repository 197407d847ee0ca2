"""The fewest stations on cases of Otto, Otto and Scholl (2013), against published values and bounds.

Set LINESHARE_OTTO_DIR to a folder with the .alb files and best.csv (file, tasks, cycle_time, best_known,
lower_bound). Each case goes from JSON to JSON through `solve`, which checks its plan, on one thread and with
the solvers already loaded. A plan below a published bound, or a bound above a published plan, ends the run.
"""

import argparse
import csv
import multiprocessing
import os
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.frontier import timed
from benchmarks.large_line import answered
from benchmarks.salbp import print_header
from lineshare.design.solve import warm_up
from lineshare.formats.benchmark_files import read_benchmark_file


class Run(NamedTuple):
    name: str
    tasks: int
    stations: int
    published_value: int
    bound: int
    published_bound: int
    seconds: float


def run_case(folder, time_limit, row):
    line = read_benchmark_file((folder / row["file"]).read_bytes(), row["file"])
    fields = {"goal": "min_stations", "cycle_time": int(row["cycle_time"]), "max_shared_tasks": 0}
    result, seconds = timed(answered, {"line": line, "time_limit": time_limit, **fields})
    stations, bound = len(result["plan"]["stations"]), int(result["bound"])
    value, published_bound = int(row["best_known"]), int(row["lower_bound"])
    if stations < published_bound or bound > value:
        raise ValueError(f"{row['file']}: plan {stations} and bound {bound} contradict the published values.")
    return Run(Path(row["file"]).stem, len(line["tasks"]), stations, value, bound, published_bound, seconds)


def print_summary(runs):
    print_header(
        "Tasks", "Cases", "At the published value or better", "Proven", "Stations", "Bound", "Mean s"
    )
    for tasks in sorted({run.tasks for run in runs}):
        alike = [run for run in runs if run.tasks == tasks]
        print(
            f"| {tasks:,} | {len(alike)} | {sum(run.stations <= run.published_value for run in alike)} "
            f"| {sum(run.stations == run.bound for run in alike)} "
            f"| {mean(run.stations / run.published_value - 1 for run in alike):+.2%} "
            f"| {mean(run.bound / run.published_bound - 1 for run in alike):+.2%} "
            f"| {mean(run.seconds for run in alike):.1f} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--processes", type=int, default=1, help="cases at a time, each on one thread")
    options = parser.parse_args()
    if not os.environ.get("LINESHARE_OTTO_DIR"):
        parser.error("Set LINESHARE_OTTO_DIR to the folder of the data.")
    folder = Path(os.environ["LINESHARE_OTTO_DIR"])
    with (folder / "best.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    warm_up(quick_only=False)
    with multiprocessing.get_context("fork").Pool(options.processes) as pool:
        runs = pool.map(partial(run_case, folder, options.time_limit), rows, chunksize=1)
    print_header("Case", "Stations", "Published", "Difference", "Bound", "Published bound", "Seconds")
    for run in runs:
        print(
            f"| {run.name} | {run.stations} | {run.published_value} "
            f"| {run.stations / run.published_value - 1:+.1%} | {run.bound} | {run.published_bound} "
            f"| {run.seconds:.1f} |"
        )
    print_summary(runs)


if __name__ == "__main__":
    main()
