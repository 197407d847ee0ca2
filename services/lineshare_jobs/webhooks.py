"""Plants' webhook addresses, and the outbox of notices that are still to be delivered."""

import base64
import json
import secrets
from dataclasses import asdict, dataclass, field
from typing import Literal, NamedTuple

from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.keys import checked_plant_name
from lineshare_jobs.records import FORMAT, read_record

SECRET_PREFIX = "whsec_"
_WEBHOOKS = f"{PREFIX}webhooks"

TryOutcome = Literal["delivered", "failed", "abandoned"]


@dataclass(frozen=True)
class Webhook:
    url: str
    secret: str = field(repr=False)
    format: int = FORMAT


class Notice(NamedTuple):
    plant: str
    job_id: str
    try_number: int


class WebhookStore:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def set(self, plant: str, url: str, *, new_secret: bool = False) -> Webhook:
        """Set the plant's address. Its signing secret stays, unless a new one is asked for."""
        _check_url(url)
        earlier = None if new_secret else self.by_plant().get(plant)
        secret = (
            earlier.secret if earlier else SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
        )
        webhook = Webhook(url, secret)
        with self._connection.commands() as client:
            client.hset(_WEBHOOKS, checked_plant_name(plant), json.dumps(asdict(webhook)))
        return webhook

    def remove(self, plant: str) -> bool:
        with self._connection.commands() as client:
            removed, _ = client.pipeline().hdel(_WEBHOOKS, plant).delete(f"{PREFIX}outbox:{plant}").execute()
        return bool(removed)

    def by_plant(self) -> dict[str, Webhook]:
        with self._connection.commands() as client:
            return {plant: Webhook(**read_record(text)) for plant, text in client.hgetall(_WEBHOOKS).items()}

    def take_due(self, plant: str, hidden_seconds: float) -> Notice | None:
        """The notice comes due again after `hidden_seconds` unless it is settled, so a crash loses none."""
        reply = self._connection.run("webhook_take", plant, round(hidden_seconds * 1000))
        return None if reply is None else Notice(plant, *reply)

    def settle(self, notice: Notice, outcome: TryOutcome, delay_seconds: float = 0) -> None:
        self._connection.run(
            "webhook_settle", notice.plant, notice.job_id, outcome, round(delay_seconds * 1000)
        )


def _check_url(url: str) -> None:
    try:
        parts = parse_url(url)
    except LocationParseError:
        parts = None
    if parts is None or parts.scheme not in ("http", "https") or not parts.host or parts.auth:
        raise ValueError(
            "A webhook's address is an http:// or https:// URL, without a user name or password."
        )
