"""Ten plants submit jobs while workers, the API and Redis are killed at random.

Each plant repeats a request under one idempotency key until it is accepted, and checks every result against
the library's. One worker and one API replica are never killed, since a restart would hide a leak; their
memory is sampled as the jobs end.
"""

import argparse
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil
import requests

import lineshare
from tests.service.cluster import Cluster
from tests.service.stack import FINAL, LINESHARE, PUMP, Plant, eventually, free_port

PLANTS = 10
REQUESTS = [
    *(("solve", {"line": PUMP, "budget": budget}) for budget in range(0, 3000, 200)),
    *(("simulate", {"line": PUMP, "units": 50_000, "seed": seed}) for seed in range(3)),
    ("simulate", {"line": PUMP, "units": 1_000_000, "rules": ["threshold"]}),
]
PATIENCE_SECONDS = 300


def persist(clients, rng, call):
    """The first good answer to `call` from any replica, with `call` repeated through every failure."""

    def attempt():
        with suppress(requests.RequestException):
            response = call(rng.choice(clients))
            assert response.status_code in (200, 202, 429, 503), f"a job was lost or refused: {response.text}"
            return response.ok and response.json()

    return eventually(attempt, PATIENCE_SECONDS)


def run_plant(clients, count, expected, seed):
    """Submits in batches, and returns each job as it first saw it ended, with whether its result is right."""
    rng, seen = random.Random(seed), []
    for first in range(0, count, 25):
        batch = []
        for number in range(first, min(first + 25, count)):
            index = rng.randrange(len(REQUESTS))
            key = {"Idempotency-Key": str(number)}
            batch.append(
                (persist(clients, rng, lambda c, i=index, k=key: c.post(*REQUESTS[i], headers=k)), index)
            )
        for job, index in batch:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while job["status"] not in FINAL:
                assert time.monotonic() < deadline, f"job {job['id']} never ended"
                path = f"/v1/jobs/{job['id']}"
                job = persist(clients, rng, lambda c, path=path: c.get(path, headers={"Prefer": "wait=5"}))
            seen.append((job, job["result"] == expected[index]))
    return seen


def cause_havoc(cluster, done, kills, seed):
    rng = random.Random(seed)
    worker = cluster.start_worker()
    while not done.wait(rng.uniform(1, 4)):
        victim = rng.choice(["pool process", "worker", "API process", "API", "Redis"])
        if victim == "worker":
            worker.kill_all()
            worker = cluster.start_worker(wait=False)
        elif victim == "API":
            cluster.api.kill_all()
            cluster.start_api()
        elif victim == "Redis":
            cluster.redis.kill_all()
            time.sleep(rng.uniform(0, 2))
            cluster.start_redis()
        else:
            parents = worker.process.children() if victim == "pool process" else [cluster.api.process]
            children = [child for parent in parents for child in parent.children()]
            if not children:
                continue
            rng.choice(children).kill()
        kills[victim] += 1


def megabytes(process):
    total = 0
    for member in process.family():
        with suppress(psutil.NoSuchProcess):
            total += member.memory_full_info().uss
    return total / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    expected = [lineshare.to_dict(getattr(lineshare, kind)(request)) for kind, request in REQUESTS]

    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        spared_worker, port = cluster.start_worker(), free_port()
        spared_api = cluster.start([*LINESHARE, "api"], "spared-api", port=port)
        observer = Plant(f"http://127.0.0.1:{port}")
        eventually(lambda: observer.get("/healthz").ok)
        plants = [cluster.plant(f"plant-{number}") for number in range(PLANTS)]
        done, kills, memory = threading.Event(), Counter(), {}
        started = time.monotonic()
        with ThreadPoolExecutor(PLANTS + 1) as pool:
            havoc = pool.submit(cause_havoc, cluster, done, kills, options.seed)
            runs = [
                pool.submit(
                    run_plant, [plant, Plant(observer.url, plant.key)], options.jobs // PLANTS, expected, n
                )
                for n, plant in enumerate(plants)
            ]
            try:
                while wait(runs, timeout=1).not_done:
                    if ended := int(observer.metric("lineshare_jobs_finished_total")):
                        fifth = min(4, 5 * ended // options.jobs)
                        memory[fifth] = (ended, megabytes(spared_api), megabytes(spared_worker))
            finally:
                done.set()
            havoc.result()
        elapsed = time.monotonic() - started

        seen = [(plant, *row) for plant, run in zip(plants, runs, strict=True) for row in run.result()]
        changed = sum(Plant(observer.url, plant.key).until_ended(job["id"]) != job for plant, job, _ in seen)
        endings = Counter(entry["job_id"] for entry in spared_worker.log("Job ended"))
        figures = {
            "Jobs accepted": len({job["id"] for _, job, _ in seen}),
            "Jobs stored": int(observer.metric("lineshare_jobs_submitted_total")),
            "Endings stored": int(observer.metric("lineshare_jobs_finished_total")),
            "Succeeded with the library's result": sum(is_right for _, _, is_right in seen),
            "Ended twice, or changed after ending": changed + sum(count > 1 for count in endings.values()),
            "Run more than once": sum(job["attempts"] > 1 for _, job, _ in seen),
            "Kills": ", ".join(f"{victim} {count}" for victim, count in sorted(kills.items())),
            "Seconds": round(elapsed),
        }
    print("| | |\n|---|---|", *(f"| {name} | {value} |" for name, value in figures.items()), sep="\n")
    print("\n| Jobs ended | API (MB) | Worker (MB) |\n|---|---|---|")
    print(*(f"| {ended} | {api:.0f} | {worker:.0f} |" for ended, api, worker in memory.values()), sep="\n")


if __name__ == "__main__":
    main()
