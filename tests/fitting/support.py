"""Random lines, and their logs from a floor of its own."""

import random
from functools import cache

import lineshare
from benchmarks.floor import Floor, as_csv


def random_line(seed, *, losses=True):
    """With its slowest station last, so that every buffer fills."""
    rng = random.Random(seed)
    count, stations, tasks = rng.randint(2, 6), [], []
    for number in range(1, count + 1):
        operators = rng.choice([1, 1, 1, 2, 3]) if losses else 1
        site = {"id": f"S{number}", "buffer": rng.randint(1, 4), "operators": operators}
        site |= {"handling_time": rng.uniform(2, 6), "transfer_time": rng.uniform(2, 9)}
        if losses:
            site |= rng.choice(
                [{}, {}, {"mtbf": 2000, "mttr": 120 * operators}, {"rework_rate": 0.1}, {"scrap_rate": 0.05}]
            )
        work = operators * (56 if number == count else rng.uniform(42, 52))
        stations.append(site)
        tasks += [
            {"id": f"T{number}{part}", "time": work / 3, "station": site["id"], "cv": 0.4} for part in "abc"
        ]
    return {"tasks": tasks, "stations": stations}


def stale(line):
    """A study that knows only the tasks, and has their times wrong."""
    rng = random.Random(len(line["tasks"]))
    factors = {site["id"]: rng.uniform(0.7, 1.1) for site in line["stations"]}
    return {
        "tasks": [
            {"id": t["id"], "station": t["station"], "time": t["time"] * factors[t["station"]]}
            for t in line["tasks"]
        ]
    }


def pace(line, **every_station):
    changed = line | {"stations": [site | every_station for site in line["stations"]]}
    return lineshare.simulate(changed, rules=["none"], units=5_000, replications=4).runs[0].cycle_time.mean


def fitted(log, line=None, **fields):
    return lineshare.to_dict(lineshare.fit(log, line, **fields))


LINE = {
    "tasks": [
        {"id": name, "time": time, "station": station, "cv": 0.3}
        for name, time, station in (("A", 30, "S1"), ("B", 18, "S1"), ("C", 46, "S2"), ("D", 50, "S3"))
    ],
    "stations": [
        {"id": f"S{n}", "buffer": n, "handling_time": 2 + n, "transfer_time": 8 - n} for n in (1, 2, 3)
    ],
}


@cache
def events(units=1_200):
    return Floor(LINE).run(units)


@cache
def plain_log():
    """Three days, with a row for each start and finish."""
    return as_csv(events())
