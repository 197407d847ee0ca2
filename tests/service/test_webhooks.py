"""Completion webhooks, checked with the Standard Webhooks library."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from tests.service.stack import ENDLESS, SMALL_SOLVE, Plant, eventually, lineshare


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append((self.path, dict(self.headers), body))
        if self.path == "/hang":
            self.server.release.wait(60)
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.statuses, server.release = [], [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.release.set()
        server.shutdown()


def test_a_notice_is_signed_and_sent_again_until_it_is_taken(keyed_service, new_plant, receiver):
    plant = new_plant()
    secret = keyed_service.admin("webhooks", "set", plant.name, f"{receiver.url}/hook")
    receiver.statuses += [500, 307]
    job = plant.run()
    eventually(lambda: keyed_service.log("Webhook delivered", job_id=job["id"]))

    assert [path for path, _, _ in receiver.calls] == ["/hook"] * 3
    assert len({headers["webhook-id"] for _, headers, _ in receiver.calls}) == 1
    del job["result"]
    for _, headers, body in receiver.calls:
        notice = Webhook(secret).verify(body, headers)
        assert notice == {"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}
    scraper = Plant(plant.url, "scraper-token")
    assert scraper.metric("lineshare_webhook_tries_total", plant=plant.name, outcome="failed") == 2


def test_a_notice_is_given_up_after_its_last_try(keyed_service, new_plant, receiver):
    plant = new_plant()
    keyed_service.admin("webhooks", "set", plant.name, receiver.url)
    receiver.statuses += [500]
    job_id = plant.submit("simulate", ENDLESS)
    keyed_service.redis().hset(f"lineshare:job:{job_id}", "webhook_tries", 9)
    plant.cancel(job_id)
    eventually(lambda: keyed_service.log("Webhook abandoned", job_id=job_id))
    assert b'"job.cancelled"' in receiver.calls[0][2]
    assert not keyed_service.redis().exists(f"lineshare:outbox:{plant.name}")


def test_a_receiver_that_hangs_holds_up_neither_jobs_nor_other_plants(keyed_service, new_plant, receiver):
    slow, other = new_plant(), new_plant()
    keyed_service.admin("webhooks", "set", slow.name, f"{receiver.url}/hang")
    keyed_service.admin("webhooks", "set", other.name, f"{receiver.url}/other")
    slow.run()
    eventually(lambda: receiver.calls)
    assert {slow.run()["status"] for _ in range(10)} == {"succeeded"}
    other.run()
    eventually(lambda: keyed_service.log("Webhook delivered", plant=other.name))
    assert not [entry for entry in keyed_service.log(plant=slow.name) if "Webhook" in entry["message"]]
    keyed_service.admin("webhooks", "remove", slow.name)


def test_only_the_operator_sets_the_address(keyed_service, new_plant, receiver):
    plant = new_plant()
    assert plant.post("solve", {**SMALL_SOLVE, "webhook": receiver.url}).status_code == 422
    first = keyed_service.admin("webhooks", "set", plant.name, receiver.url)
    assert keyed_service.admin("webhooks", "set", plant.name, f"{receiver.url}/moved") == first
    assert f"{plant.name}  {receiver.url}/moved" in keyed_service.admin("webhooks", "list")
    assert keyed_service.admin("webhooks", "set", plant.name, receiver.url, "--new-secret") != first
    assert (
        lineshare("webhooks", "set", plant.name, "hook", "--data-dir", keyed_service.data_dir).returncode == 2
    )
