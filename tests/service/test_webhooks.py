"""Completion webhooks, checked with the Standard Webhooks library."""

import threading
import time
from contextlib import suppress
from email.utils import formatdate, parsedate_to_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.service.stack import ENDLESS, SMALL_SOLVE, Plant, eventually, lineshare


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append((self.path, dict(self.headers), body))
        if self.path == "/hang":
            self.server.release.wait(60)
        if self.path == "/trickle":
            with suppress(OSError):
                self.wfile.write(b"HTTP/1.1 204 No Content\r\nX-Slow: ")
                while not self.server.release.wait(0.1):
                    self.wfile.write(b".")
            self.server.cut_off.set()
            return
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", "/elsewhere")
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.statuses, server.release = [], [], threading.Event()
        server.retry_after, server.cut_off = "0", threading.Event()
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


def test_a_receiver_that_trickles_its_answer_is_cut_off_at_the_deadline(cluster, plant, receiver):
    worker = cluster.start_worker(wait=False, webhook_timeout_seconds=1)
    cluster.admin("webhooks", "set", "north", f"{receiver.url}/trickle")
    plant.cancel(plant.submit("simulate", ENDLESS))
    eventually(lambda: worker.log(failure="No answer within 1 s"))
    eventually(receiver.cut_off.is_set)


def test_a_410_switches_the_webhook_off_until_it_is_set_again(keyed_service, new_plant, receiver):
    plant, other = new_plant(), new_plant()
    secret = keyed_service.admin("webhooks", "set", plant.name, f"{receiver.url}/old")
    receiver.statuses += [410]
    plant.run()
    eventually(lambda: "switched off" in keyed_service.admin("webhooks", "list"))
    meanwhile = plant.run()
    keyed_service.admin("webhooks", "set", other.name, f"{receiver.url}/other")
    other.run()
    eventually(lambda: keyed_service.log("Webhook delivered", plant=other.name))

    assert keyed_service.admin("webhooks", "set", plant.name, f"{receiver.url}/new") == secret
    eventually(lambda: keyed_service.log("Webhook delivered", job_id=meanwhile["id"]))
    assert [path for path, _, _ in receiver.calls] == ["/old", "/other", "/new"]


@pytest.mark.parametrize("form", [str, lambda seconds: formatdate(time.time() + seconds + 1, usegmt=True)])
def test_retry_after_pauses_all_of_the_plants_notices(keyed_service, new_plant, receiver, form):
    plant = new_plant()
    keyed_service.admin("webhooks", "set", plant.name, receiver.url)
    receiver.statuses, receiver.retry_after = [429], form(3)
    first = plant.run()
    eventually(lambda: keyed_service.log(job_id=first["id"], failure="HTTP 429"))
    plant.run()
    eventually(lambda: len(receiver.calls) == 3)
    refused_at, *later = (int(headers["webhook-timestamp"]) for _, headers, _ in receiver.calls)
    asked = 3 if form is str else parsedate_to_datetime(receiver.retry_after).timestamp() - refused_at
    assert min(later) - refused_at >= asked - (form is not str)


def test_both_secrets_sign_for_a_time_after_a_rotation(keyed_service, new_plant, receiver):
    plant = new_plant()

    def rotate(*flags):
        return keyed_service.admin("webhooks", "set", plant.name, receiver.url, "--new-secret", *flags)

    def signers(*secrets):
        job_id = plant.run()["id"]
        eventually(lambda: keyed_service.log("Webhook delivered", job_id=job_id))
        _, headers, body = receiver.calls[-1]
        valid = []
        for secret in secrets:
            with suppress(WebhookVerificationError):
                valid += [Webhook(secret).verify(body, headers) and secret]
        return valid

    first, second = rotate(), rotate()
    assert signers(first, second) == [first, second]
    third = rotate("--overlap-hours", "0.000001")
    assert signers(first, second, third) == [third]


def test_a_notice_whose_job_expires_is_counted(cluster, plant, receiver):
    cluster.start_worker(wait=False, retention_seconds=1, webhook_retry_seconds=600)
    cluster.admin("webhooks", "set", "north", receiver.url)
    receiver.statuses += [500]
    plant.cancel(plant.submit("simulate", ENDLESS))
    eventually(lambda: plant.metric("lineshare_webhook_tries_total", outcome="expired") == 1)
