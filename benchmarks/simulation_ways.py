"""Every way of sharing work on the lines of the recommend benchmark, with people, WIP and training.

Each figure is a mean over the lines. The rules with buffers have 2 places at every boundary, and are run a
second time at equal WIP: held to one unit a worker, as a brigade is. `threshold` runs the default plan.
"""

import argparse
from collections import defaultdict
from statistics import mean

import lineshare
from benchmarks.recommend import BUFFER, CVS, generated_stations

RULES = ("none", "threshold", "bucket_brigade", "craft", "floater", "chain", "rotation")


def runs_by_way(lines, cv, units):
    """For each way, the pairs of its run and its run at equal WIP."""
    found = defaultdict(list)
    for number in range(lines):
        line = {"tasks": [task for tasks in generated_stations(number) for task in tasks]}
        setting = {"cv": cv, "buffers": [BUFFER], "units": units, "replications": 2}
        result = lineshare.simulate(line, rules=RULES, **setting)
        limited = {run.rule: run for run in result.equal_wip_runs}
        for run in result.runs:
            found[f"`{run.rule}`"].append((run, limited.get(run.rule, run)))
        (run,) = lineshare.simulate(line, rules=["bucket_brigade"], takeover="instant", **setting).runs
        found["`bucket_brigade`, `instant`"].append((run, run))
    return found


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--lines", type=int, default=20)
    parser.add_argument("--units", type=int, default=10_000, help="in each of two replications")
    options = parser.parse_args()
    print(
        "| cv | Rule | People | Tasks to learn | Cycle time | WIP "
        "| Units per hour and head | Cycle time at equal WIP |"
    )
    print(f"|--:|---|{'--:|' * 6}")
    for cv in CVS:
        for way, pairs in runs_by_way(options.lines, cv, options.units).items():
            rows = [
                (
                    r.heads,
                    r.training.tasks,
                    r.cycle_time.mean,
                    r.wip.mean,
                    r.output_per_head.mean,
                    e.cycle_time.mean,
                )
                for r, e in pairs
            ]
            cells = (
                f"{mean(column):.{digits}f}"
                for column, digits in zip(zip(*rows, strict=True), (0, 0, 2, 1, 2, 2), strict=True)
            )
            print(f"| {cv} | {way} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
