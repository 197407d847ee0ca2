"""The simulator's speed against SimPy and Ciw, and how its time and memory grow.

The line has 10 stations of 5 gamma tasks, cv 0.5 and buffers of 2, and shares one task at every boundary.
The job of 20 runs has the rules none and threshold, each with buffers of 0 to 9; lineshare draws their times
once.

lineshare is timed through the whole job, from the request's JSON to the result's, so its statistics are
included. Every lead is raced: in each repeat lineshare does a job and then its rival does the same runs, with
fewer units, on as many cores. SimPy uses them through processes that are already started. Rates are by the
wall clock and count warm-up units. Rates and leads are medians over the repeats, so a lead need not be the
ratio of the two rates. `simulation_models` describes the rivals; the benchmark fails unless they agree with
lineshare's figures.

Memory is the peak resident size of a fresh process, above its peak after a tiny job.
"""

import argparse
import itertools
import multiprocessing
import os
import random
import resource
import sys
import time
from functools import partial
from math import isclose
from statistics import mean, median
from typing import NamedTuple

from benchmarks.simulation_models import run_ciw, run_simpy
from lineshare.formats import schema
from lineshare.formats.simulate import SimulateRequestSchema, SimulateResultSchema
from lineshare.model.monitor import Unmonitored
from lineshare.simulation.simulate import simulate

STATIONS, CV, BUFFER, WARMUP, REPLICATIONS = 10, 0.5, 2, 1_000, 10
CORES = os.cpu_count() or 1


class Race(NamedTuple):
    name: str
    rules: list[str]
    buffers: list[int]
    cores: int = 1
    rivals: tuple[str, ...] = ("SimPy",)


class Lap(NamedTuple):
    """One program's turn at one job."""

    rate: float
    cycle_times: list[float]
    part_drawing: float | None = None


TWENTY_RUNS = ["none", "threshold"], list(range(10))
RACES = (
    Race("`threshold`", ["threshold"], [BUFFER]),
    Race("`none`", ["none"], [BUFFER], rivals=("SimPy", "Ciw")),
    Race("20 runs", *TWENTY_RUNS),
    Race(f"`threshold`, {CORES} cores", ["threshold"], [BUFFER], CORES),
    Race(f"20 runs, {CORES} cores", *TWENTY_RUNS, CORES),
)


def task_times(stations):
    """The first station has half a task too much, and the last half a task too little."""
    rng = random.Random(1)
    loads = [66, *[60] * (stations - 2), 54]
    weights = [[rng.uniform(1, 2) for _ in range(4)] for _ in loads]
    return [
        [*((load - 12) * weight / sum(own) for weight in own), 12]
        for load, own in zip(loads, weights, strict=True)
    ]


def document(stations, units, **fields):
    tasks = [
        {"id": f"{station}.{number}", "time": seconds, "station": f"S{station}"}
        for station, means in enumerate(task_times(stations))
        for number, seconds in enumerate(means)
    ]
    request = {"cv": CV, "rules": ["threshold"], "buffers": [BUFFER], "replications": REPLICATIONS}
    return {"line": {"tasks": tasks}, **request, "warmup": WARMUP, "units": units, **fields}


def job(request, threads=1):
    monitor = Unmonitored()
    monitor.threads = threads
    return schema.dump(SimulateResultSchema, simulate(schema.load(SimulateRequestSchema, request), monitor))


def units_run(result):
    return (result["warmup"] + result["units"]) * result["replications"] * len(result["runs"])


def timed(function, *arguments, clock=time.perf_counter, **options):
    start = clock()
    return function(*arguments, **options), clock() - start


def agree(name, theirs, ours, tolerance):
    if not isclose(theirs, ours, rel_tol=tolerance):
        raise SystemExit(f"{name} is {theirs}, but lineshare has {ours}.")


def simpy_replication(run, units, seed):
    """One replication of what lineshare ran: the same shared tasks, threshold and buffers."""
    means = task_times(STATIONS)
    whole, shared, threshold = means, [None] * STATIONS, None
    if run["thresholds"]:
        assert [len(boundary["tasks"]) for boundary in run["rule_data"]] == [1] * (STATIONS - 1)
        whole, shared = (
            [*(own[:-1] for own in means[:-1]), means[-1]],
            [*(own[-1] for own in means[:-1]), None],
        )
        (threshold,) = set(run["thresholds"])
    return run_simpy(
        whole, shared, buffer=run["buffer"], threshold=threshold, cv=CV, warmup=WARMUP, units=units, seed=seed
    )


def simpy_lap(race, runs, units, seed, pool):
    """A single run is cut into a replication for each core."""
    repeats = race.cores if len(runs) == 1 else 1
    work = [(run, units, seed * repeats + number) for run in runs for number in range(repeats)]
    starmap = partial(pool.starmap, chunksize=1) if race.cores > 1 else itertools.starmap
    measured, seconds = timed(lambda: list(starmap(simpy_replication, work)))
    if len(runs) == 1:
        agree("SimPy's flow time", measured[0].flow_time, runs[0]["flow_time"]["mean"], 0.05)
        for busy, station in zip(measured[0].busy, runs[0]["stations"], strict=True):
            agree(f"SimPy's busy time at {station['id']}", busy, station["busy"], 0.02)
    drawing = sum(each.seconds_drawing for each in measured) / (seconds * race.cores)
    return Lap(
        len(work) * (WARMUP + units) / seconds, [each.cycle_time for each in measured[::repeats]], drawing
    )


def ciw_lap(units, seed):
    (cycle_time, finished, drawing), seconds = timed(
        run_ciw, task_times(STATIONS), buffer=BUFFER, cv=CV, warmup=WARMUP, units=units, seed=seed
    )
    return Lap(finished / seconds, [cycle_time], drawing / seconds)


def heat(race, options, seed, pool):
    """Each program's lap."""
    is_single = len(race.rules) * len(race.buffers) == 1
    units = options.units if is_single else options.units // 10
    request = document(STATIONS, units, rules=race.rules, buffers=race.buffers, seed=seed)
    result, seconds = timed(job, request, race.cores)
    runs = result["runs"]
    laps = {"lineshare": Lap(units_run(result) / seconds, [run["cycle_time"]["mean"] for run in runs])}
    laps["SimPy"] = simpy_lap(race, runs, options.simpy_units // (1 if is_single else 5), seed, pool)
    if "Ciw" in race.rivals:
        laps["Ciw"] = ciw_lap(options.ciw_units, seed)
    for name in race.rivals:
        for theirs, ours in zip(laps[name].cycle_times, laps["lineshare"].cycle_times, strict=True):
            agree(f"{name}'s cycle time", theirs, ours, 0.02)
    return laps


def print_races(options):
    with multiprocessing.get_context("spawn").Pool(CORES) as pool:
        # Every process loads its modules before anything is timed.
        pool.map(time.sleep, [3] * CORES, chunksize=1)
        heats = [[heat(race, options, seed, pool) for race in RACES] for seed in range(options.repeats)]
    print(
        "| Job | Program | Units a second | lineshare's lead (range) | Mean cycle time | Time spent drawing |"
    )
    print("|---|---|--:|--:|--:|--:|")
    for race, repeats in zip(RACES, zip(*heats, strict=True), strict=True):
        for name in ("lineshare", *race.rivals):
            laps, lead, drawing = [each[name] for each in repeats], "", ""
            if name in race.rivals:
                ratios = [each["lineshare"].rate / each[name].rate for each in repeats]
                lead = f"{median(ratios):,.0f}× ({min(ratios):,.0f}–{max(ratios):,.0f})"
                drawing = f"{median(lap.part_drawing for lap in laps):.0%}"
            rate, cycle_time = median(lap.rate for lap in laps), median(mean(lap.cycle_times) for lap in laps)
            print(f"| {race.name} | {name} | {rate:,.0f} | {lead} | {cycle_time:.2f} | {drawing} |")


def time_and_memory(stations, units):
    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )

    job(document(10, 1))
    idle = peak()
    _, seconds = timed(job, document(stations, units), clock=time.process_time)
    return seconds, peak() - idle, peak()


def measure_growth(options):
    sizes = [(10, options.units), (10, 10 * options.units), (100, options.units)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        # The first process compiles the kernels if need be, which takes more memory than any job.
        pool.apply(time_and_memory, (10, 1))
        return dict(zip(sizes, pool.starmap(time_and_memory, sizes, chunksize=1), strict=True))


def print_growth(growth):
    print("\n| Stations | Units | CPU time against the first | MB above idle | Peak MB |")
    print("|--:|--:|--:|--:|--:|")
    first, _, _ = next(iter(growth.values()))
    for (stations, units), (seconds, above, peak) in growth.items():
        size = f"{stations} | {units * REPLICATIONS:,}"
        print(f"| {size} | {seconds / first:.1f}× | {above:.1f} | {peak:.0f} |")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--units", type=int, default=500_000, help="in each of lineshare's 10 replications")
    parser.add_argument("--simpy-units", type=int, default=50_000)
    parser.add_argument("--ciw-units", type=int, default=5_000)
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()
    # First, because a child starts from its parent's peak size.
    growth = measure_growth(options)
    job(document(STATIONS, 1, rules=["none", "threshold"]))
    print_races(options)
    print_growth(growth)


if __name__ == "__main__":
    main()
