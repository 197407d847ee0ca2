"""Sends completion webhooks, signed as Standard Webhooks specifies."""

import base64
import hmac
import json
import logging
import random
import threading
import time
from contextlib import suppress

import urllib3

from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Job
from lineshare_jobs.store import JobStore
from lineshare_jobs.webhooks import SECRET_PREFIX, Notice, Webhook, WebhookStore

MAX_TRIES = 10
_SENDERS_PER_PLANT = 4
_TIMEOUT_SECONDS = 15.0

log = logging.getLogger(__name__)


class Notifier:
    """Each plant has senders of its own, so a receiver that hangs delays nobody else."""

    def __init__(self, connection: Connection, first_retry_seconds: float) -> None:
        self._jobs = JobStore(connection)
        self._webhooks = WebhookStore(connection)
        self._first_retry_seconds = first_retry_seconds
        self._senders: dict[str, list[threading.Thread]] = {}

    def send_due(self) -> None:
        """Start senders for what is due, without waiting for them."""
        for plant in self._webhooks.by_plant():
            senders = self._senders[plant] = [s for s in self._senders.get(plant, []) if s.is_alive()]
            while len(senders) < _SENDERS_PER_PLANT and (notice := self._take(plant)):
                senders.append(threading.Thread(target=self._drain, args=(notice,), daemon=True))
                senders[-1].start()

    def _take(self, plant: str) -> Notice | None:
        return self._webhooks.take_due(plant, hidden_seconds=2 * _TIMEOUT_SECONDS)

    def _drain(self, notice: Notice | None) -> None:
        with suppress(StoreUnavailable):
            while notice:
                self._deliver(notice)
                notice = self._take(notice.plant)

    def _deliver(self, notice: Notice) -> None:
        job = self._jobs.get(notice.plant, notice.job_id)
        webhook = self._webhooks.by_plant().get(notice.plant)
        if job is None or webhook is None:
            return
        failure = _post(webhook, job)
        about = facts(job_id=job.id, plant=job.plant, attempt=notice.try_number, failure=failure)
        if failure is None:
            self._webhooks.settle(notice, "delivered")
            log.info("Webhook delivered", extra=about)
        elif notice.try_number >= MAX_TRIES:
            self._webhooks.settle(notice, "abandoned")
            log.error("Webhook abandoned", extra=about)
        else:
            delay = self._first_retry_seconds * 3 ** (notice.try_number - 1) * random.uniform(1, 1.2)
            self._webhooks.settle(notice, "failed", delay)
            log.warning("Webhook failed, and will be sent again", extra=about)


def _post(webhook: Webhook, job: Job) -> str | None:
    """Why the receiver did not take the notice, or None if it did."""
    body = json.dumps({"type": f"job.{job.status}", "timestamp": job.finished_at, "data": job.summary()})
    message_id, sent_at = f"msg_{job.id}", str(int(time.time()))
    secret = base64.b64decode(webhook.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(secret, f"{message_id}.{sent_at}.{body}".encode(), "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": sent_at,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    try:
        # Redirects are not followed, since only the operator chooses the address; nor is the answer read.
        with urllib3.PoolManager(retries=False, timeout=urllib3.Timeout(total=_TIMEOUT_SECONDS)) as pool:
            response = pool.request(
                "POST", webhook.url, body=body, headers=headers, redirect=False, preload_content=False
            )
            response.close()
    except urllib3.exceptions.HTTPError as error:
        # The error's text may hold the address, and that may hold a token.
        return type(error).__name__
    return None if 200 <= response.status < 300 else f"HTTP {response.status}"
