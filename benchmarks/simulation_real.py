"""The simulator raced against SimPy on a line with operators, stops and models, and its memory.

The line has 10 stations of 5 gamma tasks with cv 0.5, 1 to 3 operators each, and buffers of 2. Every place
stops for 5% of its working time. Two models come in random order. One task is shared at every boundary, under
the rule threshold, and takes 20% longer at its helper.

In each repeat lineshare does the whole job, from the request's JSON to the result's, and then SimPy does the
same run with fewer units; both on one core, by the wall clock, warm-up included. The benchmark fails unless
they agree.
"""

import argparse
import multiprocessing
import resource
import sys
from statistics import mean, median

from benchmarks.simulation import (
    BUFFER,
    CV,
    REPLICATIONS,
    STATIONS,
    WARMUP,
    agree,
    job,
    task_times,
    timed,
    units_run,
)
from benchmarks.simulation_real_model import Station, run_simpy

OPERATORS = (1, 2, 1, 3, 1, 2, 1, 1, 2, 1)
MTBF, MTTR, AWAY_FACTOR = 5_700, 300, 1.2
MIX = {"base": 0.7, "plus": 0.3}
PLUS = (1.5, 1, 0.6, 1, 1.2)
"""The second model's time for each of a station's tasks, over the first's."""


def times_by_model():
    """By station, task and model."""
    return [
        [(time * count, time * count * plus) for time, plus in zip(own, PLUS, strict=True)]
        for own, count in zip(task_times(STATIONS), OPERATORS, strict=True)
    ]


def document(units, seed=0, replications=REPLICATIONS):
    tasks = [
        {"id": f"{at}.{number}", "model_times": dict(zip(MIX, times, strict=True)), "station": f"S{at}"}
        for at, own in enumerate(times_by_model())
        for number, times in enumerate(own)
    ]
    plan = [{"id": f"S{at}", "tasks": []} for at in range(STATIONS)]
    for index, task in enumerate(tasks):
        at, number = divmod(index, len(PLUS))
        sides = plan[at : at + 1 + (number == len(PLUS) - 1)]
        for station in sides:
            station["tasks"].append({"id": task["id"], "share": 1 / len(sides)})
    line = {
        "tasks": tasks,
        "stations": [
            {"id": f"S{at}", "operators": count, "buffer": BUFFER, "mtbf": MTBF, "mttr": MTTR}
            for at, count in enumerate(OPERATORS)
        ],
        "models": [{"id": model, "demand": part} for model, part in MIX.items()],
        "away_factor": AWAY_FACTOR,
    }
    length = {"units": units, "warmup": WARMUP, "replications": replications, "seed": seed}
    return {
        "line": line,
        "plan": {"stations": plan},
        "rules": ["threshold"],
        "sequence": "random",
        "cv": CV,
        **length,
    }


def simpy_run(run, units, seed):
    times = times_by_model()
    stations = [
        Station(own[:-1], own[-1], count, threshold)
        for own, count, threshold in zip(times, OPERATORS, run["thresholds"], strict=False)
    ]
    stations.append(Station(times[-1], None, OPERATORS[-1], None))
    line = {"mix": list(MIX.values()), "buffer": BUFFER, "mtbf": MTBF, "mttr": MTTR, "away": AWAY_FACTOR}
    return run_simpy(stations, **line, cv=CV, warmup=WARMUP, units=units, seed=seed)


def print_race(options):
    ours, theirs, runs, models, drawing = [], [], [], [], []
    for seed in range(options.repeats):
        result, seconds = timed(job, document(options.units, seed, options.replications))
        ours.append(units_run(result) / seconds)
        runs += result["runs"]
        measured, seconds = timed(simpy_run, runs[-1], options.simpy_units, seed)
        theirs.append((WARMUP + options.simpy_units) / seconds)
        models.append(measured)
        drawing.append(measured.seconds_drawing / seconds)
    cycle_times = mean(run["cycle_time"]["mean"] for run in runs), mean(m.cycle_time for m in models)
    agree("SimPy's cycle time", cycle_times[1], cycle_times[0], 0.01)
    agree("SimPy's flow time", mean(m.flow_time for m in models), runs[0]["flow_time"]["mean"], 0.02)
    for index, station in enumerate(runs[0]["stations"]):
        agree(
            f"SimPy's busy time at {station['id']}",
            mean(m.busy[index] for m in models),
            station["busy"],
            0.02,
        )
    leads = [one / other for one, other in zip(ours, theirs, strict=True)]
    lead = f"{median(leads):.0f}× ({min(leads):.0f}–{max(leads):.0f})"
    print("| Program | Units a second | lineshare's lead (range) | Mean cycle time | Time spent drawing |")
    print("|---|--:|--:|--:|--:|")
    print(f"| lineshare | {median(ours):,.0f} |  | {cycle_times[0]:.2f} |  |")
    print(f"| SimPy | {median(theirs):,.0f} | {lead} | {cycle_times[1]:.2f} | {median(drawing):.0%} |")


def peak_megabytes(units):
    job(document(units))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--units", type=int, default=200_000, help="in each of lineshare's replications")
    parser.add_argument("--replications", type=int, default=REPLICATIONS)
    parser.add_argument("--simpy-units", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()
    sizes = [options.units // 10, options.units, 10 * options.units]
    # First, because a child starts from its parent's peak size. The first child compiles, if need be.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        _, *peaks = pool.map(peak_megabytes, [1, *sizes], chunksize=1)
    job(document(1))
    print_race(options)
    print("\n| Units | Peak MB |\n|--:|--:|")
    for units, peak in zip(sizes, peaks, strict=True):
        print(f"| {units * REPLICATIONS:,} | {peak:.0f} |")


if __name__ == "__main__":
    main()
