"""Plants' webhook addresses, and the outbox of notices that are still to be delivered."""

import base64
import secrets
import time
from dataclasses import asdict, dataclass, field, replace
from typing import Literal, NamedTuple

from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

from lineshare_jobs.audit import AuditLog, Entry
from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.keys import checked_plant_name
from lineshare_jobs.records import READABLE_FROM, read_as, timestamp

SECRET_PREFIX = "whsec_"
_WEBHOOKS = f"{PREFIX}webhooks"

TryOutcome = Literal["delivered", "failed", "abandoned"]


@dataclass(frozen=True)
class Webhook:
    """Where a plant is told of ended jobs, and what the notices are signed with."""

    url: str
    secret: str = field(repr=False)
    previous_secret: str = field(default="", repr=False)
    previous_secret_until: str = ""
    gone_at: str = ""
    """When the receiver answered 410. Nothing is sent until the address is set again."""
    format: int = READABLE_FROM

    @property
    def signing_secrets(self) -> list[str]:
        """The secret, and the one before it for as long as that still signs."""
        return [self.secret, *([self.previous_secret] if _from_now(0) < self.previous_secret_until else [])]


class Notice(NamedTuple):
    """One try at telling a plant of an ended job, or of something else that has a `body`."""

    plant: str
    id: str
    try_number: int
    body: str = ""


class WebhookStore:
    """`actor` is who the audit log names for a change."""

    def __init__(self, connection: Connection, actor: str = "") -> None:
        self._connection = connection
        self._actor = actor

    def set(self, plant: str, url: str, *, new_secret: bool = False, overlap_seconds: float = 0) -> Webhook:
        """Set the plant's address. Its signing secret stays, unless a new one is asked for.

        The old secret then signs too, for `overlap_seconds`.
        """
        _check_url(url)
        while True:
            stored = self._stored(checked_plant_name(plant))
            if stored is None:
                webhook = Webhook(url, _new_secret())
            elif new_secret:
                previous = _webhook(stored).secret if overlap_seconds else ""
                webhook = Webhook(
                    url, _new_secret(), previous, _from_now(overlap_seconds) if previous else ""
                )
            else:
                webhook = replace(_webhook(stored), url=url, gone_at="", format=READABLE_FROM)
            # The rest of the address may hold a token.
            detail = f"to {parse_url(url).netloc}{', with a new secret' if new_secret else ''}"
            if self._change(plant, stored, webhook, "webhook.set", detail):
                self._delete(f"webhook_pause:{plant}")
                return webhook

    def remove(self, plant: str) -> bool:
        """Drop the plant's webhook and its undelivered notices; False if it has none."""
        while stored := self._stored(plant):
            if self._change(plant, stored, None, "webhook.remove"):
                self._delete(f"outbox:{plant}")
                return True
        self._connection.confirm()
        return False

    def mark_gone(self, plant: str, url: str) -> None:
        """Stop sending to `url`, if it is still the plant's address."""
        stored = self._stored(plant)
        if stored and (webhook := _webhook(stored)).url == url and not webhook.gone_at:
            gone = replace(webhook, gone_at=_from_now(0), format=READABLE_FROM)
            self._change(plant, stored, gone, "webhook.gone", "the receiver answered 410")

    def get(self, plant: str) -> Webhook | None:
        """The plant's webhook, if it has one."""
        return _webhook(stored) if (stored := self._stored(plant)) else None

    def by_plant(self) -> dict[str, Webhook]:
        """Every webhook, under its plant."""
        with self._connection.commands() as client:
            return {plant: _webhook(text) for plant, text in client.hgetall(_WEBHOOKS).items()}

    def take_due(self, plant: str, hidden_seconds: float) -> Notice | None:
        """The notice comes due again after `hidden_seconds` unless it is settled, so a crash loses none."""
        replicas = self._connection.min_replicas
        reply = self._connection.run("webhook_take", plant, round(hidden_seconds * 1000), replicas)
        return None if reply is None else Notice(plant, *reply)

    def settle(
        self, notice: Notice, outcome: TryOutcome, delay_seconds: float = 0, pause_seconds: float = 0
    ) -> None:
        """A failed notice is due again after the delay. None of the plant's is sent during the pause."""
        waits = round(delay_seconds * 1000), round(pause_seconds * 1000)
        self._connection.run("webhook_settle", notice.plant, notice.id, outcome, *waits)

    def _stored(self, plant: str) -> str | None:
        with self._connection.commands() as client:
            text: str | None = client.hget(_WEBHOOKS, plant)
        return text

    def _change(
        self, plant: str, stored: str | None, new: Webhook | None, action: str, detail: str = ""
    ) -> bool:
        entry = Entry(self._actor, action, plant, detail)
        return AuditLog(self._connection).change("webhooks", plant, stored, new and asdict(new), entry)

    def _delete(self, name: str) -> None:
        with self._connection.session() as session:
            session.call("DEL", PREFIX + name)
            session.confirm()


def _webhook(text: str) -> Webhook:
    return read_as(Webhook, text)


def _new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def _from_now(seconds: float) -> str:
    return timestamp(round((time.time() + seconds) * 1000))


def _check_url(url: str) -> None:
    try:
        parts = parse_url(url)
    except LocationParseError:
        parts = None
    if parts is None or parts.scheme not in ("http", "https") or not parts.host or parts.auth:
        raise ValueError(
            "A webhook's address is an http:// or https:// URL, without a user name or password."
        )
