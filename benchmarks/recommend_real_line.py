"""Recommend on the real line of benchmarks.real_line, with times of cv 0.25 and the default limits.

The steady-state plan is simulated with the line's own buffers, under the best of the default rules. Recommend
then gets a target 3% shorter than that, and one that lies just below the steady-state cycle time. Each design
is simulated again, on a seed that recommend never saw.
"""

import time

import lineshare
from benchmarks.real_line import CASE

CV, OTHER_SEED = 0.25, 987


def main():
    request = {name: value for name, value in CASE["request"].items() if name != "layout"}
    plan = lineshare.solve(request).plan
    runs = lineshare.simulate(request["line"], plan, cv=CV, seed=OTHER_SEED).runs
    steady = min(runs, key=lambda run: run.cycle_time.mean)
    print(
        "| Design | Target (s) | Met | Simulated again (s) | Cost | Buffer places | Seconds "
        "|\n|---|---|---|---|---|---|---|"
    )
    print(
        f"| Steady-state plan of {plan.cycle_time:.2f} s | | | {steady.cycle_time.mean:.2f} | "
        f"{plan.cost:,.0f} | {sum(steady.buffers)} | |"
    )
    reasons = []
    for target in (round(0.97 * steady.cycle_time.mean, 1), round(0.99 * plan.cycle_time, 1)):
        started = time.monotonic()
        result = lineshare.recommend(request, cv=CV, cycle_time=target)
        seconds = time.monotonic() - started
        design = {"rules": [result.rule], "thresholds": result.thresholds}
        again = lineshare.simulate(result.line, result.plan, cv=CV, seed=OTHER_SEED, **design).runs[0]
        print(
            (
                f"| recommend | {target} | {'yes' if result.target_met else 'no'} | "
                f"{again.cycle_time.mean:.2f} | {result.cost:,.0f} | {sum(result.buffers)} | {seconds:.0f} |"
            ),
            flush=True,
        )
        reasons += [warning for warning in result.warnings if "is not met" in warning]
    print("", *reasons, sep="\n")


if __name__ == "__main__":
    main()
