"""Plants' API keys, and each plant's allowance of requests."""

import hashlib
import re
import secrets
import time
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

from lineshare_jobs.audit import AuditLog, Entry
from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.lines import checked_line_id
from lineshare_jobs.records import READABLE_FROM, read_as, timestamp

KEY_PREFIX = "lsk_"
SCOPES = {"read": 4, "floor": 6}
"""With the format that each came in."""
_SCOPED_PREFIX = f"{KEY_PREFIX}s_"
_KEYS = f"{PREFIX}keys"
# A plant's name becomes part of Redis keys and of metric labels.
_PLANT_NAME = re.compile(r"\w[\w.-]{0,63}")


def checked_plant_name(name: str) -> str:
    """The name, if a plant may have it; else ValueError."""
    if not _PLANT_NAME.fullmatch(name):
        raise ValueError("A plant's name is 1 to 64 letters, digits, dots, hyphens or underscores.")
    return name


def _digest(key: str) -> str:
    # Keys are 256 random bits, so a fast hash is as safe as a slow one.
    digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()
    # A release that knows no scopes must not find such a key, or it would give it all rights.
    return f"scoped:{digest}" if key.startswith(_SCOPED_PREFIX) else digest


@dataclass(frozen=True)
class KeyRecord:
    """What is kept about a key, beside its hash."""

    id: str
    plant: str
    created_at: str
    format: int = READABLE_FROM
    scope: str = ""
    """One of `SCOPES`; empty for all rights."""
    line: str = ""
    """The one that a key of the scope floor is for."""


class Admission(NamedTuple):
    """Who is calling, and whether the request is within their allowance."""

    plant: str
    key_id: str
    requests_per_second: int
    within_rate: bool
    scope: str
    line: str


class KeyStore:
    """`actor` is who the audit log names for a change."""

    def __init__(self, connection: Connection, actor: str = "") -> None:
        self._connection = connection
        self._actor = actor

    def add(self, plant: str, scope: str = "", line: str = "") -> str:
        """A new key. Only its hash is stored, so this is the one time that it can be seen."""
        record = KeyRecord(
            secrets.token_hex(4), checked_plant_name(plant), timestamp(int(time.time() * 1000))
        )
        if (scope == "floor") != bool(line):
            raise ValueError("A key of the scope floor needs --line, and no other takes one.")
        if scope:
            record = replace(record, scope=scope, line=line and checked_line_id(line), format=SCOPES[scope])
        key = f"{_SCOPED_PREFIX if scope else KEY_PREFIX}{record.id}_{secrets.token_hex(32)}"
        self._change(_digest(key), None, record, "key.add")
        return key

    def records(self) -> list[KeyRecord]:
        """Every key, by plant and age."""
        return sorted(map(_record, self._stored().values()), key=lambda key: (key.plant, key.created_at))

    def revoke(self, name: str) -> list[KeyRecord]:
        """Revoke a key, named by itself or by its id; or else all the keys of the plant of that name."""
        texts = self._stored()
        stored = {digest: _record(text) for digest, text in texts.items()}
        chosen = [digest for digest, record in stored.items() if _digest(name) == digest or name == record.id]
        chosen = chosen or [digest for digest, record in stored.items() if record.plant == name]
        for digest in chosen:
            self._change(digest, texts[digest], stored[digest], "key.revoke")
        if not chosen:
            self._connection.confirm()
        return [stored[digest] for digest in chosen]

    def admit_key(self, key: str, default_rate: int) -> Admission | None:
        """Count a request against the key's plant; None for an unknown key."""
        reply = self._connection.run("admit", _digest(key), "", default_rate)
        return None if reply is None else Admission(*reply)

    def admit_plant(self, plant: str, default_rate: int) -> Admission:
        """Count a request that needs no key."""
        return Admission(*self._connection.run("admit", "", plant, default_rate))

    def _stored(self) -> dict[str, str]:
        with self._connection.commands() as client:
            return dict(client.hgetall(_KEYS))

    def _change(self, digest: str, stored: str | None, record: KeyRecord, action: str) -> None:
        """Remove the record if it is `stored`, and else add it."""
        entry = Entry(self._actor, action, record.plant, f"key {record.id}")
        after = None if stored else {name: value for name, value in asdict(record).items() if value}
        AuditLog(self._connection).change("keys", digest, stored, after, entry)


def _record(text: str) -> KeyRecord:
    return read_as(KeyRecord, text)
