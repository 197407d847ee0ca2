"""How long recommend takes on long lines, and what its advice costs.

Lines are generated as in `benchmarks.recommend`, with loads that differ by up to 15%; the line of 200
stations is that of 50 four times over. Work may go in both directions. Times are gamma with a cv of 0.3, and
a buffer place costs 1. The target is 6% above the line's least steady-state cycle time. Each job has one
thread and all the time that it wants. "Simple" is the steady-state plan for that least cycle time under
`threshold`, with the smallest equal buffers that meet the target. With `--file`, that line is run too,
downstream only, for `--cycle-time`.
"""

import argparse
import time

import lineshare
from benchmarks.recommend import FRESH, generated_stations

PLACE_COST = 1
PATTERN = 50


def generated_line(stations):
    loads = generated_stations(1, PATTERN)
    tasks = [
        {**task, "id": f"{number}:{task['id']}", "station": f"S{number}"}
        for number in range(stations)
        for task in loads[number % PATTERN]
    ]
    return lineshare.read_line({"tasks": tasks})


def simple_cost(line, plan, target):
    for size in range(11):
        (run,) = lineshare.simulate(line, plan, rules=["threshold"], buffers=[size]).runs
        if run.cycle_time.mean <= target:
            return f"{plan.cost + PLACE_COST * sum(run.buffers):,.0f}"
    return "none meets it"


def row(name, line, target=None, direction=None):
    plan = lineshare.solve(line, direction=direction).plan
    target = target or round(1.06 * plan.cycle_time, 1)
    start = time.perf_counter()
    advice = lineshare.recommend(
        line, cycle_time=target, buffer_cost=PLACE_COST, direction=direction, time_limit=3_600
    )
    seconds = time.perf_counter() - start
    assert advice.search_finished
    (again,) = lineshare.simulate(
        advice.line, advice, rules=[advice.rule], thresholds=advice.thresholds, **FRESH
    ).runs
    figures = f"{again.cycle_time.mean:.2f} | {advice.cost:,.1f} | {simple_cost(line, plan, target)}"
    print(f"| {name} | {len(line.stations)} | {target:g} | {figures} | {seconds:.1f} |", flush=True)
    return seconds


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--file")
    parser.add_argument("--cycle-time", type=float)
    options = parser.parse_args()
    # Compiles the kernels.
    lineshare.recommend(generated_line(14), time_limit=1)
    print("| Line | Stations | Target (s) | On a new seed (s) | Cost | Simple design's cost | Seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    if options.file:
        row("From the file", lineshare.read_line(options.file), options.cycle_time)
    # The short line runs before and after, since the machine's speed drifts.
    before, long, after = (
        row("Generated", generated_line(count), direction="both") for count in (50, 200, 50)
    )
    print(f"\n200 stations take {2 * long / (before + after):.1f} times as long as 50.")


if __name__ == "__main__":
    main()
