"""Ten plants submit jobs while workers, the API and Redis are killed, failed over and cut off at random.

Redis is the shipped high-availability set-up, in a network namespace, which needs root. Each plant repeats a
request under one idempotency key until it is accepted, checks every result against the library's, and reads
every job again at the end. One worker and one API replica are never touched, since a restart would hide a
stall or a leak. A lane is idle from one start of a job to the next while a job waits, outages included.

Meanwhile a SimPy floor of four stations runs by the service's answers, and repeats each call until it is
answered. At the end it asks every question again.
"""

import argparse
import random
import signal
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime
from itertools import cycle, pairwise
from pathlib import Path

import psutil
import requests

import lineshare
from lineshare.kinds import KINDS
from tests.operating.live_floor import ServedLine
from tests.operating.support import CHAIN
from tests.service.namespaces import own_network
from tests.service.replicated import ReplicatedCluster
from tests.service.stack import FINAL, PUMP, Plant, eventually

PLANTS = 10
REQUESTS = [
    *(("solve", {"line": PUMP, "budget": budget}) for budget in range(0, 3000, 50)),
    *(("simulate", {"line": PUMP, "units": 50_000, "seed": seed}) for seed in range(3)),
    ("simulate", {"line": PUMP, "units": 1_000_000, "rules": ["threshold"]}),
]
LANES = ["quick" if KINDS[kind].load(request).is_quick else "long" for kind, request in REQUESTS]
PATIENCE_SECONDS = 300
FLOORS, UNITS_PER_FLOOR = 40, 100


def persist(clients, rng, call):
    """The first good answer to `call` from any replica, with `call` repeated through every failure."""

    def attempt():
        with suppress(requests.RequestException):
            response = call(rng.choice(clients))
            assert response.status_code in (200, 202, 429, 503), f"a job was lost or refused: {response.text}"
            return response.ok and response.json()

    return eventually(attempt, PATIENCE_SECONDS)


def run_plant(clients, count, expected, seed):
    """Submits in batches. Returns each job as it first saw it ended, its lane, and whether it is right."""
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
            seen.append((job, LANES[index], job["result"] == expected[index]))
    return seen


def run_floors(lines, done):
    """One shift on each line in turn, until the jobs are done."""
    floors = []
    for seed, line in enumerate(lines):
        if not done.is_set():
            floors.append(line.floor(UNITS_PER_FLOOR, seed=seed).simulate())
    return floors


def floor_figures(floors):
    answers = [(floor.line, *each) for floor in floors for each in floor.answers]
    units = [(floor.line, floor.id_of(number)) for floor in floors for number in range(floor.units)]
    return {
        "Units made on the floor, and decisions": f"{len(units)} and {len(answers)}",
        "Decisions that were not the rule's": sum(len(floor.wrong) for floor in floors),
        "Answered otherwise at the end": sum(line.ask(**asked) != answer for line, asked, answer in answers),
        "Passed tasks that the helper was not told of": sum(len(floor.unowed) for floor in floors),
        "Units still owed a task at the end": sum(bool(line.unit(unit)["owed"]) for line, unit in units),
    }


class Havoc:
    def __init__(self, cluster, network, seed):
        self._cluster, self._network, self._rng = cluster, network, random.Random(seed)
        self._worker = cluster.start_worker()
        self.events = Counter()

    def run(self, done):
        events = {
            "pool process killed": lambda: self._kill_child_of(self._worker.process.children()),
            "worker killed": self._kill_worker,
            "API process killed": lambda: self._kill_child_of([self._cluster.api.process]),
            "API killed": self._kill_api,
            "sentinel killed": self._kill_sentinel,
            "primary killed and restarted": lambda: self._restart_primary(signal.SIGKILL),
            "primary restarted gracefully": lambda: self._restart_primary(signal.SIGTERM),
            "failover on a killed primary": self._lose_primary,
            "failover by command": self._cluster.fail_over,
            "primary cut off": lambda: self._cut_off([self._cluster.primary]),
            "primary cut off with its sentinel": lambda: self._cut_off(self._primary_host()),
            "primary's host cut off from clients too": lambda: self._cut_off(self._primary_host(), True),
            "replica's host cut off": lambda: self._cut_off(self._cluster.host_of(self._cluster.replicas[0])),
        }
        while True:
            for name in self._rng.sample(list(events), len(events)):
                if done.wait(self._rng.uniform(2, 6)):
                    return
                if events[name]() is not False:
                    self.events[name] += 1
                self._cluster.until_whole()

    def _primary_host(self):
        return self._cluster.host_of(self._cluster.primary)

    def _cut_off(self, servers, from_clients_too=False):
        # Some cuts heal before the sentinels act, some during the failover, and some after it.
        with self._network.isolate(self._cluster, servers, from_clients_too=from_clients_too):
            time.sleep(self._rng.uniform(3, 15))

    def _kill_child_of(self, parents):
        children = [child for parent in parents for child in parent.children()]
        return bool(children) and self._rng.choice(children).kill()

    def _kill_worker(self):
        self._worker.kill_all()
        self._worker = self._cluster.start_worker(wait=False)

    def _kill_api(self):
        self._cluster.api.kill_all()
        self._cluster.start_api()

    def _kill_sentinel(self):
        sentinel = self._rng.choice(self._cluster.sentinels)
        sentinel.process.kill_all()
        time.sleep(self._rng.uniform(0, 2))
        sentinel.start()

    def _restart_primary(self, number):
        primary = self._cluster.primary
        primary.process.stop(number)
        time.sleep(self._rng.uniform(0, 1))
        primary.start()

    def _lose_primary(self):
        old = self._cluster.primary
        old.process.kill_all()
        eventually(lambda: self._cluster.primary is not old)
        old.start()


def moment(text):
    return datetime.fromisoformat(text).timestamp()


def longest_idle(jobs, starts):
    """The longest time between two of `starts` through which one of the jobs waited."""
    waits = [(moment(job["created_at"]), moment(job["started_at"])) for job in jobs]
    edges = [min(waits)[0], *sorted(starts), max(started for _, started in waits)]
    gaps = sorted(pairwise(edges), key=lambda gap: gap[0] - gap[1])
    longest = 0.0
    for begin, end in gaps:
        if end - begin <= longest:
            break
        longest = max(longest, *(min(end, started) - max(begin, created) for created, started in waits))
    return longest


def idle_lanes(seen, starts_in):
    jobs = {lane: [job for _, job, its_lane, _ in seen if its_lane == lane] for lane in sorted(set(LANES))}
    return ", ".join(f"{lane} {longest_idle(jobs[lane], starts_in(lane)):.1f} s" for lane in jobs)


def megabytes(process):
    total = 0
    for member in process.family():
        with suppress(psutil.NoSuchProcess):
            total += member.memory_full_info().uss
    return total / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    expected = [lineshare.to_dict(getattr(lineshare, kind)(request)) for kind, request in REQUESTS]

    with (
        tempfile.TemporaryDirectory() as folder,
        own_network() as network,
        ReplicatedCluster(Path(folder)) as cluster,
    ):
        spared_worker = cluster.start_worker(name="spared-worker")
        spared_api, url = cluster.another_api("spared-api")
        observer = Plant(url)
        plants = [cluster.plant(f"plant-{number}") for number in range(PLANTS)]
        maker = cluster.plant("floor")
        lines = [
            ServedLine(f"line-{n}", maker, Plant(url, maker.key)).operate({**CHAIN, "rules": [rule]})
            for n, rule in zip(range(FLOORS), cycle(["threshold", "workload", "cyclic"]))
        ]
        done, havoc, memory = threading.Event(), Havoc(cluster, network, options.seed), {}
        started = time.monotonic()
        with ThreadPoolExecutor(PLANTS + 2) as pool:
            havoc_run, floors = pool.submit(havoc.run, done), pool.submit(run_floors, lines, done)
            runs = [
                pool.submit(
                    run_plant, [plant, Plant(observer.url, plant.key)], options.jobs // PLANTS, expected, n
                )
                for n, plant in enumerate(plants)
            ]
            try:
                while wait(runs, timeout=1).not_done and not havoc_run.done():
                    if ended := int(observer.metric("lineshare_jobs_finished_total")):
                        fifth = min(4, 5 * ended // options.jobs)
                        memory[fifth] = (ended, megabytes(spared_api), megabytes(spared_worker))
            finally:
                done.set()
            havoc_run.result()
        elapsed = time.monotonic() - started

        seen = [(plant, *row) for plant, run in zip(plants, runs, strict=True) for row in run.result()]
        changed = sum(Plant(observer.url, plant.key).until_ended(job["id"]) != job for plant, job, *_ in seen)
        starts = spared_worker.log("Job started")
        figures = {
            "Jobs accepted": len({job["id"] for _, job, *_ in seen}),
            "Jobs stored": int(observer.metric("lineshare_jobs_submitted_total")) - FLOORS,
            "Endings stored": int(observer.metric("lineshare_jobs_finished_total")) - FLOORS,
            "Succeeded with the library's result": sum(is_right for *_, is_right in seen),
            "Changed after it was seen to end": changed,
            "Started more than once": sum(job["attempts"] > 1 for _, job, *_ in seen),
            "Longest that a lane was idle with jobs waiting": idle_lanes(
                seen, lambda lane: [moment(job["started_at"]) for _, job, its, _ in seen if its == lane]
            ),
            "The same for the untouched worker alone": idle_lanes(
                seen, lambda lane: [moment(entry["time"]) for entry in starts if entry["lane"] == lane]
            ),
            "Its parts restarted by its supervisor": len(spared_worker.log("Part started")) - 3,
            **floor_figures(floors.result()),
            "Events": ", ".join(f"{name} {count}" for name, count in sorted(havoc.events.items())),
            "Seconds": round(elapsed),
        }
    print("| | |\n|---|---|", *(f"| {name} | {value} |" for name, value in figures.items()), sep="\n")
    print("\n| Jobs ended | API (MB) | Worker (MB) |\n|---|---|---|")
    print(*(f"| {ended} | {api:.0f} | {worker:.0f} |" for ended, api, worker in memory.values()), sep="\n")


if __name__ == "__main__":
    main()
