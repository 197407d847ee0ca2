"""Where Redis is. The one reading of its URL, for lineshare's own calls and for Celery's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self
from urllib.parse import unquote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from lineshare_jobs.sentinels import ANSWER_SECONDS, Sentinels

_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://")
_SENTINEL_FORM = "redis+sentinel://[:PASSWORD@]HOST[:PORT],HOST[:PORT]/NAME[/DB]"
_SENTINEL_PORT = 26379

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
    """The server is no longer the primary, and did not carry out the command."""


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


class _FollowsSentinels:
    """Sends no command to any server but the one that the sentinels name."""

    sentinels: Sentinels

    def _connect(self: Any) -> Any:
        self.host, self.port = self.sentinels.primary()
        return super()._connect()  # type: ignore[misc]

    def connect(self: Any) -> None:
        # The pool calls this between two uses, when no caller can mind a change of server.
        if self.is_connected and (self.host, self.port) != self.sentinels.primary():
            self.disconnect()
        super().connect()  # type: ignore[misc]

    def send_packed_command(self: Any, *arguments: Any, **options: Any) -> None:
        if self.is_connected:
            self.check_primary()
        super().send_packed_command(*arguments, **options)  # type: ignore[misc]

    def check_primary(self: Any, *, afresh: bool = False) -> None:
        try:
            if (self.host, self.port) != self.sentinels.primary(afresh=afresh):
                raise PrimaryMoved("the sentinels have replaced the primary")
        except redis.ConnectionError:
            self.disconnect()
            raise


@dataclass(frozen=True)
class Address:
    """A server, or the sentinels that know the primary."""

    connection_class: type
    options: Mapping[str, Any] = field(repr=False)
    sentinels: Sentinels | None = None

    @classmethod
    @cache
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
        plain_url = f"{scheme}://{credentials}{at}/{database}?{parts.query}"
        connection_class, options = _read_options(plain_url, beside=own)
        sentinel_options = {
            **_DEFAULTS,
            **dict.fromkeys(("socket_timeout", "socket_connect_timeout"), ANSWER_SECONDS),
            **{name.removeprefix("sentinel_"): options.pop(name, None) for name in own},
            **{name: value for name, value in options.items() if name.startswith("ssl_")},
            "ssl": scheme == "rediss",
            "decode_responses": True,
        }
        return cls(connection_class, options, Sentinels(sentinels, unquote(name), sentinel_options))

    @property
    def database(self) -> int:
        """The number of the Redis database."""
        return int(self.options.get("db", 0))

    def pool(
        self, on_disconnect: Callable[[Any], None] | None = None, **defaults: Any
    ) -> redis.ConnectionPool:
        """Connections that follow the primary. The URL's options win over `defaults`."""
        own = {"on_disconnect": on_disconnect and staticmethod(on_disconnect), "sentinels": self.sentinels}
        habits = (_LeavesReplicas, _FollowsSentinels) if self.sentinels else (_LeavesReplicas,)
        connection_class = type("Connection", (*habits, self.connection_class), own)
        options = {**_DEFAULTS, **defaults, **self.options, "connection_class": connection_class}
        return redis.ConnectionPool(**options)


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
