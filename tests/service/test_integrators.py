"""What programs that call the service take for granted."""

import json
import os
import re
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lineshare_api
from lineshare_api.problem_types import PROBLEM_TYPES
from lineshare_worker import posting
from tests.service.stack import ENDLESS, LINESHARE, PUMP, SMALL_SOLVE, Plant, eventually


def test_a_key_that_may_only_read_gets_403_on_every_write(keyed_service):
    owner = keyed_service.plant("read-scope")
    reader = Plant(owner.url, keyed_service.admin("keys", "add", "read-scope", "--scope", "read"))
    path = f"/v1/jobs/{owner.run()['id']}"
    reads = [reader.get(each) for each in ("/v1/jobs", path, f"{path}/report")]
    reads += [reader.call("POST", f"/v1/lines/{name}", json={"line": PUMP}) for name in ("check", "export")]
    assert {response.status_code for response in reads} == {200}
    writes = [("POST", "/v1/jobs/solve"), ("POST", f"{path}/cancel"), ("PATCH", path), ("DELETE", path)]
    refusals = [reader.call(*write, json=SMALL_SOLVE).json() for write in writes]
    assert {(each["status"], each["type"]) for each in refusals} == {(403, "/docs/problems/read-only-key")}
    assert len(owner.jobs()) == 1
    assert re.search(r"read-scope  \S+  read$", keyed_service.admin("keys", "list"), re.MULTILINE)
    keyed_service.admin("keys", "revoke", reader.key)
    assert reader.get(path).status_code == 401


def test_each_kind_of_problem_leads_to_its_page(local):
    problems = [local.get(f"/v1/jobs/{'0' * 32}"), local.post("solve", {}), local.call("PUT", "/v1/jobs")]
    names = [problem.json()["type"].rpartition("/")[2] for problem in problems]
    assert names == ["not-found", "invalid-input", "wrong-method"]
    for problem in problems:
        assert f"(status {problem.status_code})" in local.get(problem.json()["type"]).text
    sources = "".join(path.read_text() for path in Path(lineshare_api.__file__).parent.glob("*.py"))
    assert set(re.findall(r'kind="([\w-]+)"', sources)) <= set(PROBLEM_TYPES)


@pytest.mark.parametrize("preference", ["wait=10s", "wait", "wait=soon, respond-async", 'x="a,wait=2,b"'])
def test_a_preference_that_cannot_be_read_is_ignored(local, preference):
    assert local.post("solve", SMALL_SOLVE, headers={"Prefer": preference}).status_code == 202


def test_the_spelling_of_a_number_does_not_make_another_request(new_plant):
    plant, key = new_plant(), {"Idempotency-Key": "order-47"}
    first, again, other = (
        plant.post("solve", SMALL_SOLVE | {"budget": n}, headers=key) for n in (47, 47.0, 48)
    )
    relabelled = plant.post("solve", SMALL_SOLVE | {"budget": 47.0, "label": "x"}, headers=key)
    assert first.json()["id"] == again.json()["id"]
    assert {each.json()["type"] for each in (other, relabelled)} == {"/docs/problems/idempotency-key-reused"}


def test_a_submit_that_waits_for_a_job_that_is_deleted_gets_404(new_plant):
    plant = new_plant()
    with ThreadPoolExecutor() as pool:
        waiter = pool.submit(plant.post, "simulate", ENDLESS, headers={"Prefer": "wait=30"})
        (job,) = eventually(plant.jobs)
        plant.call("DELETE", f"/v1/jobs/{job['id']}")
        assert waiter.result().status_code == 404


def test_static_files_come_compressed_and_can_still_be_cached(local):
    path = "/docs/assets/swagger-ui-bundle.js"
    plain, packed = (local.get(path, headers={"Accept-Encoding": each}) for each in ("identity", "gzip"))
    assert (packed.headers["Content-Encoding"], packed.content) == ("gzip", plain.content)
    assert local.get(path, headers={"If-None-Match": packed.headers["ETag"]}).status_code == 304


def test_a_webhook_skips_early_hints():
    with socket.create_server(("127.0.0.1", 0)) as server:

        def answer():
            with server.accept()[0] as client:
                received = b""
                while not received.endswith(b"{}"):
                    received += client.recv(4096)
                client.sendall(
                    b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n"
                )

        threading.Thread(target=answer, daemon=True).start()
        assert posting.post(f"http://127.0.0.1:{server.getsockname()[1]}/", "{}", {}, 10).status == 204


def test_a_webhook_at_an_ipv6_address_without_a_port_goes_to_that_address(monkeypatch):
    asked = []

    def refuse(address, *_, **__):
        asked.append(address)
        raise OSError

    monkeypatch.setattr("urllib3.util.connection.create_connection", refuse)
    posting.post("http://[fd00::5]/hook", "{}", {}, 10)
    assert asked == [("fd00::5", 80)]


def test_the_command_prints_any_id_in_any_encoding(tmp_path):
    tasks = [{"id": "洗", "time": 30, "station": "Ä1"}, {"id": "B", "time": 20, "station": "站"}]
    (file := tmp_path / "line.json").write_text(json.dumps({"tasks": tasks}))
    env = os.environ | {"PYTHONIOENCODING": "latin-1"}
    done = subprocess.run([*LINESHARE, "solve", file], env=env, capture_output=True, check=False)
    assert (done.returncode, rb"\u7ad9" in done.stdout) == (0, True)
