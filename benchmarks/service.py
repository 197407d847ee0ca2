"""What the service adds to Celery, how fair it is, and how soon it reacts.

One Redis, with `appendfsync always`, serves the service and the no-op task alike, each with two worker
processes. The two are measured in alternating rounds, and medians are reported. A small solve is
examples/pump.json over HTTP with a key, on a kept-alive connection. In a burst, four clients submit
without waiting, and the clock stops when every result has been fetched. Both sides' messages go through
Celery's `send_task`, one for each job.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

from benchmarks.noop_task import make_app
from tests.service.cluster import Cluster
from tests.service.stack import ENDLESS, PUMP, SMALL_SOLVE, eventually

CLIENTS = 4
BODY = json.dumps(SMALL_SOLVE).encode()


class SolveClient:
    def __init__(self, plant):
        self._connection = HTTPConnection(plant.url.removeprefix("http://"))
        self._headers = {"Authorization": f"Bearer {plant.key}", "Content-Type": "application/json"}

    def _call(self, method, path, body=None, **headers):
        self._connection.request(method, path, body, self._headers | headers)
        return json.load(self._connection.getresponse())

    def round_trip(self):
        assert self._call("POST", "/v1/jobs/solve", BODY, Prefer="wait=60")["result"]

    def burst(self, count):
        for job_id in [self._call("POST", "/v1/jobs/solve", BODY)["id"] for _ in range(count)]:
            assert self._call("GET", f"/v1/jobs/{job_id}", Prefer="wait=60")["result"]


class NoopClient:
    def __init__(self, redis_url, queue):
        self._app = make_app(redis_url, queue)

    def round_trip(self):
        self._app.send_task("noop").get(timeout=60)

    def burst(self, count):
        for result in [self._app.send_task("noop") for _ in range(count)]:
            result.get(timeout=60)


def seconds(function, *arguments):
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def overhead(cluster, rounds, jobs):
    plant = cluster.plant("overhead")
    sides = {"Small solve": [SolveClient(plant) for _ in range(CLIENTS)]}
    for name, queue in (
        ("No-op, late acks", "safe"),
        ("No-op, Celery's defaults", "plain"),
    ):
        cluster.start([sys.executable, "-m", "benchmarks.noop_task"], queue, noop_queue=queue)
        sides[name] = [NoopClient(cluster.redis_url, queue) for _ in range(CLIENTS)]
    trips, rates = ({name: [] for name in sides} for _ in range(2))
    with ThreadPoolExecutor(CLIENTS) as pool:
        for _ in range(rounds + 1):
            for name, clients in sides.items():
                burst = seconds(lambda cs: list(pool.map(lambda c: c.burst(jobs // CLIENTS), cs)), clients)
                rates[name].append(jobs / burst)
    for _ in range(10 * rounds):
        for name, clients in sides.items():
            trips[name] += [seconds(clients[0].round_trip) for _ in range(25)]
    rates = {name: values[1:] for name, values in rates.items()}  # The first round warms up.
    print("| | Round trip (ms) | Solve over this | Burst (jobs/s) | Solve over this |\n|---|---|---|---|---|")
    solve_trip, solve_rate = median(trips["Small solve"]), median(rates["Small solve"])
    for name in sides:
        trip, rate = median(trips[name]), median(rates[name])
        print(
            f"| {name} | {trip * 1000:.2f} | {solve_trip / trip:.2f} | {rate:.0f} | {solve_rate / rate:.0%} |"
        )


def fairness(cluster, depth=500, probes=20):
    deep, other = cluster.plant("deep"), cluster.plant("other")
    request = {"line": PUMP, "rules": ["threshold"], "units": 300_000, "replications": 10}
    waits = []
    for _ in range(probes):
        for _ in range(depth - len(deep.jobs(status="queued"))):
            deep.submit("simulate", request)
        waits.append(other.run("simulate", request))
    for job in deep.jobs(status="queued"):
        deep.call("DELETE", f"/v1/jobs/{job['id']}")
    theirs = eventually(lambda: not deep.jobs(status="running") and deep.jobs(status="succeeded"))
    ahead = [sum(job["created_at"] < t["started_at"] < job["started_at"] for t in theirs) for job in waits]
    waited = [span(job, "created_at", "started_at") for job in waits]
    ran = median(span(job, "started_at", "finished_at") for job in theirs)
    print(
        f"\nBehind {depth} queued jobs of {ran * 1000:.0f} ms each, {probes} jobs of another plant waited "
        f"{median(waited) * 1000:.0f} ms (median) and {max(waited) * 1000:.0f} ms at most. "
        f"Queued jobs that started ahead of them: {sum(ahead)}."
    )


def span(job, start, end):
    return (datetime.fromisoformat(job[end]) - datetime.fromisoformat(job[start])).total_seconds()


def reactions(cluster, worker):
    plant = cluster.plant("reactions")
    tasks = [
        {"id": n, "time": 10 + n * n * 7919 % 89, "predecessors": [n // 2] * (n > 0)} for n in range(300)
    ]
    long_jobs = {
        "simulate": ENDLESS,
        "solve": {"line": {"tasks": tasks}, "station_count": 140, "max_shared_tasks": 3, "time_limit": 60},
        "recommend": {"line": PUMP, "cv": 1, "units": 3_000_000, "time_limit": 60},
    }
    print("\n| Event | Seconds |\n|---|---|")
    for kind, request in long_jobs.items():
        job_id = plant.submit(kind, request)
        plant.until_running(job_id)
        time.sleep(2)
        took = seconds(lambda job_id: plant.cancel(job_id) and plant.until_ended(job_id), job_id)
        job = plant.job(job_id)
        assert job["status"] == "cancelled", job["status"]
        print(f"| Cancel a running {kind} ({'with' if job['result'] else 'without'} a result) | {took:.2f} |")

    newcomer = cluster.plant("newcomer")
    for kind, request in long_jobs.items():
        held = [plant.until_running(plant.submit(kind, request))["id"] for _ in range(2)]
        waited = span(newcomer.run("simulate", {**ENDLESS, "replications": 1}), "created_at", "started_at")
        print(f"| Start behind a plant whose {kind} jobs hold both long processes | {waited:.1f} |")
        for job_id in held:
            plant.cancel(job_id)
            plant.until_ended(job_id)

    job_id = plant.submit("simulate", ENDLESS)
    worker.pool_child(job_id).kill()
    print(f"| Running again after kill -9 of its process | {seconds(plant.until_running, job_id, 2):.1f} |")
    worker.kill_all()
    cluster.start_worker(wait=False)
    print(f"| Running again after kill -9 of its worker | {seconds(plant.until_running, job_id, 3):.1f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=400, help="in each burst")
    parser.add_argument("--overhead-only", action="store_true")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(Path(folder), requests_per_second=100_000) as cluster,
    ):
        worker = cluster.start_worker()
        overhead(cluster, options.rounds, options.jobs)
        if not options.overhead_only:
            fairness(cluster)
            reactions(cluster, worker)


if __name__ == "__main__":
    main()
    # Celery's results would try for minutes to unsubscribe from the Redis that is gone.
    sys.stdout.flush()
    os._exit(0)
