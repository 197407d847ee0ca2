"""The frontier by the sweep, against one MIP solve per point; and the sweep's memory on large lines.

The ratio grows with the number of points, so lines of three shapes are generated, with 10 tasks a station:
loads that are random, that fall steeply along the line, and that fall gently, so that nearly every task
is worth sharing. The sweep is timed through `solve`, with the check of its plan and its explanation.

The MIP steps from one point to the next: the least cost, and then the least cycle time, below the cycle
time of the point before. SCIP solves an evenly spread sample of these steps and must agree with the sweep;
its mean time, without building the model, is multiplied by the number of points. A second MIP has an
easier job: it is told each point's cycle time, which it could not know without the sweep, and finds only
the cost.

Memory is the peak resident size of a fresh process that reads, solves and writes the request, above idle.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import time
from itertools import pairwise
from math import isclose
from statistics import mean, median

from lineshare.design.solve import solve
from lineshare.formats import schema
from lineshare.formats.solve import SolveRequestSchema, SolveResultSchema
from lineshare.model.monitor import Unmonitored

# A station's load, from its place along the line (0 to 1) and a random number (-1 to 1).
SHAPES = {
    "random": lambda place, noise: 100 + 20 * noise,
    "steep": lambda place, noise: 120 - 40 * place + 5 * noise,
    "gentle": lambda place, noise: 104 - 8 * place + 5 * noise,
}
LEAST_STEP = 1e-4


def frontier_line(shape, stations, seed):
    rng, tasks = random.Random(seed), []
    for station in range(stations):
        weights = [rng.uniform(2, 20) for _ in range(10)]
        scale = SHAPES[shape](station / stations, rng.uniform(-1, 1)) / sum(weights)
        tasks += [
            {"id": f"{station}.{number}", "time": round(weight * scale, 2), "station": f"S{station}"}
            for number, weight in enumerate(weights)
        ]
    return {"tasks": tasks}


def frontier_request(shape, stations, seed):
    return schema.load(SolveRequestSchema, {"line": frontier_line(shape, stations, seed), "goal": "frontier"})


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def point_by_mip(line, least_cycle_time, most_cycle_time):
    """The cost and cycle time of the cheapest point in this range, and the seconds that SCIP took."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    cycle_time = solver.NumVar(least_cycle_time, most_cycle_time, "")
    received, cost = 0, []
    for tasks in line.station_tasks:
        taken = [solver.BoolVar("") for _ in tasks]
        for earlier, later in pairwise(taken):
            solver.Add(earlier <= later)
        passed = solver.NumVar(0, solver.infinity(), "")
        solver.Add(passed <= sum(task.time * flag for task, flag in zip(tasks, taken, strict=True)))
        solver.Add(sum(task.time for task in tasks) + received - passed <= cycle_time)
        cost += [task.cost_if_shared * flag for task, flag in zip(tasks, taken, strict=True)]
        received = passed
    solver.Add(received == 0)
    # Costs are multiples of 0.01, so a cheaper plan always wins.
    solver.Minimize(100 * most_cycle_time * solver.Sum(cost) + cycle_time)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    _, seconds = timed(solver.Solve, parameters)
    return solver.Sum(cost).solution_value(), cycle_time.solution_value(), seconds


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def large_frontier(stations, seed):
    idle = peak_megabytes()
    result, seconds = timed(solve, frontier_request("gentle", stations, seed), Unmonitored())
    return len(schema.dump(SolveResultSchema, result)["frontier"]), seconds, peak_megabytes() - idle


def compare_with_mip(shape, sample, seed):
    request = frontier_request(shape, 100, seed)
    runs = [timed(solve, request, Unmonitored()) for _ in range(11)]
    points, sweep_seconds = runs[0][0].frontier, median(seconds for _, seconds in runs)
    steps = [(a, b) for a, b in pairwise(points) if a.cycle_time - b.cycle_time > 2 * LEAST_STEP]
    mip_times, told_times = [], []
    for previous, point in steps[:: max(1, len(steps) // sample)]:
        cost, cycle_time, seconds = point_by_mip(request.line, 0, previous.cycle_time - LEAST_STEP)
        if not (
            isclose(cost, point.cost, abs_tol=1e-3) and isclose(cycle_time, point.cycle_time, abs_tol=1e-2)
        ):
            raise SystemExit(f"The MIP finds {cost, cycle_time} where the sweep has {point}.")
        mip_times.append(seconds)
        told = point.cycle_time + LEAST_STEP
        told_times.append(point_by_mip(request.line, told, told)[2])
    mip_seconds = mean(mip_times) * len(points)
    print(
        f"| {shape} | {len(points)} | {1000 * sweep_seconds:.1f} ms | {mip_seconds:.1f} s "
        f"| {len(mip_times)} | {mip_seconds / sweep_seconds:,.0f} "
        f"| {mean(told_times) * len(points) / sweep_seconds:,.0f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=20, help="frontier points that the MIP solves")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    # First, while this process is small: a child inherits its peak size.
    print("| Stations | Tasks | Points | Seconds | MB above idle |\n|---|---|---|---|---|")
    for stations in (1_000, 2_000):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            count, seconds, megabytes = pool.apply(large_frontier, (stations, options.seed))
        print(f"| {stations:,} | {10 * stations:,} | {count:,} | {seconds:.2f} | {megabytes:.0f} |")

    print("\n| 100 stations, 1,000 tasks | Points | Sweep | MIP, all points (extrapolated) ", end="")
    print("| Points sampled | Ratio | Ratio to the MIP that is told the cycle times |")
    print("|---|---|---|---|---|---|---|")
    for shape in SHAPES:
        compare_with_mip(shape, options.sample, options.seed)


if __name__ == "__main__":
    main()
