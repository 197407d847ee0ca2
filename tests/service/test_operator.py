"""The operator's commands on plants, and the audit log."""

import pytest

from tests.service.stack import ENDLESS, PUMP, SMALL_SOLVE, Plant, eventually


def test_the_list_shows_jobs_storage_and_the_limits_that_the_api_applies(cluster, plant):
    cluster.api.stop()
    cluster.settings["max_unfinished_jobs"] = 7
    cluster.start_api()
    del cluster.settings["max_unfinished_jobs"]
    cluster.plant("Werk-" + "Süd" * 19)
    job_ids = [plant.submit() for _ in range(3)]
    plant.cancel(job_ids[0])

    eventually(lambda: cluster.admin("plants", "list", "--json")[1]["limits"]["max_unfinished_jobs"] == 7)
    header, other, north = cluster.admin("plants", "list").splitlines()
    assert north.split()[:4] + north.split()[6:] == ["north", "2", "0", "1", "512", "MB", "7", "500"]
    assert header.index("Queued") == north.index("2") == other.index("0")
    listed = cluster.admin("plants", "jobs", "north", "--status", "queued", "--json")
    assert listed == plant.jobs(status="queued")


def test_a_plants_own_limits_hold_at_once_and_for_it_alone(cluster, plant):
    other = cluster.plant("other")
    for flag, value, words in (
        ("--max-unfinished-jobs", "1", "limit of 1 unfinished"),
        ("--max-stored-bytes", "1k", "more than the plant's quota of 1 KB"),
        ("--requests-per-second", "1", "limit of 1 requests"),
    ):
        assert "*" in cluster.admin("plants", "limit", "north", flag, value)
        refused = next(r for r in (plant.post("solve", SMALL_SOLVE) for _ in range(50)) if not r.ok)
        assert (refused.status_code, words in refused.json()["detail"]) == (429, True)
        assert all(other.submit() for _ in range(3))
        assert "*" not in cluster.admin("plants", "limit", "north", flag, "default")
    eventually(lambda: plant.post("solve", SMALL_SOLVE).ok)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plants purge nrth --yes", "There is no plant nrth"),
        ("audit --plant nrth", "There is no plant nrth"),
        ("plants limit {plant} --max-stored-bytes lots", "takes a size such as 500mb"),
        ("plants limit {plant} --requests-per-second 0", "takes a whole number above 0"),
        ("webhooks set {plant} http://127.0.0.1:1 --overlap-hours 1", "needs --new-secret"),
    ],
)
def test_a_slip_is_named(keyed_service, new_plant, arguments, words):
    done = keyed_service.command(*arguments.format(plant=new_plant().name).split())
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


def test_cancel_and_purge_touch_one_plant(keyed_service, new_plant):
    plant, other = new_plant(), new_plant()
    plant.run()
    job_ids = [plant.submit("simulate", ENDLESS) for _ in range(3)]
    plant.until_running(job_ids[0])
    kept = other.submit("simulate", ENDLESS)

    assert keyed_service.admin("plants", "cancel", plant.name).endswith(": 3")
    assert {plant.until_ended(job_id)["status"] for job_id in job_ids} == {"cancelled"}
    other.until_running(kept)
    queued = plant.submit("simulate", ENDLESS)
    assert keyed_service.command("plants", "purge", plant.name, input="n\n").returncode == 1
    assert keyed_service.admin("plants", "purge", plant.name, "--ended", "--yes").endswith(": 4")
    assert [job["id"] for job in plant.jobs()] == [queued]
    keyed_service.admin("plants", "purge", plant.name, "--yes")
    assert (plant.jobs(), len(other.jobs())) == ([], 1)


def test_changes_and_deletions_are_audited_without_secrets_even_when_redis_is_full(cluster):
    plant = Plant(cluster.url, cluster.admin("keys", "add", "north"))
    job_id = plant.submit()
    cluster.client.config_set("maxmemory", 1)
    secret = cluster.admin("webhooks", "set", "north", "https://mes.example/hook?token=private")
    cluster.admin("plants", "limit", "north", "--max-unfinished-jobs", "5")
    plant.call("DELETE", f"/v1/jobs/{job_id}")
    for command in ("plants purge north --yes", "webhooks remove north", "keys revoke north"):
        cluster.admin(*command.split())

    entries = cluster.admin("audit", "--plant", "north", "--json")[::-1]
    key = f"key {plant.key.split('_')[1]}"
    assert [(entry["action"], entry["detail"]) for entry in entries] == [
        ("key.add", key),
        ("webhook.set", "to mes.example"),
        ("limits.set", "max_unfinished_jobs default to 5"),
        ("job.delete", f"job {job_id}"),
        ("jobs.purge", "0 jobs"),
        ("webhook.remove", ""),
        ("key.revoke", key),
    ]
    assert entries[3]["actor"] == key
    assert "@" in entries[0]["actor"]
    assert not any(word in cluster.admin("audit") for word in (secret, plant.key, "private"))


def test_erased_text_leaves_the_append_only_file_on_compact(keyed_service, new_plant):
    def is_on_disk():
        return any(
            b"Patent 4711" in path.read_bytes() for path in keyed_service.data_dir.glob("redis/*/*.aof")
        )

    plant = new_plant()
    job_id = plant.run("solve", {"line": {**PUMP, "name": "Patent 4711"}})["id"]
    plant.call("DELETE", f"/v1/jobs/{job_id}")
    assert is_on_disk()
    keyed_service.admin("compact")
    eventually(lambda: not is_on_disk())
