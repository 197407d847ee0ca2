"""What is wrong with a Redis, found before it costs a job."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import redis
from redis.exceptions import AuthenticationError, NoPermissionError

from lineshare_jobs.connection import PREFIX, Connection, StoreUnavailable

ACL_RULES = "~lineshare:* ~_kombu.* &lineshare:* &/*.celeryev/* +@all -@dangerous +info"
"""Rules that give a user all the rights that the service needs."""

_OLDEST_VERSION = 7
# Every command that lineshare or Celery sends, in a form that Redis can judge. K stands for one of our keys.
_COMMANDS = (
    "PING, TIME, INFO, SCAN 0, WAIT 0 0, MULTI, EXEC, WATCH K, UNWATCH, EVALSHA x 0, SCRIPT LOAD x, GET K, "
    "SET K x, DEL K, EXISTS K, PTTL K, HGET K x, HMGET K x, HGETALL K, HKEYS K, HEXISTS K x, HSTRLEN K x, "
    "HSCAN K 0, HSET K x x, HDEL K x, HINCRBY K x 1, HINCRBYFLOAT K x 1, ZADD K 1 x, ZREM K x, ZCARD K, "
    "ZRANGE K 0 0, LLEN K, LPUSH K x, RPUSH K x, LPOP K, BRPOP K 1, SADD K x, SMEMBERS K, XADD K * x x, "
    "PEXPIRE K 1, UNLINK K, HVALS K, HLEN K, ZPOPMIN K, XLEN K, XTRIM K MINID 0, XRANGE K - +, "
    "XREVRANGE K + -, PUBLISH K x, SUBSCRIBE K"
)
_CHANNEL_COMMANDS = ("PUBLISH", "SUBSCRIBE")


@dataclass(frozen=True)
class Findings:
    """`faults` keep the service from working; with `risks` it works, but can lose jobs."""

    faults: tuple[str, ...] = ()
    risks: tuple[str, ...] = ()

    @property
    def message(self) -> str:
        """All of it in one message; empty if nothing is wrong."""
        headed = (("This Redis cannot be used", self.faults), ("Accepted jobs can be lost", self.risks))
        return " ".join(f"{head}: {'; '.join(items)}." for head, items in headed if items)


def inspect(connection: Connection, *, celery_events: bool = False) -> Findings:
    """Raises StoreUnavailable if the server cannot be asked now."""
    with connection.commands() as client:
        try:
            info = _info(client)
            faults = _server_faults(info) or _rights_faults(connection, celery_events)
            return Findings(faults, _risks(client, info))
        except AuthenticationError:
            return Findings(("it refuses the user name or password in the URL",))
        except NoPermissionError as error:
            return Findings((_lacking([str(error)]),))
        except redis.ResponseError as error:
            if "DB index" not in str(error):
                raise
            return Findings((f"it has no database {connection.address.database}",))


def _info(client: Any) -> dict[str, Any]:
    with suppress(NoPermissionError):
        return dict(client.info())
    return {}


def _server_faults(info: dict[str, Any]) -> tuple[str, ...]:
    version = str(info.get("redis_version", _OLDEST_VERSION))
    mode = info.get("redis_mode") or info.get("server_mode")
    if int(version.partition(".")[0]) < _OLDEST_VERSION:
        return (f"its version is {version}, and lineshare needs {_OLDEST_VERSION} or later",)
    if mode == "cluster":
        return ("it is a Redis Cluster, which Celery cannot use",)
    if mode == "sentinel":
        return ("it is a sentinel, so the URL must start with redis+sentinel://",)
    return ()


def _rights_faults(connection: Connection, celery_events: bool) -> tuple[str, ...]:
    ours = f"{PREFIX}job:x"
    needs = {
        f"the command {words[0]}": [ours if word == "K" else word for word in words]
        for words in map(str.split, _COMMANDS.split(","))
    }
    needs |= {
        "the keys _kombu.binding.*": ["SADD", f"_kombu.binding.{PREFIX}celery:x", "x"],
        "the keys _kombu.binding_permanent.*": ["SADD", f"_kombu.binding_permanent.{PREFIX}celery:x", "x"],
    }
    if celery_events:
        channel = f"/{connection.address.database}.celeryev/"
        needs[f"the channels {channel}*"] = ["PUBLISH", f"{channel}task.multi", "x"]
    try:
        allowed = connection.run("rights", json.dumps(list(needs.values())))
    except StoreUnavailable as error:
        if not isinstance(error.__cause__, NoPermissionError):
            raise
        return (_lacking(["the commands EVAL and EVALSHA"]),)
    denied = {need: words for (need, words), may in zip(needs.items(), allowed, strict=True) if not may}
    # Where all commands on our keys, or on our channels, are denied, it is those that the user lacks.
    for name, on_channels in ((f"the keys {PREFIX}*", False), (f"the channels {PREFIX}*", True)):
        group = {
            n
            for n, words in needs.items()
            if ours in words and (words[0] in _CHANNEL_COMMANDS) == on_channels
        }
        if group <= denied.keys():
            denied = {need: words for need, words in denied.items() if need not in group} | {name: []}
    return (_lacking(list(denied)),) if denied else ()


def _lacking(rights: list[str]) -> str:
    return f"its user may not use {', '.join(rights)} (these ACL rules are enough: {ACL_RULES})"


def _risks(client: Any, info: dict[str, Any]) -> tuple[str, ...]:
    # Hosted servers often forbid CONFIG, and INFO has all but appendfsync.
    actual = {
        "appendonly": "yes" if info.get("aof_enabled", True) else "no",
        "maxmemory-policy": info.get("maxmemory_policy", "noeviction"),
    }
    with suppress(redis.ResponseError):
        actual |= client.config_get("appendfsync")
    wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    return tuple(
        f"Redis has {name} {value}, not {wanted[name]}"
        for name, value in actual.items()
        if value != wanted[name]
    )
