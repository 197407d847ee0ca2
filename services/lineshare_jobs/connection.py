"""The connection to Redis, and the scripts that change its data in one step."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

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
def _source(name: str) -> str:
    """A script's first line declares its flags; the shared functions go right after it."""
    folder = files(__package__) / "scripts"
    flags, _, body = (folder / f"{name}.lua").read_text().partition("\n")
    return f"{flags}\nlocal prefix = '{PREFIX}'\n{(folder / 'common.lua').read_text()}\n{body}"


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
        self._scripts: dict[str, Any] = {}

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
        with self.commands() as client:
            if script not in self._scripts:
                self._scripts[script] = client.register_script(_source(script))
            return self._scripts[script](args=arguments)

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
