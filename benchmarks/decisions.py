"""How long a live decision takes beside fetching a job, and how many stations the API serves.

Redis has `appendfsync always`. The two calls take turns on one kept-alive connection, and medians are
reported. Each decision is a new one, by the rule threshold, after the scans that a floor would have sent. For
capacity, each of several client processes is the MES of a line of three stations. It sends each visit's start
and leave in one batch, and asks one question for each unit, as fast as it can.
"""

import argparse
import json
import multiprocessing
import tempfile
import time
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from statistics import median

import psutil

from tests.operating.live_floor import ServedLine, scan
from tests.operating.support import THREE
from tests.service.cluster import Cluster
from tests.service.stack import ENDLESS, PUMP

CYCLE_SECONDS = 60
CLIENTS = 4
LONG_QUICK = {"line": PUMP, "rules": ["threshold"], "units": 500_000}


class Mes:
    def __init__(self, url, key, line_id):
        self._connection, self._path = HTTPConnection(url.removeprefix("http://")), f"/v1/lines/{line_id}"
        self._headers, self._units = (
            {"Authorization": f"Bearer {key}", "Content-Type": "application/json"},
            count(),
        )

    def timed(self, method, path, document=None):
        body, started = document and json.dumps(document).encode(), time.perf_counter()
        self._connection.request(method, path, body, self._headers)
        response = self._connection.getresponse()
        answer = response.read()
        assert response.status == 200, answer
        return time.perf_counter() - started

    def visit(self, stations):
        """One more unit through each of these stations. Returns the seconds of its decision and its scans."""
        number = next(self._units)
        events = [
            scan(f"SN{number - 2 * place}", station, event, 40 * number + late)
            for place, station in enumerate(stations)
            for event, late in (("start", 0), ("leave", 30))
        ]
        decision = self.timed("POST", f"{self._path}/decisions", {"unit": f"SN{number}", "station": "S1"})
        batches = (events[at : at + 2] for at in range(0, len(events), 2))
        return decision, [self.timed("POST", f"{self._path}/events", {"events": batch}) for batch in batches]


def race(mes, job_id, rounds):
    decisions, fetches, scans = [], [], []
    for _ in range(rounds):
        decision, batches = mes.visit(["S1", "S2", "S3"])
        decisions.append(decision)
        scans += batches
        fetches.append(mes.timed("GET", f"/v1/jobs/{job_id}"))
    return median(decisions), median(fetches), median(scans)


def visits_within(seconds, *address):
    mes, deadline, visits = Mes(*address), time.monotonic() + seconds, 0
    while time.monotonic() < deadline:
        visits += len(mes.visit(["S1", "S2", "S3"])[1])
    return visits


def processor_seconds(processes):
    return sum(sum(each.cpu_times()[:2]) for process in processes for each in process.family())


def capacity(cluster, plant, apis, seconds):
    """Stations at the cycle time: as measured, and by the processor time of one API process and of Redis."""
    lines = [f"{len(apis)}-{number}" for number in range(CLIENTS)]
    for line_id in lines:
        ServedLine(line_id, plant).operate(THREE)
    work = [(seconds, apis[at % len(apis)][1], plant.key, line_id) for at, line_id in enumerate(lines)]
    sides = [api for api, _ in apis], [cluster.redis]
    before = list(map(processor_seconds, sides))
    with multiprocessing.Pool(CLIENTS) as pool:
        visits = sum(pool.starmap(visits_within, work))
    spent = [processor_seconds(side) - earlier for side, earlier in zip(sides, before, strict=True)]
    return [CYCLE_SECONDS * visits / time for time in (seconds, *spent)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1_500)
    parser.add_argument("--seconds", type=float, default=15)
    options = parser.parse_args()
    settings = {"api_processes": 1, "requests_per_second": 100_000}
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), **settings) as cluster:
        cluster.start_worker()
        plant, busy = cluster.plant("north"), cluster.plant("busy")
        ServedLine("pump", plant).operate(THREE)
        mes, job_id = Mes(plant.url, plant.key, "pump"), plant.run()["id"]
        race(mes, job_id, 100)
        rows = {"Idle": race(mes, job_id, options.rounds)}
        for request in [ENDLESS] * 4 + [LONG_QUICK] * 900:
            busy.submit("simulate", request)
        rows["Both lanes full"] = race(mes, job_id, options.rounds // 3)
        depths = [busy.metric("lineshare_queue_depth", lane=lane) for lane in ("quick", "long")]
        assert all(depths), f"a lane ran empty: {depths}"
        cluster.admin("plants", "purge", "busy", "--yes")
        print("| Workers | Decision (ms) | Fetch | Two scans | Decision ÷ fetch | ÷ an idle decision |")
        print("|---|---|---|---|---|---|")
        for name, (decision, fetch, scans) in rows.items():
            times = " | ".join(f"{1000 * each:.2f}" for each in (decision, fetch, scans))
            print(f"| {name} | {times} | {decision / fetch:.2f} | {decision / rows['Idle'][0]:.2f} |")
        cores = psutil.cpu_count()
        print(f"\n| API processes | Stations, on {cores} cores | For a core of API | For a core of Redis |")
        print("|---|---|---|---|")
        apis = [(cluster.api, cluster.url), cluster.another_api("second")]
        for used in (apis[:1], apis):
            figures = capacity(cluster, plant, used, options.seconds)
            print(f"| {len(used)} | {' | '.join(f'{round(each, -2):,.0f}' for each in figures)} |")


if __name__ == "__main__":
    main()
