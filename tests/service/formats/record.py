"""Saves what the service stores today, as the sample of its format: `python -m tests.service.formats.record`.

A released format's sample is never written again.
"""

import json
import tempfile
from pathlib import Path

from lineshare.kinds import KINDS
from lineshare_cli.store_commands import operator
from lineshare_jobs.records import FORMAT
from tests.operating.live_floor import ServedLine, scan
from tests.operating.support import THREE
from tests.service.cluster import Cluster
from tests.service.stack import BRIEF, SMALL_SOLVE, Plant

SHORT_HANDED = {
    "line": {
        "name": "Shirt",
        "planned_efficiency": 0.8,
        "tasks": [{"id": n, "time": 20 + n, "station": f"S{n}", "needs": [f"M{n}"]} for n in (1, 2, 3)],
        "equipment": [{"id": "M1", "cost": 9, "per_operator": True, "owned": 3}],
        "workers": [{"id": n, "station": f"S{n or 1}", "training": {"3": n}} for n in range(4)],
    },
    "absent": [2],
    "layout": "rebalance",
}
SORTED = {
    "name": "Valve",
    "stations": [
        {"id": "S1", "handling_time": 2, "transfer_time": 3, "rework_rate": 0.1},
        {"id": "S2", "scrap_rate": 0.1},
    ],
    "tasks": [
        {"id": "A", "time": 30, "station": "S1", "share_cost": 1, "category": "value_added"},
        {"id": "B", "time": 20, "station": "S1", "share_cost": 50},
        {"id": "C", "time": 30, "station": "S2"},
    ],
}
ON_THE_BOARD = {"line": SORTED, "demand": 70, "horizon": 3_000, "board": {"tasks": [{"id": "B"}]}}
FOR_A_TAKT = {"line": SORTED, "cycle_time": 45, "rules": ["workload"], "units": 500, "replay": 1}


def main():
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        plant, worker = Plant(cluster.url, cluster.admin("keys", "add", "north")), cluster.start_worker()
        cluster.admin("keys", "add", "north", "--scope", "read")
        for _ in range(2):
            cluster.admin("webhooks", "set", "south", "https://mes.example/hook", "--new-secret")
        cluster.admin("plants", "limit", "north", "--max-stored-bytes", "100mb")
        plant.call("DELETE", f"/v1/jobs/{plant.run()['id']}")
        for kind in KINDS.values():
            job = plant.run(kind.name, {**kind.example, "label": f"First {kind.name}"})
        plant.run(
            "solve", {**KINDS["solve"].example, "edits": [{"task": "B", "station": "S1", "share": 0.5}]}
        )
        plant.run("solve", SHORT_HANDED)
        plant.run("solve", ON_THE_BOARD)
        plant.run("simulate", FOR_A_TAKT)
        floor = _floor_of(cluster, plant)
        plant.call("PATCH", f"/v1/jobs/{job['id']}", json={"keep": True})
        plant.until_running(plant.submit("simulate", BRIEF))
        worker.kill_all()
        plant.cancel(plant.submit())
        for kind in KINDS.values():
            plant.submit(kind.name, kind.example)
        plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "order-1"})

        client = cluster.client
        readers = {
            "hash": client.hgetall,
            "zset": lambda key: dict(client.zrange(key, 0, -1, withscores=True)),
            "stream": lambda key: dict(client.xrange(key)),
            "list": lambda key: [_without_sender(message) for message in client.lrange(key, 0, -1)],
        }
        passing = ("unacked", "workers", "patience", "reaper", "allowance")
        keys = [key for key in sorted(client.keys("lineshare:*")) if not any(word in key for word in passing)]
        sample = {
            "sample_key": plant.key,
            "jobs": [plant.job(job["id"]) for job in plant.jobs()],
            "floor": floor,
            "audit": cluster.admin("audit", "--json"),
            "redis": {key: [client.type(key), readers[client.type(key)](key)] for key in keys},
        }
    with Path(__file__).with_name(f"{FORMAT}.json").open("x") as file:
        print(json.dumps(sample, separators=(",", ":")).replace(operator(), "operator@host"), file=file)


def _floor_of(cluster, plant):
    """A line with two versions and a design at work. Returns what the service says of it."""
    line = ServedLine("valve", plant)
    line.answer("PUT", json={"line": SORTED | {"metadata": {"mes": "L-7"}}, "board": ON_THE_BOARD["board"]})
    plant.run("simulate", {"line_id": "valve", "rules": ["cyclic"], "decide_at": "start", "units": 500})
    answers = line.operate(THREE | {"line": THREE["line"] | {"name": "Valve"}}).floor(6).simulate().answers
    line.send([scan("U", "S1", "start", 900), scan("R", "S2", "remove", 900)])
    answers.append(({"unit": "U", "station": "S1"}, line.ask(unit="U", station="S1")))
    paths = "", "?version=1", "/operation", "/state", "/units/U", "/units/R", "/units/SN0"
    return {
        "key": cluster.admin("keys", "add", "north", "--scope", "floor", "--line", "valve"),
        "answers": answers,
        "views": {path: line.answer("GET", path) for path in paths},
    }


def _without_sender(message):
    document = json.loads(message)
    document["headers"]["origin"] = "api"
    return json.dumps(document)


if __name__ == "__main__":
    main()
