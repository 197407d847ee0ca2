"""Sends webhooks, signed as Standard Webhooks specifies."""

import base64
import hmac
import json
import logging
import random
import threading
import time
from contextlib import suppress
from http import HTTPStatus

from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.logs import facts
from lineshare_jobs.settings import Settings
from lineshare_jobs.store import JobStore
from lineshare_jobs.webhooks import SECRET_PREFIX, Notice, Webhook, WebhookStore
from lineshare_worker.posting import post

MAX_TRIES = 10
_SENDERS_PER_PLANT = 4

log = logging.getLogger(__name__)


class Notifier:
    """Each plant has senders of its own, so a receiver that hangs delays nobody else."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._jobs = JobStore(connection)
        self._webhooks = WebhookStore(connection, actor="housekeeper")
        self._first_retry_seconds = settings.webhook_retry_seconds
        self._timeout_seconds = settings.webhook_timeout_seconds
        self._senders: dict[str, list[threading.Thread]] = {}

    def send_due(self) -> None:
        """Start senders for what is due, without waiting for them."""
        for plant, webhook in self._webhooks.by_plant().items():
            if webhook.gone_at:
                continue
            senders = self._senders[plant] = [s for s in self._senders.get(plant, []) if s.is_alive()]
            while len(senders) < _SENDERS_PER_PLANT and (notice := self._take(plant)):
                senders.append(threading.Thread(target=self._drain, args=(notice,), daemon=True))
                senders[-1].start()

    def _take(self, plant: str) -> Notice | None:
        return self._webhooks.take_due(plant, hidden_seconds=2 * self._timeout_seconds)

    def _drain(self, notice: Notice | None) -> None:
        with suppress(StoreUnavailable):
            while notice and self._deliver(notice):
                notice = self._take(notice.plant)

    def _deliver(self, notice: Notice) -> bool:
        """Returns whether the plant takes more notices."""
        body, webhook = notice.body or self._of_job(notice), self._webhooks.get(notice.plant)
        if webhook is None or webhook.gone_at:
            return False
        if not body:
            return True
        answer = post(webhook.url, *_signed_notice(webhook, notice.id, body), self._timeout_seconds)
        about = facts(
            job_id=None if notice.body else notice.id,
            plant=notice.plant,
            attempt=notice.try_number,
            failure=answer.failure,
        )
        if answer.failure is None:
            self._webhooks.settle(notice, "delivered")
            log.info("Webhook delivered", extra=about)
        elif answer.status == HTTPStatus.GONE:
            self._webhooks.mark_gone(notice.plant, webhook.url)
            self._webhooks.settle(notice, "abandoned")
            log.error("Webhook switched off: the receiver is gone", extra=about)
            return False
        elif notice.try_number >= MAX_TRIES:
            self._webhooks.settle(notice, "abandoned", pause_seconds=answer.retry_after_seconds)
            log.error("Webhook abandoned", extra=about)
        else:
            delay = self._first_retry_seconds * 3 ** (notice.try_number - 1) * random.uniform(1, 1.2)
            self._webhooks.settle(notice, "failed", delay, pause_seconds=answer.retry_after_seconds)
            log.warning("Webhook failed, and will be sent again", extra=about)
        return True

    def _of_job(self, notice: Notice) -> str:
        """Empty unless it has ended."""
        job = self._jobs.get(notice.plant, notice.id)
        if job is None or not job.is_final:
            return ""
        return json.dumps({"type": f"job.{job.status}", "timestamp": job.finished_at, "data": job.summary()})


def _signed_notice(webhook: Webhook, notice_id: str, body: str) -> tuple[str, dict[str, str]]:
    """The body and the headers."""
    message_id, sent_at = f"msg_{notice_id}", str(int(time.time()))

    def signature(secret: str) -> str:
        key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
        digest = hmac.digest(key, f"{message_id}.{sent_at}.{body}".encode(), "sha256")
        return f"v1,{base64.b64encode(digest).decode()}"

    return body, {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": sent_at,
        "webhook-signature": " ".join(map(signature, webhook.signing_secrets)),
    }
