"""The service's settings. Each is read from the variable LINESHARE_ plus its name in capitals."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, Self

from lineshare_jobs.address import Address
from lineshare_jobs.sizes import Size

LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")
PATH_PREFIX = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*/?")
# As a prefix, these could not be told from the service's own paths.
_OWN_FOLDERS = ("v1", "docs", "static", "examples")
_SWITCH = {
    **dict.fromkeys(("1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}
_EXPECTED = {int: "a whole number", float: "a number", bool: "true or false", Size: "a size such as 500mb"}
_FROM_ZERO = {"range": (0, math.inf)}
_NO_SIZE, _TWO_GIGABYTES = Size(0), Size("2gb")


class SettingsError(ValueError):
    """A setting cannot be used; the message names it."""


def core_count() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    """All that an operator can set. docs/operations.md has the meaning of each."""

    redis_url: str = field(default="", repr=False)
    min_replicas: int = field(default=0, metadata=_FROM_ZERO)
    embedded_maxmemory: Size = field(default=_TWO_GIGABYTES, metadata=_FROM_ZERO)
    host: str = "127.0.0.1"
    port: int = field(default=8000, metadata={"range": (0, 65535)})
    path_prefix: str = ""
    api_processes: int = 2
    workers: int = 2
    solver_threads: int = field(default=0, metadata={"range": (0, 1024)})
    max_unfinished_jobs: int = 1_000
    max_stored_bytes: Size = field(default=_NO_SIZE, metadata=_FROM_ZERO)
    requests_per_second: int = 500
    retention_seconds: float = 7 * 24 * 3600.0
    lease_seconds: float = field(default=10.0, metadata={"range": (2, math.inf)})
    stall_seconds: float = field(default=10.0, metadata={"range": (3, math.inf)})
    visibility_timeout_seconds: int = field(default=0, metadata=_FROM_ZERO)
    drain_seconds: float = field(default=3.0, metadata=_FROM_ZERO)
    webhook_retry_seconds: float = field(default=5.0, metadata={"range": (0.01, math.inf)})
    webhook_timeout_seconds: float = 15.0
    celery_events: bool = field(default=False, metadata=_FROM_ZERO)
    metrics_token: str = field(default="", repr=False)
    log_level: str = "INFO"

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            low, high = setting.metadata.get("range", (1, math.inf))
            if not isinstance(value, str) and not (math.isfinite(value) and low <= value <= high):
                allowed = f"at least {low}" if high == math.inf else f"from {low} to {high}"
                raise SettingsError(f"{_variable(setting)} must be {allowed}, not {value}.")
        if self.redis_url:
            try:
                Address.parse(self.redis_url)
            except ValueError as error:
                raise SettingsError(str(error)) from None
        if not PATH_PREFIX.fullmatch(self.path_prefix) or self.path_prefix.strip("/") in _OWN_FOLDERS:
            raise SettingsError("LINESHARE_PATH_PREFIX must be a path of its own, such as /lineshare.")
        if self.log_level.upper() not in LOG_LEVELS:
            raise SettingsError(f"LINESHARE_LOG_LEVEL must be one of {', '.join(LOG_LEVELS)}.")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ, **overrides: Any) -> Self:
        """Overrides that are None are passed over, as for a flag that was not given."""
        values = {name: value for name, value in overrides.items() if value is not None}
        for setting in fields(cls):
            text = environment.get(_variable(setting), "")
            if text and setting.name not in values:
                kind: Any = type(setting.default)
                try:
                    values[setting.name] = _SWITCH[text.lower()] if kind is bool else kind(text)
                except (ValueError, KeyError):
                    message = f"{_variable(setting)} must be {_EXPECTED[kind]}, not {text!r}."
                    raise SettingsError(message) from None
        return cls(**values)

    def as_environment(self) -> dict[str, str]:
        """The variables that give a child process the same settings."""
        return {_variable(setting): str(getattr(self, setting.name)) for setting in fields(self)}

    @property
    def threads_per_job(self) -> int:
        """The cores that one long job may keep busy."""
        return self.solver_threads or max(1, core_count() // self.workers)


def _variable(setting: Field[Any]) -> str:
    return f"LINESHARE_{setting.name.upper()}"
