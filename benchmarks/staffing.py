"""A plant's daily questions on generated sewing lines: how many people, and what to do when three are absent.

Each request goes from its JSON through `solve`, on one thread and with the solvers loaded.
"""

import argparse
import random
from collections import Counter
from functools import partial

import lineshare
from benchmarks.frontier import timed
from lineshare.design.solve import warm_up

# Each kind's part of the operations. Most sewing is done on the first two.
KINDS = {"lockstitch": 30, "overlock": 16, "iron": 9, "table": 9} | {f"special {n}": 4.5 for n in range(1, 9)}


def bulletin(seed, operations=60, workers=45, *, skills=4, people=36):
    """A request for the fewest people. The takt is that of so many at the standard pace, with no loss.

    Parts are made side by side and then assembled. Operations in a row often take the same machine. A
    worker knows about `skills` kinds of machine, at a pace of their own on each, and can learn three
    more operations.
    """
    rng, tasks, ends = random.Random(seed), [], []
    kinds = []
    while len(set(kinds[:operations])) < len(KINDS):
        kinds = [
            k
            for k in rng.choices(list(KINDS), KINDS.values(), k=operations)
            for _ in range(rng.randint(1, 2))
        ]
    for number, kind in enumerate(kinds[:operations]):
        before = [tasks[-1]["id"]] if tasks else []
        if number < operations / 2 and number % (operations // 10) == 0:
            ends, before = ends + before, []
        elif number >= operations / 2 and ends and number % 2:
            before.append(ends.pop())
        time = round(min(1.3, max(0.12, rng.lognormvariate(-0.9, 0.5))), 2)
        tasks.append({"id": f"{10 * number + 10}", "time": time, "needs": [kind], "predecessors": before})
    takt = round(sum(task["time"] for task in tasks) / 0.85 / people, 3)
    work = Counter()
    for task in tasks:
        task["share_cost"] = 50
        work[task["needs"][0]] += task["time"]
    crew = []
    for number in range(workers):
        known, pace = {list(KINDS)[number % len(KINDS)]}, rng.uniform(0.75, 1.15)
        while len(known) < skills:
            known.update(rng.choices(list(work), work.values()))
        paces = {kind: pace * rng.uniform(0.9, 1.1) for kind in sorted(known)}
        times = {
            t["id"]: round(t["time"] / paces[k], 3) if (k := t["needs"][0]) in known else None for t in tasks
        }
        lessons = rng.sample(
            [task for task, time in times.items() if time is None], min(3, len(KINDS) - skills)
        )
        crew.append({"id": f"W{number + 1}", "speed": round(pace, 2), "times": times})
        crew[-1]["training"] = {task: rng.choice([100, 200, 400]) for task in lessons}
    equipment = [
        {
            "id": kind,
            "cost": rng.choice([600, 900, 2500]),
            "per_operator": True,
            "owned": round(1.6 * load / takt) + 2,
        }
        for kind, load in work.items()
    ]
    line = {
        "time_unit": "min",
        "planned_efficiency": 0.85,
        "tasks": tasks,
        "equipment": equipment,
        "workers": crew,
    }
    return {"line": line, "cycle_time": takt}


def as_installed(line, plan):
    """The line once the plan is set up: each task where most of it is, and all bought and learnt."""
    homes = {task.id: s.id for s in plan.stations for task in s.tasks if task.share >= 0.5}
    order = {task.id: (at, n) for at, s in enumerate(plan.stations) for n, task in enumerate(s.tasks)}
    bought = sum((Counter({each.id: each.count}) for each in plan.equipment_added), Counter())
    people = {each.id: each for each in plan.people if each.station}
    return line | {
        "stations": [{"id": station.id} for station in plan.stations],
        "tasks": [
            t | {"station": homes[t["id"]]} for t in sorted(line["tasks"], key=lambda t: order[t["id"]])
        ],
        "equipment": [kind | {"owned": kind["owned"] + bought[kind["id"]]} for kind in line["equipment"]],
        "workers": [
            w | {"station": p.station, "training": w["training"] | {each.task: 0 for each in p.learns}}
            for w in line["workers"]
            if (p := people.get(w["id"]))
        ],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--skills", type=int, nargs="+", default=[4], help="kinds of machine that a worker knows"
    )
    options = parser.parse_args()
    warm_up(quick_only=False)
    solve = partial(lineshare.solve, time_limit=options.time_limit)
    print(
        "| Skills | Seed | People | Bound | Seconds | Three absent: over the takt | Over its bound ", end=""
    )
    print("| People moved | Seconds |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
    for skills in options.skills:
        for seed in range(1, options.seeds + 1):
            request = bulletin(seed, skills=skills)
            result, seconds = timed(partial(solve, request))
            people = result.plan and sum(station.operators for station in result.plan.stations)
            print(
                f"| {skills} | {seed} | {people or result.status} | {result.bound or 0:g} | {seconds:.1f} |",
                end="",
            )
            if result.plan:
                line = as_installed(request["line"], result.plan)
                absent = [worker["id"] for worker in random.Random(seed).sample(line["workers"], 3)]
                today, seconds = timed(partial(solve, line, absent=absent, layout="rebalance"))
                if plan := today.plan:
                    moved = sum(each.station != each.home for each in plan.people)
                    slower = (plan.cycle_time / base - 1 for base in (request["cycle_time"], today.bound))
                    print("", *(f"{part:.1%} |" for part in slower), f"{moved} | {seconds:.1f} |", end="")
            print(flush=True)


if __name__ == "__main__":
    main()
