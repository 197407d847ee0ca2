"""What the operator's commands share: reaching the store, and saying who acts."""

import getpass
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

import click

from lineshare_cli.embedded import DataDirectory
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.printable import printable
from lineshare_cli.serving import data_dir_option, read_settings, redis_url_option
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.records import UnknownFormat
from lineshare_jobs.settings import Settings

_Command = Callable[..., None]


def operator() -> str:
    """The user and host that the audit log names."""
    try:
        user = os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        user = str(os.getuid())
    return f"{user}@{socket.gethostname()}"


def with_connection(command: _Command) -> _Command:
    """Hands the command a connection to the outside Redis, or else to the embedded one."""

    @data_dir_option
    @redis_url_option
    @wraps(command)
    def run(data_dir: Path, redis_url: str | None, **arguments: Any) -> None:
        try:
            with _connected(read_settings(redis_url=redis_url), data_dir) as connection:
                command(connection, **arguments)
        except (StoreUnavailable, UnknownFormat) as error:
            raise Failure(Exit.NO_SERVICE, str(error)) from None
        except ValueError as error:
            raise Failure(Exit.BAD_INPUT, str(error)) from None

    return run


@contextmanager
def _connected(settings: Settings, data_dir: Path) -> Iterator[Connection]:
    if settings.redis_url:
        connection = Connection.of(settings)
        # An operator's shell often has the address, and none of the service's settings.
        connection.heed_server()
        yield connection
        return
    directory = DataDirectory(data_dir, settings.embedded_maxmemory)
    is_new = directory.is_new
    with directory.connection() as connection:
        if is_new:
            where = printable(str(directory.path))
            click.echo(
                f"Made a new store in {where}. If the service has another, give its --data-dir.", err=True
            )
        yield connection
