"""Real lines in a free order, against plans that are known to exist, and a new line with a limit on strain.

The cases are those of tests/design/rebalancing.jsonl. Each goes from its JSON through `solve`, on one thread
and with the solvers loaded. A bound that is worse than a known plan ends the run.
"""

import argparse
import json
import random
from functools import partial
from pathlib import Path

import lineshare
from benchmarks.frontier import timed
from lineshare.design.solve import warm_up

CASES = Path(__file__).parents[1] / "tests" / "design" / "rebalancing.jsonl"
FIGURES = {"min_cost": "cost", "min_cycle_time": "cycle_time", "min_operators": "operators"}


def strained_line(seed, task_count=210, station_count=30):
    """A request for a new line whose limit on strain is 35% above the mean. A few tasks have most of it."""
    rng = random.Random(seed)
    tasks = [
        {
            "id": f"T{number}",
            "time": round(rng.uniform(2, 14), 1),
            "strain": rng.choice([0, 0, 1, 2, 3, 8]),
            "predecessors": [
                f"T{other}" for other in range(max(0, number - 6), number) if rng.random() < 0.3
            ],
        }
        for number in range(task_count)
    ]
    limit = 1.35 * sum(task["strain"] for task in tasks) / station_count
    return {"line": {"tasks": tasks}, "station_count": station_count, "max_strain": limit}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--only", default="", help="the cases whose names hold this")
    options = parser.parse_args()
    warm_up(quick_only=False)
    print("| Case | Figure | Known | Found | Over known | Bound | Method | Seconds |")
    print("|---|---|--:|--:|--:|--:|---|--:|")
    for case in map(json.loads, CASES.read_text().splitlines()):
        if options.only not in case["name"]:
            continue
        result, seconds = timed(partial(lineshare.solve, case["request"], time_limit=options.time_limit))
        name, plan = FIGURES[case["request"]["goal"]], result.plan
        known = case["reachable"][name]
        found = sum(each.operators for each in plan.stations) if name == "operators" else getattr(plan, name)
        if result.bound > known * (1 + 1e-5):
            raise ValueError(f"{case['name']}: the bound of {result.bound} contradicts a plan of {known}.")
        print(
            f"| `{case['name']}` | {name.replace('_', ' ')} | {known:,.5g} | {found:,.5g} "
            f"| {found / known:.3f} | {result.bound:,.5g} | `{result.method}` | {seconds:.1f} |",
            flush=True,
        )
    print("\n| New line with strain | Over the ideal | With no task shared |\n|---|--:|--:|")
    for seed in range(1, 4) if options.only in "strain" else ():
        plans = [
            lineshare.solve(strained_line(seed), time_limit=options.time_limit, max_shared_tasks=most).plan
            for most in (None, 0)
        ]
        print(f"| Seed {seed} |", *(f"{1 / plan.efficiency - 1:.2%} |" for plan in plans), flush=True)


if __name__ == "__main__":
    main()
