"""The simulator's speed against SimPy and Ciw, and how its time and memory grow.

The line has 10 stations of 5 gamma tasks, cv 0.5 and buffers of 2, and shares one task at every boundary.
lineshare is timed through the whole job, from the request's JSON to the result's, so its statistics are
included. The headline has one run on one thread: no draws are shared. Speeds count warm-up units, and are
medians of repeats in which the programs take turns. Times are CPU times, except where threads are compared.
`simulation_models` describes the rivals; the benchmark fails unless they agree with lineshare's figures.

Memory is the peak resident size of a fresh process, above its peak after a tiny job.
"""

import argparse
import multiprocessing
import os
import random
import resource
import sys
import time
from math import isclose
from statistics import median

from benchmarks.simulation_models import run_ciw, run_simpy
from lineshare.formats import schema
from lineshare.formats.simulate import SimulateRequestSchema, SimulateResultSchema
from lineshare.model.monitor import Unmonitored
from lineshare.simulation.simulate import simulate
from lineshare.simulation.times import Draws, Purpose, TaskTimes

CV, BUFFER, THRESHOLD, WARMUP, REPLICATIONS = 0.5, 2, 2, 1_000, 10
ALL_RUNS = {"rules": ["none", "random", "cyclic", "threshold", "workload"], "buffers": [0, 1, 2, 4]}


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
        {"id": f"{station}.{number}", "time": mean, "station": f"S{station}"}
        for station, means in enumerate(task_times(stations))
        for number, mean in enumerate(means)
    ]
    request = {"cv": CV, "rules": ["threshold"], "buffers": [BUFFER], "replications": REPLICATIONS}
    return {"line": {"tasks": tasks}, **request, "warmup": WARMUP, "units": units, **fields}


def job(request, threads=1):
    monitor = Unmonitored()
    monitor.threads = threads
    return schema.dump(SimulateResultSchema, simulate(schema.load(SimulateRequestSchema, request), monitor))


def units_run(result):
    return (result["warmup"] + result["units"]) * result["replications"] * len(result["runs"])


def timed(function, *arguments, clock=time.process_time, **options):
    start = clock()
    return function(*arguments, **options), clock() - start


def seconds_drawing(request):
    times, blocks = TaskTimes(schema.load(SimulateRequestSchema, request)), 200
    draws, units = Draws(times, Purpose.MEASURE, 0), 1_600
    _, seconds = timed(lambda: sum(draws.task_times(units).size for _ in range(blocks)))
    return seconds * (WARMUP + request["units"]) * REPLICATIONS / (blocks * units)


def agree(name, theirs, ours, tolerance):
    if not isclose(theirs, ours, rel_tol=tolerance):
        raise SystemExit(f"{name} is {theirs}, but lineshare has {ours}.")


def race(rule, options, seed):
    """For each program: its units a second, its cycle time, and the part of its time spent drawing."""
    request, means = document(10, options.units, rules=[rule], seed=seed), task_times(10)
    result, seconds = timed(job, request)
    (run,) = result["runs"]
    cycle_time = run["cycle_time"]["mean"]
    figures = {"lineshare": (units_run(result) / seconds, cycle_time, seconds_drawing(request) / seconds)}

    whole, shared = means, [None] * 10
    if rule == "threshold":
        assert [len(boundary["tasks"]) for boundary in run["rule_data"]] == [1] * 9
        whole, shared = (
            [*(own[:-1] for own in means[:-1]), means[-1]],
            [*(own[-1] for own in means[:-1]), None],
        )
    common = {"buffer": BUFFER, "cv": CV, "warmup": WARMUP, "seed": seed}
    theirs, seconds = timed(
        run_simpy, whole, shared, threshold=THRESHOLD, units=options.simpy_units, **common
    )
    figures["SimPy"] = (
        (WARMUP + options.simpy_units) / seconds,
        theirs.cycle_time,
        theirs.seconds_drawing / seconds,
    )
    agree("SimPy's flow time", theirs.flow_time, run["flow_time"]["mean"], 0.05)
    for busy, station in zip(theirs.busy, run["stations"], strict=True):
        agree(f"SimPy's busy time at {station['id']}", busy, station["busy"], 0.02)
    if rule == "none":
        (their_cycle_time, units, drawing), seconds = timed(run_ciw, whole, units=options.ciw_units, **common)
        figures["Ciw"] = (units / seconds, their_cycle_time, drawing / seconds)
    for name, (_, their_cycle_time, _) in figures.items():
        agree(f"{name}'s cycle time", their_cycle_time, cycle_time, 0.02)
    return figures


def print_races(options):
    """Returns the lead over SimPy under the rule threshold."""
    print("| Rule | Program | Units a second | lineshare's lead (range) | Cycle time | Time spent drawing |")
    print("|---|---|--:|--:|--:|--:|")
    leads = {}
    for rule in ("threshold", "none"):
        races = [race(rule, options, seed) for seed in range(options.repeats)]
        for name in races[0]:
            speed, cycle_time, drawing = map(median, zip(*(figures[name] for figures in races), strict=True))
            ratios = [figures["lineshare"][0] / figures[name][0] for figures in races]
            lead = f"{median(ratios):,.0f}× ({min(ratios):,.0f}–{max(ratios):,.0f})" * (name != "lineshare")
            print(f"| {rule} | {name} | {speed:,.0f} | {lead} | {cycle_time:.2f} | {drawing:.0%} |")
            leads[rule, name] = median(ratios)
    return leads["threshold", "SimPy"]


def print_sharing_and_threads(options, lead):
    cores = os.cpu_count() or 1
    many = document(10, options.units // 10, **ALL_RUNS)
    cases = {
        "One run, one thread": (document(10, options.units), 1),
        "20 runs on shared draws, one thread": (many, 1),
        f"One run, {cores} threads": (document(10, options.units), cores),
        f"20 runs on shared draws, {cores} threads": (many, cores),
    }
    speeds, results = {name: [] for name in cases}, {}
    for _ in range(options.repeats):
        for name, (request, threads) in cases.items():
            result, seconds = timed(job, request, threads, clock=time.perf_counter)
            speeds[name].append(units_run(result) / seconds)
            if results.setdefault(len(result["runs"]), result) != result:
                raise SystemExit("Threads changed the result.")
    print("\n| Job | Units a second (wall clock) | Against the first | Times the lead over SimPy |")
    print("|---|--:|--:|--:|")
    first = median(next(iter(speeds.values())))
    for name, speed in zip(speeds, map(median, speeds.values()), strict=True):
        print(f"| {name} | {speed:,.0f} | {speed / first:.2f}× | {lead * speed / first:,.0f}× |")


def time_and_memory(stations, units):
    def peak():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )

    job(document(10, 1))
    idle = peak()
    _, seconds = timed(job, document(stations, units))
    return seconds, peak() - idle, peak()


def measure_growth(options):
    sizes = [(10, options.units), (10, 10 * options.units), (100, options.units)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        # The first process compiles the kernels if need be, which takes more memory than any job.
        pool.apply(time_and_memory, (10, 1))
        return dict(zip(sizes, pool.starmap(time_and_memory, sizes, chunksize=1), strict=True))


def print_growth(growth):
    print("\n| Stations | Units | Seconds | Against the first | MB above idle | Peak MB |")
    print("|--:|--:|--:|--:|--:|--:|")
    first, _, _ = next(iter(growth.values()))
    for (stations, units), (seconds, above, peak) in growth.items():
        size = f"{stations} | {units * REPLICATIONS:,}"
        print(f"| {size} | {seconds:.2f} | {seconds / first:.1f}× | {above:.1f} | {peak:.0f} |")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--units", type=int, default=500_000, help="in each of lineshare's 10 replications")
    parser.add_argument("--simpy-units", type=int, default=50_000)
    parser.add_argument("--ciw-units", type=int, default=5_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    # First, because a child starts from its parent's peak size.
    growth = measure_growth(options)
    job(document(10, 1))
    print_sharing_and_threads(options, print_races(options))
    print_growth(growth)


if __name__ == "__main__":
    main()
