"""Plants' API keys, and each plant's allowance of requests."""

import hashlib
import json
import re
import secrets
import time
from dataclasses import asdict, dataclass
from typing import NamedTuple

from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.records import FORMAT, read_record, timestamp

KEY_PREFIX = "lsk_"
_KEYS = f"{PREFIX}keys"
# A plant's name becomes part of Redis keys and of metric labels.
_PLANT_NAME = re.compile(r"\w[\w.-]{0,63}")


def checked_plant_name(name: str) -> str:
    if not _PLANT_NAME.fullmatch(name):
        raise ValueError("A plant's name is 1 to 64 letters, digits, dots, hyphens or underscores.")
    return name


def _digest(key: str) -> str:
    # Keys are 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class KeyRecord:
    id: str
    plant: str
    created_at: str
    format: int = FORMAT


class Admission(NamedTuple):
    plant: str
    within_rate: bool


class KeyStore:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(self, plant: str) -> str:
        """A new key. Only its hash is stored, so this is the one time that it can be seen."""
        record = KeyRecord(
            secrets.token_hex(4), checked_plant_name(plant), timestamp(int(time.time() * 1000))
        )
        key = f"{KEY_PREFIX}{record.id}_{secrets.token_hex(32)}"
        with self._connection.commands() as client:
            client.hset(_KEYS, _digest(key), json.dumps(asdict(record)))
        return key

    def records(self) -> list[KeyRecord]:
        return sorted(self._by_digest().values(), key=lambda record: (record.plant, record.created_at))

    def revoke(self, name: str) -> list[KeyRecord]:
        """Revoke a key, named by itself or by its id; or else all the keys of the plant of that name."""
        stored = self._by_digest()
        chosen = [digest for digest, record in stored.items() if _digest(name) == digest or name == record.id]
        chosen = chosen or [digest for digest, record in stored.items() if record.plant == name]
        if chosen:
            with self._connection.commands() as client:
                client.hdel(_KEYS, *chosen)
        return [stored[digest] for digest in chosen]

    def admit_key(self, key: str, per_second: int) -> Admission | None:
        reply = self._connection.run("admit", _digest(key), "", per_second)
        return None if reply is None else Admission(reply[0], bool(reply[1]))

    def admit_plant(self, plant: str, per_second: int) -> Admission:
        return Admission(plant, bool(self._connection.run("admit", "", plant, per_second)[1]))

    def _by_digest(self) -> dict[str, KeyRecord]:
        with self._connection.commands() as client:
            return {digest: KeyRecord(**read_record(text)) for digest, text in client.hgetall(_KEYS).items()}
