"""Lines whose times depend on the worker (ALWABP-2), against the values of Borba and Ritt (2014).

Set LINESHARE_ALWABP_DIR to a folder with the cases of Chaves, Miralles and Lorena (2007) and `best.csv`,
whose columns are file, best_known and lower_bound. Each case goes from its file to JSON through `solve`,
on one thread and with the solvers loaded. A plan below a published bound, or a bound above a published plan,
ends the run. Sharing is tried on every nth case, and held against the run without it.
"""

import argparse
import csv
import multiprocessing
import os
from functools import partial
from pathlib import Path
from statistics import mean

import lineshare
from benchmarks.frontier import timed
from lineshare.design.solve import warm_up


def run(time_limit, fields, case):
    line = lineshare.read_line(case["path"])
    result, seconds = timed(partial(lineshare.solve, line, time_limit=time_limit, **fields))
    best, cycle_time = float(case["best_known"]), result.plan.cycle_time
    if result.bound > best + 1e-6 or (fields and cycle_time < float(case["lower_bound"]) - 1e-6):
        raise ValueError(
            f"{case}: plan {cycle_time} and bound {result.bound} contradict the published values."
        )
    return cycle_time / best - 1, result.status == "optimal", seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--every", type=int, default=1, help="take every nth case")
    parser.add_argument("--share-every", type=int, default=7, help="0 for no runs with sharing")
    parser.add_argument("--families", default="roszieg,heskia,tonge,wee-mag")
    parser.add_argument("--processes", type=int, default=2)
    options, folder = parser.parse_args(), Path(os.environ["LINESHARE_ALWABP_DIR"])
    with (folder / "best.csv").open() as file:
        cases = [row | {"path": folder / row["file"]} for row in csv.DictReader(file)]
    warm_up(quick_only=False)
    print(
        "| Family | Cases | At the best known | Proven | Mean gap | Mean time (s) | Output that "
        "sharing adds | Least |"
    )
    print("|---|---|---|---|---|---|---|---|")
    with multiprocessing.get_context("fork").Pool(options.processes) as pool:
        for family in options.families.split(","):
            own = [case for case in cases if case["file"].startswith(family)][:: options.every]
            runs = pool.map(partial(run, options.time_limit, {"max_shared_tasks": 0}), own, 1)
            sample = own[:: options.share_every] if options.share_every else []
            shared = pool.map(partial(run, options.time_limit, {}), sample, 1)
            pairs = zip(runs[:: options.share_every or 1], shared, strict=False)
            gains = [(1 + whole[0]) / (1 + own[0]) - 1 for whole, own in pairs]
            added = f"{mean(gains):.1%} on {len(gains)} cases | {min(gains):.1%}" if gains else "|"
            gaps, proofs, seconds = zip(*runs, strict=True)
            print(
                f"| {family.title()} | {len(own)} | {sum(gap < 1e-9 for gap in gaps)} | "
                f"{sum(proofs)} | {mean(gaps):.2%} "
                f"| {mean(seconds):.1f} | {added} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
