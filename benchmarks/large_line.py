"""Search on large generated lines: a plan and a bound within the time limit, and the memory it takes.

Each task follows up to three of the 40 before it, and takes 1 to 60 s in tenths of a second. A running line
has its tasks dealt out to the stations in order, about evenly. Each request runs in a fresh process through
`solve`, which checks the plan; the seconds include reading the request and writing the result, but not
loading the solvers. Memory is the process's peak resident size.
"""

import argparse
import multiprocessing
import random

from benchmarks.frontier import peak_megabytes, timed
from lineshare.design.solve import solve, warm_up
from lineshare.formats import schema
from lineshare.formats.solve import SolveRequestSchema, SolveResultSchema
from lineshare.model.monitor import Unmonitored


def generated_line(task_count, station_count=None, seed=1):
    rng, tasks = random.Random(seed), []
    for number in range(task_count):
        earlier = range(max(0, number - 40), number)
        predecessors = rng.sample(earlier, min(len(earlier), rng.randint(0, 3)))
        tasks.append({"id": number, "time": rng.randint(10, 600) / 10, "predecessors": predecessors})
    if station_count:
        load, done = sum(task["time"] for task in tasks) / station_count, 0
        for task in tasks:
            station = int((done + task["time"] * rng.random()) / load)
            task |= {"station": f"S{station + 1}", "move_cost": round(task["time"] / 4, 1)}
            done += task["time"]
    return {"tasks": tasks}


def requests(task_count):
    """By name: whether the line is running, and the request's fields."""
    stations, whole = task_count // 10, {"max_shared_tasks": 0}
    crowded = min(task_count // 3, 1_500)
    return {
        "new line, fewest stations, no sharing": (
            False,
            {"goal": "min_stations", "cycle_time": 91.5 * task_count / 3 / crowded, **whole},
        ),
        "new line, fastest, no sharing": (False, {"station_count": crowded, **whole}),
        "new line, fastest, 3 shared": (False, {"station_count": stations, "max_shared_tasks": 3}),
        "new line, fastest": (False, {"station_count": stations}),
        "running line, both directions": (True, {"direction": "both"}),
        "running line, resequence": (True, {"layout": "resequence", "direction": "both"}),
        "running line, rebalance, no sharing": (True, {"layout": "rebalance", **whole}),
        "running line, rebalance, frontier": (True, {"layout": "rebalance", "goal": "frontier"}),
    }


def answered(document):
    return schema.dump(SolveResultSchema, solve(schema.load(SolveRequestSchema, document), Unmonitored()))


def measure(name, task_count, time_limit):
    is_running, fields = requests(task_count)[name]
    line = generated_line(task_count, task_count // 10 if is_running else None)
    warm_up(quick_only=False)
    result, seconds = timed(answered, {"line": line, "time_limit": time_limit, **fields})
    plan = result["plan"]
    figure = len(plan["stations"]) if fields.get("goal") == "min_stations" else plan["cycle_time"]
    return (
        f"| {name} | {result['status']} | {figure:.6g} | {result['bound']:.6g} | {plan['cost']:,.0f} "
        f"| {seconds:.1f} | {seconds / time_limit:.0%} | {peak_megabytes():.0f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, default=1_000)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    print(f"| {options.tasks:,} tasks | Status | Figure | Bound | Cost | Seconds | Of the limit | Peak MB |")
    print("|---|---|---|---|---|---|---|---|")
    for name in requests(options.tasks):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(measure, (name, options.tasks, options.time_limit)), flush=True)


if __name__ == "__main__":
    main()
