"""What the default thresholds lose against tuned ones, on generated lines.

A line has 2 to 8 stations of 2 to 5 tasks, with loads within 30% of 60, and a cv from 0 to 1.
It runs its min_cycle_time plan. Both sets of thresholds are measured on units that the tuning never saw.
"""

import argparse
import random
from dataclasses import replace
from statistics import mean
from unittest.mock import patch

import lineshare
from lineshare.simulation import simulate
from lineshare.simulation.tuning import TUNING

RULES = ("threshold", "workload")
BUFFERS = (0, 1, 2, 3, 4, 8, None)
KINDS = ("plain", "operators", "stops and helpers", "WIP limit")


def generated_request(kind, rng):
    count, tasks, stations = rng.randint(2, 8), [], []
    for index in range(count):
        station = {"id": f"S{index}", "operators": rng.randint(1, 3) if kind == "operators" else 1}
        if kind == "stops and helpers" and rng.random() < 0.5:
            station |= {"mtbf": 3_000, "mttr": 150}
        weights = [rng.uniform(1, 4) for _ in range(rng.randint(2, 5))]
        work = 60 * station["operators"] * rng.uniform(0.7, 1.3)
        stations.append(station)
        tasks += [
            {
                "id": f"{index}.{number}",
                "time": round(work * weight / sum(weights), 1),
                "station": f"S{index}",
            }
            for number, weight in enumerate(weights)
        ]
    line = {"tasks": tasks, "stations": stations, "away_factor": 1.2 if kind == "stops and helpers" else 1}
    wip_limit = rng.randint(count, 2 * count) if kind == "WIP limit" else None
    return {"line": line, "cv": rng.choice([0, 0.1, 0.3, 0.3, 0.5, 1]), "wip_limit": wip_limit}


def losses(kind, lines, tuning_units, buffers=BUFFERS):
    """By rule and buffer size, the relative loss on each of so many lines whose plan shares a task."""
    rng, found = random.Random(kind), []
    while len(found) < lines:
        request = generated_request(kind, rng) | {"rules": RULES, "buffers": buffers, "replications": 2}
        default = lineshare.simulate(**request, units=10_000)
        if default.runs[0].rule_data:
            with patch.object(simulate, "TUNING", replace(TUNING, units=tuning_units)):
                tuned = lineshare.simulate(**request, units=10_000, tune_thresholds=True)
            pairs = zip(default.runs, tuned.runs, strict=True)
            found.append([own.cycle_time.mean / best.cycle_time.mean - 1 for own, best in pairs])
    keys = [(rule, size) for rule in RULES for size in buffers]
    return dict(zip(keys, zip(*found, strict=True), strict=True))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--lines", type=int, default=14, help="of each kind")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--tuning-units", type=int, default=4_000, help=f"a request gets {TUNING.units:,}")
    options = parser.parse_args()
    sizes = ["unlimited" if size is None else str(size) for size in BUFFERS]
    print(f"| Lines | Rule | {' | '.join(sizes)} | Worst line |\n|---|---|{'--:|' * (len(sizes) + 1)}")
    for kind in options.kinds:
        found = losses(kind, options.lines, options.tuning_units)
        for rule in RULES:
            own = [found[rule, size] for size in BUFFERS]
            cells = [*(f"{mean(each):.2%}" for each in own), f"{max(map(max, own)):.1%}"]
            print(f"| {kind} | `{rule}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
