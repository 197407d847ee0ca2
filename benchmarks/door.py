"""How much one plant's costly requests slow another's submit, and a small solve against an earlier release.

Thirty-two clients of one plant repeat one kind of request without a pause, from a process of their own.
Meanwhile another plant submits small solves, and calls /healthz. No worker runs, so only the API and Redis
are measured. Ratios are of medians, to the same calls on the idle service just before.

In the race, each release has its own Redis, API and workers, and the two take turns at round trips.
"""

import argparse
import json
import multiprocessing
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from statistics import median, quantiles

from benchmarks.service import BODY, SolveClient, seconds
from tests.service.cluster import Cluster
from tests.service.releases import PREVIOUS, install
from tests.service.stack import PUMP

CLIENTS = 32
ROOMY = {"requests_per_second": 100_000, "max_unfinished_jobs": 10**6}


def line_of(count, name=""):
    tasks = [{"id": n, "time": 1 + n % 7, "station": n // 10, "name": name} for n in range(count)]
    return {"tasks": tasks}


def loads(large_job):
    def body(count, name="x", **more):
        return json.dumps({"line": line_of(count, name) | more}).encode()

    apart = [list(range(start, 1000)) for start in range(50)]
    table = "Task,Time,Station\n" + "".join(f"T{n},{1 + n % 7},S{n // 10}\n" for n in range(5000))
    return {
        "Small submits": ("POST", "/v1/jobs/solve", BODY),
        "Submits of 30 kB": ("POST", "/v1/jobs/solve", body(550)),
        "Submits of 59 kB": ("POST", "/v1/jobs/solve", body(1100)),
        "Submits of 9 MB": ("POST", "/v1/jobs/solve", body(20_000, "x" * 400)),
        "9 MB that are no request": (
            "POST",
            "/v1/jobs/solve",
            json.dumps([[n] for n in range(900_000)]).encode(),
        ),
        "Bodies past the limit": ("POST", "/v1/jobs/solve", bytes(20_000_000)),
        "Lists of 1,000 jobs": ("GET", "/v1/jobs?limit=1000", None),
        "Stored requests of 9 MB": ("GET", f"/v1/jobs/{large_job[1]}/request", None),
        "Checks with 50 large groups": ("POST", "/v1/lines/check", body(1000, apart=apart)),
        "Imports of 5,000 rows": ("POST", "/v1/lines/import", table.encode()),
        "Reports of 2,000 tasks": ("GET", f"/v1/jobs/{large_job[0]}/report", None),
    }


def call(connection, key, method, path, body=None):
    connection.request(method, path, body, {"Authorization": f"Bearer {key}", "Accept-Encoding": "gzip"})
    answer = connection.getresponse()
    answer.read()
    return answer.status


def crowd(plant, load, stop, answers):
    statuses = Counter()

    def repeat():
        connection = HTTPConnection(plant.url.removeprefix("http://"))
        while True:
            try:
                statuses[call(connection, plant.key, *load)] += 1
            except (OSError, HTTPException):
                statuses["broken"] += 1
                connection.close()

    for _ in range(CLIENTS):
        threading.Thread(target=repeat, daemon=True).start()
    stop.wait()
    answers.send(dict(statuses))


def probe(plant, duration):
    """Each kept-alive connection stays with one API process, so there are several."""
    connections = [HTTPConnection(plant.url.removeprefix("http://")) for _ in range(6)]
    submits, checks, deadline = [], [], time.monotonic() + duration
    while time.monotonic() < deadline:
        for connection in connections:
            started = time.perf_counter()
            assert call(connection, plant.key, "POST", "/v1/jobs/solve", BODY) == 202
            submits.append(time.perf_counter() - started)
            time.sleep(0.01)
            checks.append(seconds(call, connection, "", "GET", "/healthz"))
    return submits, checks


def fairness(folder, duration):
    with Cluster(folder, **ROOMY) as cluster:
        heavy, other = cluster.plant("heavy"), cluster.plant("other")
        worker = cluster.start_worker()
        reported = heavy.run("solve", {"line": line_of(2000, "x")})["id"]
        worker.stop()
        large = heavy.submit("solve", {"line": line_of(20_000, "x" * 400)})
        for _ in range(1000):
            heavy.submit("solve", {"line": PUMP})
        print("| Its load | Submit (ms) | Over alone | 9 in 10 (ms) | /healthz (ms) | Its answers |")
        print("|---|--:|--:|--:|--:|---|")
        for name, load in loads((reported, large)).items():
            cluster.api.stop()
            cluster.start_api()
            alone = median(probe(other, 1)[0])
            stop, (answers, theirs) = multiprocessing.Event(), multiprocessing.Pipe()
            process = multiprocessing.Process(target=crowd, args=(heavy, load, stop, theirs))
            process.start()
            time.sleep(1)
            submits, checks = probe(other, duration)
            stop.set()
            statuses = ", ".join(f"{count} × {status}" for status, count in answers.recv().items())
            process.join()
            slow = 1000 * quantiles(submits, n=10)[-1]
            ours = f"{1000 * median(submits):.0f} | {median(submits) / alone:.1f} | {slow:.0f}"
            print(f"| {name} | {ours} | {1000 * median(checks):.0f} | {statuses} |", flush=True)


def race(folder, rounds):
    sides = {"This release": None, PREVIOUS: install(PREVIOUS, folder / "previous")}
    with ExitStack() as stack:
        clients, trips = {}, {name: [] for name in sides}
        for number, (name, variables) in enumerate(sides.items()):
            (home := folder / str(number)).mkdir()
            cluster = stack.enter_context(Cluster(home, **ROOMY))
            cluster.api.stop()
            cluster.start_api(variables=variables)
            cluster.start_worker(variables=variables)
            clients[name] = SolveClient(cluster.plant("north"))
        for _ in range(rounds):
            for name, client in clients.items():
                trips[name] += [seconds(client.round_trip) for _ in range(10)]
    ours, theirs = (1000 * median(trips[name]) for name in sides)
    print(f"\nRound trip: {ours:.2f} ms, against {theirs:.2f} ms at {PREVIOUS}: {ours / theirs:.3f} times.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=6, help="for each load; 0 leaves them out")
    parser.add_argument("--rounds", type=int, default=150, help="of the race; 0 leaves it out")
    options = parser.parse_args()
    for measure, amount in ((fairness, options.seconds), (race, options.rounds)):
        with tempfile.TemporaryDirectory() as folder:
            if amount:
                measure(Path(folder), amount)


if __name__ == "__main__":
    main()
