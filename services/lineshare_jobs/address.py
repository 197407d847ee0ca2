"""Where Redis is. The one reading of its URL, for lineshare's own calls and for Celery's."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry
from redis.sentinel import (
    Sentinel,
    SentinelConnectionPool,
    SentinelManagedConnection,
    SentinelManagedSSLConnection,
)

_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://")
_SENTINEL_FORM = "redis+sentinel://[:PASSWORD@]HOST[:PORT],HOST[:PORT]/NAME[/DB]"
_SENTINEL_PORT = 26379
_SENTINEL_TIMEOUT_SECONDS = 1.0
_LOOK_UP_SECONDS = 0.5

_DEFAULTS = {
    "socket_timeout": 5.0,
    "socket_connect_timeout": 2.0,
    "max_connections": 10_000,
    "protocol": 2,
    # A script may have run although its answer was lost, so only callers decide to repeat one.
    "retry": Retry(NoBackoff(), 0),
}
# redis-py takes these, but they would change how answers read, or repeat a script.
_FIXED_OPTIONS = (
    *("decode_responses", "encoding", "encoding_errors", "protocol"),
    *("retry", "retry_on_error", "retry_on_timeout"),
)
_WORDS_OF_A_REPLICA = ("readonly", "read only", "masterdown", "master is down", "master -> replica")


class PrimaryMoved(redis.ConnectionError):
    """The server has become a replica, and did not carry out the command."""


class _LeavesReplicas:
    """Closes a connection to a server that has become a replica, so that the next one finds the primary."""

    on_disconnect: Callable[[Any], None] | None = None

    def read_response(self: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)  # type: ignore[misc]
        except redis.ResponseError as error:
            if not any(words in str(error).lower() for words in _WORDS_OF_A_REPLICA):
                raise
            self.disconnect()
            raise PrimaryMoved("the server at this address is a replica") from error

    def disconnect(self, *arguments: Any, **options: Any) -> None:
        super().disconnect(*arguments, **options)  # type: ignore[misc]
        if self.on_disconnect:
            self.on_disconnect(self)


class _WatchfulPool(SentinelConnectionPool):
    """Asks the sentinels now and then: a deposed primary takes writes, and loses them, until it is told."""

    _next_look = 0.0

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        if (now := time.monotonic()) >= self._next_look:
            # While no sentinel answers, the look is slow, and so must be rare.
            self._next_look = now + 60 * _LOOK_UP_SECONDS
            with suppress(redis.ConnectionError):
                self.get_master_address()  # type: ignore[no-untyped-call]
                self._next_look = time.monotonic() + _LOOK_UP_SECONDS
        return super().get_connection(*arguments, **options)


@dataclass(frozen=True)
class Address:
    """A server, or the sentinels that know the primary."""

    connection_class: type
    options: Mapping[str, Any] = field(repr=False)
    sentinels: tuple[tuple[str, int], ...] = ()
    primary_name: str = ""
    sentinel_options: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """Raises ValueError, with a message that holds no password."""
        if not url.startswith(_SCHEMES):
            raise ValueError(f"The Redis URL must start with one of {', '.join(_SCHEMES)}.")
        if "+sentinel" in url.partition("://")[0]:
            return cls._parse_sentinels(url)
        return cls(*_read_options(url))

    @classmethod
    def _parse_sentinels(cls, url: str) -> Self:
        try:
            parts = urlsplit(url.replace("[", "%5B").replace("]", "%5D"))
            credentials, at, hosts = parts.netloc.rpartition("@")
            places = [urlsplit(f"//{unquote(host)}") for host in hosts.split(",")]
            sentinels = tuple((place.hostname or "", place.port or _SENTINEL_PORT) for place in places)
            name, _, database = parts.path.strip("/").partition("/")
            if not name or not all(host for host, _ in sentinels):
                raise ValueError
        except ValueError:
            raise ValueError(f"A Sentinel address has the form {_SENTINEL_FORM}.") from None
        scheme = parts.scheme.removesuffix("+sentinel")
        own = ("sentinel_username", "sentinel_password")
        _, options = _read_options(f"{scheme}://{credentials}{at}/{database}?{parts.query}", beside=own)
        sentinel_options = {name.removeprefix("sentinel_"): options.pop(name, None) for name in own}
        sentinel_options |= {name: value for name, value in options.items() if name.startswith("ssl_")}
        sentinel_options["ssl"] = scheme == "rediss"
        connection_class = SentinelManagedSSLConnection if scheme == "rediss" else SentinelManagedConnection
        return cls(connection_class, options, sentinels, unquote(name), sentinel_options)

    @property
    def database(self) -> int:
        """The number of the Redis database."""
        return int(self.options.get("db", 0))

    def pool(
        self, on_disconnect: Callable[[Any], None] | None = None, **defaults: Any
    ) -> redis.ConnectionPool:
        """Connections that follow the primary. The URL's options win over `defaults`."""
        hook = {"on_disconnect": on_disconnect and staticmethod(on_disconnect)}
        connection_class = type("Connection", (_LeavesReplicas, self.connection_class), hook)
        options = {**_DEFAULTS, **defaults, **self.options, "connection_class": connection_class}
        if not self.sentinels:
            return redis.ConnectionPool(**options)
        timeouts = dict.fromkeys(("socket_timeout", "socket_connect_timeout"), _SENTINEL_TIMEOUT_SECONDS)
        sentinel = Sentinel(
            self.sentinels, sentinel_kwargs={**timeouts, "protocol": 2, **self.sentinel_options}
        )
        return _WatchfulPool(self.primary_name, sentinel, **options)  # type: ignore[no-untyped-call]


def _read_options(url: str, beside: tuple[str, ...] = ()) -> tuple[type, dict[str, Any]]:
    try:
        parts, options = urlsplit(url), dict(parse_url(url))
    except ValueError as error:
        # Only redis-py's message on an option is sure to quote no part of a password.
        cause = str(error) if "Invalid value" in str(error) else "Check its port, and %-escape its password."
        raise ValueError(f"The Redis URL cannot be read. {cause}") from None
    if parts.scheme != "unix" and parts.path.strip("/") and not parts.path.strip("/").isdecimal():
        raise ValueError("The Redis URL's database must be a number, as in redis://host:6379/0.")
    connection_class = options.pop("connection_class", redis.Connection)
    for name in sorted(options.keys() - {"max_connections", *beside}):
        if name in _FIXED_OPTIONS or not _takes(connection_class, name, options[name]):
            raise ValueError(f"The Redis URL's option {name} cannot be used: check its value, or remove it.")
    return connection_class, options


def _takes(connection_class: type, name: str, value: Any) -> bool:
    try:
        connection_class(**{name: value})
    except (TypeError, ValueError, AttributeError, redis.RedisError):
        return False
    return True
