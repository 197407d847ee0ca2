"""One side of `against`: reads jobs as lines of JSON, and answers each with its CPU time and its figures.

It uses only the public API, so that it runs with any release.
"""

import json
import sys
import time

import lineshare


def figures_of(job, result):
    """Whether the answer is final, and the figures that the goal fixes; lower is better."""
    if job["function"] == "simulate":
        return True, [run.cycle_time.mean for run in result.runs]
    if result.frontier:
        figures = [figure for point in result.frontier for figure in (point.cost, point.cycle_time)]
    elif job["fields"].get("goal") == "min_stations":
        figures = [len(result.plan.stations)]
    else:
        figures = [result.plan.cycle_time]
    return result.status == "optimal", figures


def main():
    print(json.dumps(lineshare.__file__), flush=True)
    for job in map(json.loads, sys.stdin):
        function, start = getattr(lineshare, job["function"]), time.process_time()
        for _ in range(job["repeats"]):
            result = function(job["line"], **job["fields"])
        seconds = time.process_time() - start
        is_proven, figures = figures_of(job, result)
        print(json.dumps({"seconds": seconds, "is_proven": is_proven, "figures": figures}), flush=True)


if __name__ == "__main__":
    main()
