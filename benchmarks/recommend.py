"""What recommend gains over simple designs of the same cost.

Lines are generated: 4 to 8 stations of 3 to 6 tasks. Half are perfectly balanced; in the others the loads
differ by up to 15%. A task costs its time to share or move. Times are gamma, at each of three cvs.

The simple designs have buffers of 2: no sharing; the steady-state min_cycle_time plan under `threshold`
with its defaults; and the last tasks that come nearest to 30% of each station, under the same rule. For
each, recommend gets its cost as the budget.

There are two settings. With free buffers, recommend may use no more than 2 places either, so all that it
gains comes from what it shares and how; against a design that costs nothing it can only draw. With priced
buffers, every design pays for its places (by default a tenth of a station's load each), and recommend may
spend its budget on tasks or on up to 10 places at a boundary.

Every design is then simulated on a seed that recommend never saw, with common random numbers. "Worse"
counts the cases where recommend's 95% interval lies wholly above the simple design's.
"""

import argparse
import random
import time
from itertools import pairwise
from statistics import mean
from typing import NamedTuple

from lineshare.kinds import KINDS
from lineshare.model.monitor import Unmonitored

CVS = (0.3, 0.6, 1.0)
BUFFER = 2
MOST_PRICED_PLACES = 10
SHARED_PART = 0.3
FRESH = {"seed": 2_006, "units": 20_000}
SIMPLE_DESIGNS = ("No sharing", "Steady-state plan", "30% of each station")


class Figures(NamedTuple):
    cost: float
    cycle_time: dict


class Case(NamedTuple):
    name: str
    cv: float
    pairs: dict[str, tuple[Figures, Figures]]
    """For each simple design, its figures and recommend's."""
    seconds: list[float]
    unfinished: int


def job(name, **document):
    kind = KINDS[name]
    return kind.dump(kind.run(kind.load(document), Unmonitored()))


def generated_stations(number, count=None):
    rng, stations = random.Random(number), []
    for station in range(count or 4 + number // 2 % 5):
        load = 600 if number % 2 == 0 else rng.randint(510, 690)
        edges = [0, *sorted(rng.sample(range(30, load - 29, 30), rng.randint(2, 5))), load]
        edges[1:-1] = [edge + rng.randint(-9, 9) for edge in edges[1:-1]]
        stations.append(
            [
                {"id": f"{station + 1}.{index + 1}", "time": (end - start) / 10, "station": f"S{station + 1}"}
                for index, (start, end) in enumerate(pairwise(edges))
            ]
        )
    return stations


def rule_of_thumb(stations):
    plan, passed = [], []
    for tasks in stations:
        times = [task["time"] for task in tasks]
        cut = min(range(1, len(tasks)), key=lambda cut: abs(sum(times[cut:]) - SHARED_PART * sum(times)))
        own = [{"id": task["id"], "share": 1} for task in tasks]
        plan.append({"id": tasks[0]["station"], "tasks": passed + own})
        passed = [{"id": task["id"], "share": 0} for task in tasks[cut:]]
    return {"stations": plan}


def simulated(rule, cv, buffer_cost, **document):
    (run,) = job("simulate", rules=[rule], cv=cv, **FRESH, **document)["runs"]
    return Figures(run["sharing_cost"] + buffer_cost * sum(run["buffers"]), run["cycle_time"])


def run_case(number, cv, buffer_cost, time_limit):
    stations = generated_stations(number)
    line = {"tasks": [task for tasks in stations for task in tasks]}
    setting = {"line": line, "cv": cv, "buffer_cost": buffer_cost}
    simple = (
        simulated("none", **setting, buffers=[BUFFER]),
        simulated("threshold", **setting, buffers=[BUFFER]),
        simulated("threshold", **setting, buffers=[BUFFER], plan=rule_of_thumb(stations)),
    )
    limits = {"max_buffer": MOST_PRICED_PLACES if buffer_cost else BUFFER, "time_limit": time_limit}
    by_budget, seconds, unfinished = {}, [], 0
    for budget in dict.fromkeys(figures.cost for figures in simple):
        start = time.perf_counter()
        result = job("recommend", **setting, **limits, budget=budget)
        seconds.append(time.perf_counter() - start)
        unfinished += not result["search_finished"]
        design = {key: result[key] for key in ("line", "plan", "thresholds")}
        by_budget[budget] = simulated(result["rule"], **setting | design)
    pairs = {name: (own, by_budget[own.cost]) for name, own in zip(SIMPLE_DESIGNS, simple, strict=True)}
    name = f"{number + 1} ({len(stations)}{'' if number % 2 else ', balanced'})"
    return Case(name, cv, pairs, seconds, unfinished)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def cell(*figures):
    """The mean cycle time, with the mean cost in brackets."""
    return f"{mean(f.cycle_time['mean'] for f in figures):.2f} ({mean(f.cost for f in figures):.0f})"


def print_summary(cases):
    print()
    row("cv", "Design", "Cycle time (cost)", "recommend at that budget", "Gain", "Least to most", "Worse")
    row("--:", "---", *["--:"] * 5)
    for cv in CVS:
        own = [case for case in cases if case.cv == cv]
        for name in SIMPLE_DESIGNS:
            pairs = [case.pairs[name] for case in own]
            gains = [1 - ours.cycle_time["mean"] / theirs.cycle_time["mean"] for theirs, ours in pairs]
            worse = sum(ours.cycle_time["low"] > theirs.cycle_time["high"] for theirs, ours in pairs)
            cells = [cell(*side) for side in zip(*pairs, strict=True)]
            spread = f"{min(gains):.2%} to {max(gains):.2%}"
            row(cv, name, *cells, f"{mean(gains):.2%}", spread, f"{worse} of {len(own)}")
    seconds = [each for case in cases for each in case.seconds]
    print(
        f"\n{len(seconds)} recommend jobs took {mean(seconds):.1f} s on average and {max(seconds):.1f} s at "
        f"most; the time limit cut {sum(case.unfinished for case in cases)} short."
    )


def print_setting(buffer_cost, options):
    print(f"\n### {f'A buffer place costs {buffer_cost:g}' if buffer_cost else 'Free buffers of 2'}\n")
    print("Cycle time, with the cost in brackets.\n")
    row(
        "Line (stations)",
        "cv",
        *(h for name in SIMPLE_DESIGNS for h in (name, "recommend")),
    )
    row("---", *["--:"] * 7)
    cases = []
    for number in range(options.lines):
        for cv in CVS:
            cases.append(case := run_case(number, cv, buffer_cost, options.time_limit))
            row(case.name, cv, *(cell(f) for pair in case.pairs.values() for f in pair))
    print_summary(cases)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--lines", type=int, default=20)
    parser.add_argument("--buffer-costs", type=float, nargs="+", default=[0, 6], help="one setting for each")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for each recommend job")
    options = parser.parse_args()
    for buffer_cost in options.buffer_costs:
        print_setting(buffer_cost, options)


if __name__ == "__main__":
    main()
