"""The connection to Redis, and the scripts that change its data in one step."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any, Self

import redis
from redis.exceptions import NoPermissionError, NoScriptError

from lineshare.kinds import KINDS
from lineshare_jobs.address import Address, PrimaryMoved
from lineshare_jobs.records import FORMAT, LANES, READABLE_FROM, STATUSES, SUMMARY_FIELDS
from lineshare_jobs.settings import Settings

PREFIX = "lineshare:"
REPLICA_WAIT_SECONDS = 2.0
MOST_SESSIONS = 64
"""At a time. Each takes an open file, so further callers wait."""
_SESSION_WAIT_SECONDS = 5.0

# What a server says while it cannot write: it is full, its disk fails, or it lacks replicas.
_PASSING_REFUSALS = ("OOM", "maxmemory", "MISCONF", "BUSY", "NOREPLICAS")
# Each may call those before it.
_SHARED_SCRIPTS = ("basics", "limits", "indexes", "marks", "turns", "lifecycle")
_SHARED_BY_LINES = ("basics", "limits", "lines")


class StoreUnavailable(Exception):
    """Redis is down or full. The same call may succeed later."""


@cache
def _script(name: str) -> tuple[str, str]:
    """Its source and its SHA-1. The first line declares its flags; what all scripts share goes after that."""
    folder = files(__package__) / "scripts"
    flags, _, body = (folder / f"{name}.lua").read_text().partition("\n")
    lists = {"summary_fields": SUMMARY_FIELDS, "kinds": KINDS, "statuses": STATUSES, "lanes": LANES}
    # Redis defines every function anew for each call, so a script of the lines gets only what those need.
    shared_scripts = _SHARED_BY_LINES if name.startswith("line_") else _SHARED_SCRIPTS
    source = "\n".join(
        [
            flags,
            f"local prefix, format, readable_from = '{PREFIX}', {FORMAT}, {READABLE_FROM}",
            *(f"local {name} = {{{', '.join(map(repr, words))}}}" for name, words in lists.items()),
            *((folder / "shared" / f"{shared}.lua").read_text() for shared in shared_scripts),
            body,
        ]
    )
    return source, hashlib.sha1(source.encode(), usedforsecurity=False).hexdigest()


class Session:
    """Calls that all reach one server. They go straight on a connection: the client's layers cost more."""

    def __init__(self, connection: Any, min_replicas: int) -> None:
        self._connection = connection
        self.min_replicas = min_replicas

    def call(self, *words: str | float) -> Any:
        """Send one command, and return its answer."""
        self._connection.send_command(*words)
        return self._connection.read_response()

    def run(self, script: str, *arguments: str | float) -> Any:
        """Run a script of the folder `scripts`, by its name."""
        source, digest = _script(script)
        try:
            return self.call("EVALSHA", digest, 0, *arguments)
        except NoScriptError:
            return self.call("EVAL", source, 0, *arguments)

    def is_safe(self, seconds: float = REPLICA_WAIT_SECONDS) -> bool:
        """Whether all that this server has would outlast a failover, as far as replicas were asked for."""
        if self.min_replicas:
            endings = self.run("replica_ask", self.min_replicas)
            if (
                endings is None
                or self.call("WAIT", self.min_replicas, round(seconds * 1000)) < self.min_replicas
            ):
                return False
        # During a failover, the replica that confirmed may be another than the one that takes over.
        if self._connection.sentinels:
            self._connection.check_primary(afresh=True)
        if self.min_replicas:
            self.run("replica_note", endings)
        return True

    def confirm(self) -> None:
        """Call it before a change is acknowledged."""
        if not self.is_safe():
            raise StoreUnavailable(
                "Too few replicas of Redis confirm the change, so a failover could undo it. "
                "Repeat it once they are back."
            )


class Connection:
    """Safe to share between threads, and to use after a fork."""

    def __init__(self, url: str, min_replicas: int = 0) -> None:
        self.address = Address.parse(url)
        self.min_replicas = min_replicas
        self._pool = self.address.pool(decode_responses=True)
        self._sessions = threading.Semaphore(MOST_SESSIONS)
        self._client = redis.Redis(connection_pool=self._pool)

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """To the Redis of these settings."""
        return cls(settings.redis_url, settings.min_replicas)

    @contextmanager
    def commands(self) -> Iterator[Any]:
        """The client; its passing faults come out as `StoreUnavailable`."""
        try:
            yield self._client
        except (redis.ConnectionError, redis.TimeoutError) as error:
            # The idle connections lead to the same server, and each would cost a caller the same failure.
            self._pool.disconnect(inuse_connections=False)
            raise StoreUnavailable(f"Redis cannot be reached: {error}") from error
        except redis.ResponseError as error:
            if isinstance(error, NoPermissionError) or "ACL failure" in str(error):
                raise StoreUnavailable(f"The Redis user lacks a right: {error}") from error
            if any(refusal in str(error) for refusal in _PASSING_REFUSALS):
                raise StoreUnavailable(f"Redis refuses to write: {error}") from error
            raise

    @contextmanager
    def session(self) -> Iterator[Session]:
        """One connection from the pool, for as long as the block runs."""
        if not self._sessions.acquire(timeout=_SESSION_WAIT_SECONDS):
            raise StoreUnavailable("Redis answers too slowly.")
        with self.commands(), ExitStack() as afterwards:
            afterwards.callback(self._sessions.release)
            connection = self._pool.get_connection()
            afterwards.callback(self._pool.release, connection)
            yield Session(connection, self.min_replicas)

    def run(self, script: str, *arguments: str | float) -> Any:
        """Run a script; a second time only if a replica has refused it."""
        try:
            with self.session() as session:
                return session.run(script, *arguments)
        except StoreUnavailable as error:
            if not isinstance(error.__cause__, PrimaryMoved):
                raise
        with self.session() as session:
            return session.run(script, *arguments)

    def write(self, script: str, *arguments: str | float) -> Any:
        """Run a script whose change someone will be told of. On return, no failover can undo it."""
        with self.session() as session:
            answer = session.run(script, *arguments)
            session.confirm()
        return answer

    def confirm(self) -> None:
        """Call it where there is nothing left to change: an unconfirmed try may have been the cause."""
        with self.session() as session:
            session.confirm()

    def heed_server(self) -> None:
        """Wait for a replica even if none was asked for, if the server itself needs one for a write."""
        with self.commands() as client, suppress(NoPermissionError):
            # Only a server with min-replicas-to-write has this figure.
            if "min_slaves_good_slaves" in client.info("replication"):
                self.min_replicas = max(self.min_replicas, 1)

    def answers(self) -> bool:
        """Whether the server is up, and has loaded its data."""
        with suppress(StoreUnavailable), self.commands() as client:
            return bool(client.ping())
        return False
