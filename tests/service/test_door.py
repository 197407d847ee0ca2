"""What one plant's requests, or anybody's connections, can take of an API process."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from select import select

import psutil

from tests.service.stack import ENDLESS, PUMP, Plant, eventually, is_gone


def long_line(tasks, stations):
    return {"tasks": [{"id": n, "time": 1 + n % 7, "station": n * stations // tasks} for n in range(tasks)]}


def connect(cluster, stack):
    return stack.enter_context(socket.create_connection(("127.0.0.1", cluster.settings["port"]), timeout=60))


def head(plant, path, length, *more):
    lines = [
        f"POST {path} HTTP/1.1",
        "Host: x",
        f"Authorization: Bearer {plant.key}",
        f"Content-Length: {length}",
    ]
    return "\r\n".join([*lines, *more, "", ""]).encode()


def helpers(cluster):
    return [each for each in cluster.api.family() if "lineshare_api.helpers" in each.cmdline()]


def test_only_a_few_of_a_plants_large_bodies_are_read_at_a_time(cluster, plant):
    def sent_whole(client):
        try:
            client.settimeout(3)
            client.sendall(head(plant, "/v1/jobs/solve", 10_000_000) + b" " * 9_900_000)
        except TimeoutError:
            return False
        return True

    with ExitStack() as stack, ThreadPoolExecutor(12) as pool:
        assert sum(pool.map(sent_whole, [connect(cluster, stack) for _ in range(12)])) == 3
        assert plant.post("solve", {"line": PUMP}).status_code == 202
        assert cluster.plant("other").post("solve", {"line": long_line(2000, 20)}).status_code == 202


def test_a_check_waits_for_no_export_and_an_abandoned_export_is_dropped(cluster, plant):
    body = json.dumps({"line": long_line(5000, 50)}).encode()
    assert plant.get("/v1/lines/template").ok
    (helper,) = helpers(cluster)
    helper.suspend()
    with ExitStack() as stack:
        exporter = connect(cluster, stack)
        exporter.sendall(
            head(plant, "/v1/lines/export", 400) + json.dumps({"line": long_line(2, 1)}).encode().ljust(400)
        )
        # The frozen helper has the export once the API's thread for it rests.
        assert not select([exporter], [], [], 1)[0]
        assert plant.call("POST", "/v1/lines/check", data=body).json()["cycle_time"]
        assert not select([exporter], [], [], 0)[0]
    eventually(lambda: is_gone(helper), 10)
    assert plant.call("POST", "/v1/lines/export", json={"line": PUMP}).ok


def test_a_helper_that_died_is_replaced_and_none_outlives_its_api(cluster, plant):
    assert plant.get("/v1/lines/template").ok
    (first,) = helpers(cluster)
    first.kill()
    eventually(lambda: is_gone(first))
    refused = plant.post("solve", {"line": long_line(2000, 20), "goal": "none"})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/goal")
    (second,) = helpers(cluster)
    cluster.api.stop()
    eventually(lambda: is_gone(second))


def test_a_check_lists_only_the_first_of_very_many_broken_rules(local):
    line = long_line(1000, 500) | {"apart": [list(range(start, 1000)) for start in range(5)]}
    violations = local.call("POST", "/v1/lines/check", json={"line": line}).json()["violations"]
    assert [each["code"] for each in violations] == ["apart"] * 1000 + ["more_faults"]


def test_idle_connections_past_the_limit_on_files_harm_nobody(cluster, plant):
    cluster.api.stop()
    cluster.start_api("sh", "-c", 'ulimit -n 512 && exec "$@"', "sh")
    (process,) = cluster.api.process.children()
    with ExitStack() as stack:
        for _ in range(600):
            connect(cluster, stack)
        assert Plant(plant.url, plant.key).post("solve", {"line": PUMP}).status_code == 202
        assert cluster.api.process.children() == [process]
        assert psutil.Process(process.pid).num_threads() < 20


def test_a_list_by_a_common_label_and_a_rare_status_reads_only_the_rare_jobs(cluster, plant):
    job_ids = [plant.submit("solve", {"line": PUMP, "label": "common"}) for _ in range(200)]
    other_label = plant.submit("solve", {"line": PUMP, "label": "rare"})
    for job_id in (job_ids[0], other_label):
        plant.cancel(job_id)
    cluster.client.config_resetstat()
    assert [job["id"] for job in plant.jobs(label="common", status="cancelled")] == job_ids[:1]
    assert cluster.client.info("commandstats")["cmdstat_hmget"]["calls"] < 20
    assert [job["id"] for job in plant.jobs(label="common", keep="false")] == job_ids[::-1]


def test_a_line_that_is_too_large_to_fill_is_refused_unless_its_wip_is_limited(cluster, plant):
    stations = [{"id": n, "operators": 100, "buffer": 10_000} for n in range(2000)]
    request = {
        **ENDLESS,
        "line": long_line(2000, 2000) | {"stations": stations},
        "units": 100,
        "replications": 2,
    }
    refused = plant.post("simulate", request)
    assert (refused.status_code, "too large to fill" in refused.json()["detail"]) == (422, True)
    assert plant.post("simulate", request | {"wip_limit": 3000}).status_code == 202
