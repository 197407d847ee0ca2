"""What a release stored opens whole in this one, and a backup can be restored."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lineshare_jobs.connection import Connection
from lineshare_jobs.records import FORMAT
from lineshare_jobs.webhooks import WebhookStore
from tests.operating.live_floor import ServedLine
from tests.operating.support import THREE
from tests.service.cluster import Cluster
from tests.service.stack import FINAL, Plant, eventually


def restore(redis, stored):
    """Replaces all that Redis holds. One transaction, since the running API adds to the audit log."""
    client = redis.pipeline(transaction=True)
    client.flushall()
    for key, (kind, content) in stored.items():
        if kind == "hash":
            client.hset(key, mapping=content)
        elif kind == "zset":
            client.zadd(key, content)
        elif kind == "stream":
            for entry_id, fields in content.items():
                client.xadd(key, fields, entry_id)
        else:
            client.rpush(key, *content)
    client.execute()


def assert_floor_is_whole(plant, floor):
    line, station = ServedLine("valve", plant), ServedLine("valve", Plant(plant.url, floor["key"]))
    for path, view in floor["views"].items():
        assert view.items() <= line.answer("GET", path).items()
    for question, answer in floor["answers"]:
        assert answer.items() <= station.ask(**question).items()
    assert station.call("GET").status_code == 403
    assert station.ask(unit="new", station="S1")["version"] == 1
    assert plant.post("fit", {"line_id": "valve"}).status_code == 202


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_every_released_format_opens_whole(tmp_path, version):
    sample = json.loads((Path(__file__).parent / "formats" / f"{version}.json").read_text())
    with Cluster(tmp_path, retention_seconds=1e10) as cluster:
        restore(cluster.client, sample["redis"])
        plant = Plant(cluster.url, sample["sample_key"])
        assert [job["id"] for job in plant.jobs()] == [job["id"] for job in sample["jobs"]]
        described = [(job["line_name"] is not None, job["headline"] is not None) for job in plant.jobs()]
        assert described == [(job["kind"] != "fit", bool(job["result"])) for job in sample["jobs"]]
        for job in sample["jobs"]:
            # Why a job waits is not stored.
            assert (job | {"waiting": None}).items() <= (plant.job(job["id"]) | {"waiting": None}).items()
            assert plant.get(f"/v1/jobs/{job['id']}/report").ok == bool(job["result"])
        newest_request = plant.get(f"/v1/jobs/{sample['jobs'][0]['id']}/request").json()
        repeated = plant.post("solve", newest_request, headers={"Idempotency-Key": "order-1"})
        assert repeated.json()["id"] == sample["jobs"][0]["id"]
        assert (
            WebhookStore(Connection(cluster.redis_url)).by_plant()["south"].url == "https://mes.example/hook"
        )

        audit = cluster.admin("audit", "--json")
        assert all(entry in audit for entry in sample.get("audit", ()))

        worker = cluster.start_worker()
        if "floor" in sample:
            assert_floor_is_whole(plant, sample["floor"])
        unfinished = [job for job in sample["jobs"] if job["status"] not in FINAL]
        assert {job["status"] for job in unfinished} == {"queued", "running"}
        assert {plant.until_ended(job["id"])["status"] for job in unfinished} == {"succeeded"}
        assert worker.log(level="error") == []

        # Every job counts against the quota, whichever release stored it.
        assert plant.metric("lineshare_stored_bytes") > sum(len(json.dumps(job)) for job in sample["jobs"])
        cluster.admin("plants", "purge", "north", "--yes")
        assert plant.metric("lineshare_stored_bytes") == 0


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_the_messages_of_every_released_format_run(tmp_path, version):
    """Without a housekeeper, which would send new ones."""
    sample = json.loads((Path(__file__).parent / "formats" / f"{version}.json").read_text())
    with Cluster(tmp_path) as cluster:
        restore(cluster.client, sample["redis"])
        queued = cluster.client.zrange("lineshare:queue:quick:north", 0, -1)
        cluster.start([sys.executable, "-P", "-m", "lineshare_cli.parts", "worker", "quick"], "worker")
        plant = Plant(cluster.url, sample["sample_key"])
        assert {plant.until_ended(job_id)["status"] for job_id in queued} == {"succeeded"}


def test_a_job_of_a_later_format_is_left_for_a_later_release(tmp_path):
    with Cluster(tmp_path) as cluster:
        plant, other = cluster.plant("north"), cluster.plant("south")
        record = f"lineshare:job:{plant.submit()}"
        cluster.client.hset(record, "format", FORMAT + 1)
        before = cluster.client.hgetall(record)
        cluster.start_worker()
        assert other.run()["status"] == "succeeded"
        assert plant.get("/v1/jobs").status_code == 503
        assert cluster.client.hgetall(record) == before


def test_a_later_releases_job_and_records_are_read_if_they_say_that_they_can_be(cluster, plant):
    cluster.admin("webhooks", "set", "north", "https://mes.example/hook")
    for name in ("lineshare:keys", "lineshare:webhooks"):
        for field, text in cluster.client.hgetall(name).items():
            cluster.client.hset(name, field, json.dumps(json.loads(text) | {"colour": "red"}))
    assert "north" in cluster.admin("keys", "list")
    assert "mes.example" in cluster.admin("webhooks", "list")
    cluster.admin("webhooks", "remove", "north")

    later, other = plant.submit(), cluster.plant("south")
    cluster.client.hset(f"lineshare:job:{later}", mapping={"written_in": FORMAT + 1, "colour": "red"})
    cluster.start_worker()
    ended = other.run()["id"]
    assert [job["waiting"]["code"] for job in plant.jobs()] == ["newer_worker"]
    result = json.loads(cluster.client.hget(f"lineshare:job:{ended}", "result"))
    result["colour"] = result["plan"]["colour"] = result["plan"]["stations"][0]["colour"] = "red"
    cluster.client.hset(f"lineshare:job:{ended}", "result", json.dumps(result))
    assert other.get(f"/v1/jobs/{ended}/report").ok


def test_a_backup_is_restored_by_the_steps_in_the_manual(tmp_path, program):
    with Cluster(tmp_path) as cluster:
        plant = cluster.plant("north")
        job_id, line = plant.submit(), ServedLine("pump", plant)
        line.answer("PUT", json={"line": THREE["line"]})
        subprocess.run(
            [program("redis-cli"), "-u", cluster.redis_url, "--rdb", tmp_path / "backup"], check=True
        )
        cluster.redis.kill_all()
        shutil.rmtree(tmp_path / "appendonlydir")

        (tmp_path / "backup").replace(tmp_path / "dump.rdb")
        cluster.start_redis("--appendonly", "no")
        cluster.client.config_set("appendonly", "yes")
        pending = ("aof_rewrite_in_progress", "aof_rewrite_scheduled")
        eventually(lambda: not any(map(cluster.client.info("persistence").get, pending)))
        cluster.redis.stop()
        cluster.start_redis()

        cluster.start_worker(wait=False)
        assert plant.until_ended(job_id)["status"] == "succeeded"
        assert line.answer("GET")["line"] == THREE["line"]
