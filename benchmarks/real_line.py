"""A real line of 30 stations and 210 tasks, and one of ten such lines end to end.

It has three models with a limit on their loads, stops, equipment, groups, a helper's extra and a least share.
Each request runs in a fresh process, on one thread, with the default time limit and the solvers loaded.
"""

import json
import multiprocessing
import re
import resource
from pathlib import Path

from benchmarks.frontier import timed
from benchmarks.large_line import answered
from lineshare.design.solve import warm_up

CASE = json.loads((Path(__file__).parents[1] / "tests/design/large_real_line.json").read_text())


def repeated(line, times):
    """Copies of the line, one behind the other."""
    copies = [json.loads(re.sub(r'"([TS]\d+)"', rf'"\1.{n}"', json.dumps(line))) for n in range(times)]
    lists = ("tasks", "stations", "together", "apart")
    return line | {name: [item for copy in copies for item in copy[name]] for name in lists}


def measure(request):
    warm_up(quick_only=False)
    result, seconds = timed(answered, request)
    return result, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    request, target = CASE["request"], {"goal": "min_cost", "cycle_time": CASE["target"]}
    long_line = request | {"line": repeated(request["line"], 10)}
    requests = {
        "Least cycle time, `keep`": request,
        f"Least cost at {CASE['target']} s, `keep`": request | target,
        "Least cycle time, `rebalance`": request | {"layout": "rebalance"},
        "Ten times the size, `keep`": long_line,
        "Ten times the size, `rebalance`": long_line | {"layout": "rebalance"},
    }
    print(f"A MIP gives {CASE['cycle_time']} s, and a cost of {CASE['cost_at_target']:,} at the target.\n")
    print(
        "| Request | Cycle time (s) | Cost | Status | Seconds | Peak memory (MB) |\n|---|---|---|---|---|---|"
    )
    with multiprocessing.get_context("spawn").Pool(2, maxtasksperchild=1) as pool:
        for name, (result, seconds, megabytes) in zip(
            requests, pool.imap(measure, requests.values()), strict=True
        ):
            plan = result["plan"]
            print(
                (
                    f"| {name} | {plan['cycle_time']:.3f} | {plan['cost']:,.0f} | {result['status']} | "
                    f"{seconds:.1f} | {megabytes:.0f} |"
                ),
                flush=True,
            )


if __name__ == "__main__":
    main()
