"""Scholl's line balancing sets: lineshare against his workbook of 2010, beside two peers, and with sharing.

Set LINESHARE_SALBP_DIR to the folder of the data (see salbp_cases.py). Each case goes from JSON to JSON
through `solve`, which checks its plan, on one thread and with the solvers already loaded. A plan below
a published bound, or a bound above a published plan, ends the run. The peers and the runs with 1, 2 and 3
shared tasks take every nth case of the lists. Sharing's gain is over the balance in Scholl's workbook.
"""

import argparse
import multiprocessing
from functools import partial
from statistics import mean, median
from typing import NamedTuple

from benchmarks.frontier import timed
from benchmarks.large_line import answered
from benchmarks.salbp_cases import cases, data_folder, graph_line
from lineshare.design.solve import warm_up

PARTS = ("salbp1", "salbp2", "sharing")


class Run(NamedTuple):
    figure: float | None
    is_proven: bool
    seconds: float


def by_lineshare(time_limit, most_shared, case):
    limit = {} if most_shared is None else {"max_shared_tasks": most_shared}
    result, seconds = timed(
        answered, {"line": graph_line(case.graph), "time_limit": time_limit, **case.fields, **limit}
    )
    figure = len(result["plan"]["stations"]) if case.problem == 1 else result["plan"]["cycle_time"]
    if result["bound"] > case.published_value or (most_shared == 0 and figure < case.published_bound):
        raise ValueError(
            f"{case}: plan {figure} and bound {result['bound']} contradict the published values."
        )
    return Run(figure, result["status"] == "optimal", seconds)


def by_peer(time_limit, peer, case):
    (figure, is_proven), seconds = timed(peer, graph_line(case.graph), case, time_limit)
    return Run(figure, is_proven, seconds)


def print_header(*columns):
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def print_classic_row(name, runs):
    reached = sum(run.figure is not None and run.figure <= case.published_value for case, run in runs.items())
    seconds = [run.seconds for run in runs.values()]
    print(
        f"| {name} | {len(runs)} | {reached} | {sum(run.is_proven for run in runs.values())} "
        f"| {median(seconds):.2f} | {mean(seconds):.2f} | {max(seconds):.2f} |",
        flush=True,
    )


def classic(problem, options, run_all):
    from benchmarks.salbp_peers import PEERS

    chosen = cases(problem)[:: options.every]
    runs = run_all(partial(by_lineshare, options.time_limit, 0), chosen)
    print_header(
        f"SALBP-{problem}",
        "Cases",
        "At Scholl's value or better",
        "Proven",
        "Median s",
        "Mean s",
        "Longest s",
    )
    print_classic_row("lineshare", runs)
    if options.peers_every:
        sample = chosen[:: options.peers_every]
        print_classic_row("lineshare, on the sample", {case: runs[case] for case in sample})
        for name, peer in PEERS.items():
            print_classic_row(name, run_all(partial(by_peer, options.time_limit, peer), sample))
    for label, sign in (("Worse than Scholl's workbook", 1), ("Better than Scholl's workbook", -1)):
        listed = [
            f"{case} ({run.figure:g} against {case.published_value})"
            for case, run in runs.items()
            if sign * (run.figure - case.published_value) > 0
        ]
        print(f"\n{label}: {', '.join(listed) or 'none'}.")


def sharing(options, run_all):
    chosen = cases(2)[:: options.every]
    times = {case.graph: [task["time"] for task in graph_line(case.graph)["tasks"]] for case in chosen}

    def ideal(case):
        return sum(times[case.graph]) / case.given

    def count_ideal(runs):
        return sum(run.figure <= ideal(case) * (1 + 1e-9) for case, run in runs.items())

    def print_row(name, runs):
        gains = [case.published_value / run.figure - 1 for case, run in runs.items()]
        print(
            f"| {name} | {len(runs)} | {sum(gain > 1e-9 for gain in gains)} | {mean(gains):.2%} "
            f"| {max(gains):.1%} | {count_ideal(runs)} | {sum(run.is_proven for run in runs.values())} "
            f"| {median(run.seconds for run in runs.values()):.2f} |",
            flush=True,
        )

    print_header(
        "Shared tasks",
        "Cases",
        "Faster",
        "Mean gain in output",
        "Largest",
        "At the ideal",
        "Proven",
        "Median s",
    )
    sample = chosen[:: options.sharing_every]
    for most_shared in (1, 2, 3):
        print_row(
            f"at most {most_shared}", run_all(partial(by_lineshare, options.time_limit, most_shared), sample)
        )
    free = run_all(partial(by_lineshare, options.time_limit, None), chosen)
    print_row("any number, on the sample", {case: free[case] for case in sample})
    print_row("any number", free)

    fitting = [case for case in chosen if max(times[case.graph]) <= ideal(case)]
    at_once = run_all(partial(by_lineshare, 1e-9, None), fitting)
    longest = max(run.seconds for run in at_once.values())
    print(
        f"\nWith no time to search, the ideal is reached in {count_ideal(at_once)} of the {len(fitting)} "
        f"cases whose longest task fits within it, in at most {1000 * longest:.0f} ms."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--every", type=int, default=1, help="take every nth case")
    parser.add_argument("--peers-every", type=int, default=11, help="and every nth of those; 0 for no peers")
    parser.add_argument("--sharing-every", type=int, default=5, help="and every nth of those")
    parser.add_argument("--processes", type=int, default=1, help="cases at a time, each on one thread")
    options = parser.parse_args()
    if data_folder() is None:
        parser.error("Set LINESHARE_SALBP_DIR to the folder of Scholl's data.")
    warm_up(quick_only=False)
    with multiprocessing.get_context("fork").Pool(options.processes) as pool:

        def run_all(function, chosen):
            return dict(zip(chosen, pool.map(function, chosen, chunksize=1), strict=True))

        for part in options.parts:
            if part == "sharing":
                sharing(options, run_all)
            else:
                classic(int(part[-1]), options, run_all)


if __name__ == "__main__":
    main()
