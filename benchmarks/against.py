"""Race this checkout against another one, in the same run.

Each side is a process that imports its own checkout's `lineshare` and uses only the public API, with this
environment's packages. Each row of the table gets fresh processes, since what a process did before can change
its speed. Both first run the row's jobs once, untimed. Then they take turns job by job, and the side that
goes first changes each round; only one is ever busy. The rows share `--seconds`, with three rounds at least.

Times are CPU times, from the request's JSON to the result. A ratio is this side's time over the other's in
one round, so below 1 is faster. Racing a checkout against itself shows how much of a ratio is noise.

Scholl's cases need LINESHARE_SALBP_DIR (see salbp_cases.py), Otto's LINESHARE_OTTO_DIR, and those with
workers' own times LINESHARE_ALWABP_DIR. A search that runs into its time limit takes the
same time on both sides, so only the cases that both prove are timed; the others are compared by their plans.
The run fails if the two sides differ on an answer that is proven or, for the simulation, beyond its noise.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from math import isclose
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.frontier import SHAPES, frontier_line
from benchmarks.salbp_cases import cases, data_folder, graph_line
from lineshare.formats.benchmark_files import read_benchmark_file

HERE = Path(__file__).resolve().parents[1]
_COMPILE = "from lineshare.design.solve import warm_up; warm_up(quick_only=False)"
LEAST_ROUNDS = 3
FRONTIER_REPEATS = 20
SIMULATED_UNITS = 500_000
# Many times the sampling error of that many units, should a side draw other random numbers.
SIMULATION_NOISE = 0.005


class Job(NamedTuple):
    """A call of `lineshare.solve` or `lineshare.simulate`, made `repeats` times."""

    function: str
    line: dict
    fields: dict
    repeats: int = 1


class Timing(NamedTuple):
    """The CPU time of a job, and the figures of its answer that both sides must agree on."""

    seconds: float
    is_proven: bool
    figures: list


class Side:
    """A process that runs jobs with one checkout's lineshare."""

    def __init__(self, checkout, stack):
        # With -P the script's own folder stays off the path, so PYTHONPATH alone says what is imported.
        command = [sys.executable, "-P", str(Path(__file__).with_name("against_side.py"))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = {**os.environ, "PYTHONPATH": str(checkout)}
        self._process = stack.enter_context(subprocess.Popen(command, env=environment, **pipes))
        if not Path(imported := self._reply()).is_relative_to(checkout):
            raise SystemExit(f"{checkout} holds no lineshare; the one in {imported} was imported.")

    def run(self, job):
        print(json.dumps(job._asdict()), file=self._process.stdin, flush=True)
        return Timing(**self._reply())

    def _reply(self):
        if not (reply := self._process.stdout.readline()):
            raise SystemExit("A side ended early; its error is above.")
        return json.loads(reply)


def workloads(options):
    """The jobs of each row of the table, by name."""
    rows = {}
    for shape in SHAPES:
        job = Job("solve", frontier_line(shape, 100, seed=1), {"goal": "frontier"}, FRONTIER_REPEATS)
        rows[f"frontier, {shape}"] = {shape: job}
    rows["fastest plan"] = {"": Job("solve", frontier_line("steep", 100, seed=1), {}, FRONTIER_REPEATS)}
    for name, problem, most_shared, every in (
        ("SALBP-1", 1, 0, options.every),
        ("SALBP-2", 2, 0, options.every),
        ("SALBP-2, 2 shared", 2, 2, 3 * options.every),
    ):
        fields = {"max_shared_tasks": most_shared, "time_limit": options.time_limit}
        if data_folder():
            chosen = cases(problem)[::every]
            rows[name] = {
                str(case): Job("solve", graph_line(case.graph), case.fields | fields) for case in chosen
            }
    whole = {"max_shared_tasks": 0, "time_limit": options.time_limit}
    for name, every in (("Otto", 1), ("ALWABP", options.every)):
        if folder := os.environ.get(f"LINESHARE_{name.upper()}_DIR"):
            with Path(folder, "best.csv").open() as file:
                listed = list(csv.DictReader(file))[::every]
            rows[name] = {row["file"]: Job("solve", *published(Path(folder), row, whole)) for row in listed}
    for rule in ("none", "threshold"):
        fields = {
            "cv": 0.5,
            "rules": [rule],
            "buffers": [2],
            "units": SIMULATED_UNITS // 10,
            "replications": 10,
        }
        rows[f"simulation, {rule}"] = {rule: Job("simulate", frontier_line("steep", 10, seed=1), fields, 2)}
    return rows


def published(folder, row, fields):
    """A case's line, and the fields of its request."""
    goal = {"goal": "min_stations", "cycle_time": int(row["cycle_time"])} if "cycle_time" in row else {}
    return read_benchmark_file((folder / row["file"]).read_bytes(), row["file"]), fields | goal


def compile_kernels(checkout, rows):
    """In a process of its own, so that the timed ones all load their kernels from the cache."""
    with ExitStack() as stack:
        side = Side(checkout, stack)
        subprocess.run(
            [sys.executable, "-P", "-c", _COMPILE],
            env={**os.environ, "PYTHONPATH": str(checkout)},
            check=True,
        )
        for jobs in rows.values():
            side.run(next(iter(jobs.values()))._replace(repeats=1))


def race(sides, jobs, *, ours_first):
    """By name: this side's timing of the job, and the other's."""
    timings = {}
    for name, job in jobs.items():
        by_side = {side: side.run(job) for side in (sides if ours_first else reversed(sides))}
        ours, theirs = timings[name] = [by_side[side] for side in sides]
        tolerance = SIMULATION_NOISE if job.function == "simulate" else 1e-9
        if ours.is_proven and theirs.is_proven and not agree(ours.figures, theirs.figures, tolerance):
            raise SystemExit(f"The sides differ on {name}: {ours.figures} here, {theirs.figures} there.")
    return timings


def agree(ours, theirs, tolerance):
    return len(ours) == len(theirs) and all(
        isclose(a, b, rel_tol=tolerance) for a, b in zip(ours, theirs, strict=True)
    )


def race_row(checkouts, jobs, deadline):
    """The untimed first round of all jobs, and the timed rounds of those that both sides proved in it."""
    with ExitStack() as stack:
        sides = [Side(checkout, stack) for checkout in checkouts]
        for side in sides:
            side.run(next(iter(jobs.values())))
        first = race(sides, jobs, ours_first=True)
        proven = {name: job for name, job in jobs.items() if all(side.is_proven for side in first[name])}
        rounds, seconds = [], 0.0
        while len(rounds) < LEAST_ROUNDS or (proven and time.monotonic() + seconds < deadline):
            start = time.monotonic()
            rounds.append(race(sides, proven, ours_first=len(rounds) % 2 == 1))
            seconds = time.monotonic() - start
    return first, rounds


def print_row(name, rounds):
    timed = [job for job in rounds[0] if all(side.is_proven for round_ in rounds for side in round_[job])]
    if not timed:
        print(f"| {name} | 0 | | | | | |")
        return
    ours, theirs = ([sum(round_[job][side].seconds for job in timed) for round_ in rounds] for side in (0, 1))
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    print(
        f"| {name} | {len(timed)} | {len(rounds)} | {median(ours):.3f} | {median(theirs):.3f} "
        f"| {median(ratios):.2f} | {min(ratios):.2f} to {max(ratios):.2f} |",
        flush=True,
    )


def print_open_cases(name, timings):
    if pairs := [pair for pair in timings.values() if not all(side.is_proven for side in pair)]:
        better, worse = (
            sum(pair[a].figures < pair[b].figures for pair in pairs) for a, b in ((0, 1), (1, 0))
        )
        ours, theirs = (sum(pair[side].is_proven for pair in pairs) for side in (0, 1))
        print(
            f"{name}: {len(pairs)} more ran into the time limit. This side's plan is better in {better} and "
            f"worse in {worse}; it proved {ours} of them, and the other side {theirs}."
        )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("checkout", type=Path, help="the folder of the other checkout")
    parser.add_argument("--seconds", type=float, default=300, help="about how long to take in all")
    parser.add_argument("--every", type=int, default=7, help="take every nth of Scholl's cases")
    parser.add_argument("--time-limit", type=float, default=2, help="for each published case")
    options = parser.parse_args()
    if data_folder() is None:
        print("LINESHARE_SALBP_DIR is not set, so Scholl's cases are left out.\n")
    deadline, rows = time.monotonic() + options.seconds, workloads(options)
    checkouts = HERE, options.checkout.resolve()
    for checkout in checkouts:
        compile_kernels(checkout, rows)
    print("| Work | Jobs | Rounds | This side, s | The other, s | Median ratio | Range |")
    print("|---|---|---|---|---|---|---|")
    first = {}
    for name, jobs in rows.items():
        now = time.monotonic()
        first[name], rounds = race_row(checkouts, jobs, now + (deadline - now) / (len(rows) - len(first)))
        print_row(name, rounds)
    print()
    for name, timings in first.items():
        print_open_cases(name, timings)


if __name__ == "__main__":
    main()
