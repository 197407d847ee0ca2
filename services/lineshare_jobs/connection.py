"""The connection to Redis, and the scripts that change its data in one step."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.exceptions import NoScriptError
from redis.retry import Retry

from lineshare_jobs.records import SUMMARY_FIELDS

PREFIX = "lineshare:"
TIMEOUT_SECONDS = 5.0

# What a server says while it cannot write: it is full, its disk fails, or it is a replica.
_PASSING_REFUSALS = (
    "OOM",
    "maxmemory",
    "MISCONF",
    "READONLY",
    "read only",
    "BUSY",
    "NOREPLICAS",
    "MASTERDOWN",
)

log = logging.getLogger(__name__)


class StoreUnavailable(Exception):
    """Redis is down or full. The same call may succeed later."""


@cache
def _script(name: str) -> tuple[str, str]:
    """Its source and its SHA-1. The first line declares its flags; what all scripts share goes after that."""
    folder = files(__package__) / "scripts"
    flags, _, body = (folder / f"{name}.lua").read_text().partition("\n")
    constants = f"local prefix, summary_fields = '{PREFIX}', {{{', '.join(map(repr, SUMMARY_FIELDS))}}}"
    source = "\n".join([flags, constants, (folder / "common.lua").read_text(), body])
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


class Connection:
    """Safe to share between threads, and to use after a fork."""

    def __init__(self, url: str) -> None:
        self._client = redis.Redis.from_url(
            url,
            decode_responses=True,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=2.0,
            # A script may have run although its answer was lost, so only callers decide to repeat one.
            retry=Retry(NoBackoff(), 0),
            max_connections=10_000,
            protocol=2,
        )

    @contextmanager
    def commands(self) -> Iterator[Any]:
        """The client; its passing faults come out as `StoreUnavailable`."""
        try:
            yield self._client
        except (redis.ConnectionError, redis.TimeoutError) as error:
            raise StoreUnavailable(f"Redis cannot be reached: {error}") from error
        except redis.ResponseError as error:
            if any(refusal in str(error) for refusal in _PASSING_REFUSALS):
                raise StoreUnavailable(f"Redis refuses to write: {error}") from error
            raise

    def run(self, script: str, *arguments: str | float) -> Any:
        # Straight on a connection: the client's layers cost more than these scripts do.
        source, digest = _script(script)
        with self.commands() as client:
            connection = client.connection_pool.get_connection()
            try:
                connection.send_command("EVALSHA", digest, 0, *arguments)
                return connection.read_response()
            except NoScriptError:
                connection.send_command("EVAL", source, 0, *arguments)
                return connection.read_response()
            finally:
                client.connection_pool.release(connection)

    def answers(self) -> bool:
        with suppress(StoreUnavailable), self.commands() as client:
            return bool(client.ping())
        return False

    def warn_unless_durable(self) -> None:
        wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
        # Hosted servers often forbid CONFIG.
        with suppress(StoreUnavailable, redis.ResponseError), self.commands() as client:
            for name, value in client.config_get(*wanted).items():
                if value != wanted[name]:
                    log.warning(
                        "Accepted jobs can be lost: Redis has %s %s, not %s", name, value, wanted[name]
                    )
