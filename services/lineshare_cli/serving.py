"""The commands that run the service: `up`, `api` and `worker`."""

import errno
import ipaddress
import logging
import os
import socket
import sys
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import click

from lineshare.kinds import KINDS
from lineshare.model.errors import InvalidInput
from lineshare_cli.client import Client
from lineshare_cli.embedded import DataDirectory
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.job_commands import read_request, show
from lineshare_cli.parts import api_part, worker_parts
from lineshare_cli.running import run_on_service
from lineshare_cli.supervisor import Supervisor
from lineshare_cli.watchdog import Watchdog
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.health import read_health
from lineshare_jobs.inspection import inspect
from lineshare_jobs.logs import configure_logging
from lineshare_jobs.records import LANES
from lineshare_jobs.settings import Settings, SettingsError

log = logging.getLogger(__name__)

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="LINESHARE_DATA_DIR",
    default=lambda: Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "lineshare",
    help="Where the embedded Redis keeps its data.  [default: ~/.local/share/lineshare]",
)
redis_url_option = click.option("--redis-url", help="An outside Redis.  [default: LINESHARE_REDIS_URL]")
_host_option = click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
_port_option = click.option(
    "--port", type=click.IntRange(0, 65535), help="0 takes a free one.  [default: 8000]"
)
_workers_option = click.option(
    "--workers", type=click.IntRange(min=1), help="Jobs at a time, in each of the two lanes.  [default: 2]"
)


def read_settings(*, needs_redis: bool = False, **flags: Any) -> Settings:
    """From the flags and the environment; a bad one ends the command."""
    try:
        settings = Settings.from_environment(**flags)
    except SettingsError as error:
        raise Failure(Exit.BAD_INPUT, str(error)) from None
    if needs_redis and not settings.redis_url:
        raise Failure(Exit.BAD_INPUT, "Set LINESHARE_REDIS_URL, or use `lineshare up` for an embedded Redis.")
    return settings


@click.command
@_host_option
@_port_option
@data_dir_option
@_workers_option
@click.option("--auth", is_flag=True, help="Ask for keys on loopback too; other hosts always do.")
@redis_url_option
@click.option("--example", type=click.File("rb"), help="Once ready, solve this line through the API.")
def up(data_dir: Path, auth: bool, example: IO[bytes] | None, **flags: Any) -> None:
    """Run an embedded Redis, the API and workers, until Ctrl-C. A part that dies or stalls is restarted."""
    if sys.stderr.isatty():
        os.environ.setdefault("LINESHARE_LOG_LEVEL", "WARNING")
    settings = read_settings(**flags)
    configure_logging(settings.log_level)
    if settings.min_replicas and not settings.redis_url:
        raise Failure(
            Exit.BAD_INPUT, "LINESHARE_MIN_REPLICAS needs an outside Redis: the embedded one has no replica."
        )
    listener = _listen(settings)
    address, port = listener.getsockname()[:2]
    is_open = ipaddress.ip_address(address).is_loopback and not auth
    if example and not is_open:
        raise Failure(
            Exit.BAD_INPUT, "--example has no key to send, so it works on loopback without --auth only."
        )
    own_address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    url = f"http://[{own_address}]:{port}" if ":" in own_address else f"http://{own_address}:{port}"

    with Supervisor() as supervisor:
        if not settings.redis_url:
            directory = DataDirectory(data_dir, settings.embedded_maxmemory)
            settings = replace(settings, redis_url=directory.url)
            if not directory.start_server(supervisor):
                return
        else:
            _inspect_redis(settings)
        supervisor.add(api_part(settings, listener.fileno(), is_open=is_open))
        _add_workers(supervisor, settings)
        click.echo("Starting. The very first start compiles the solvers, and takes longer.", err=True)
        client = Client(url)
        if not supervisor.run(until=client.is_ready):
            return
        if example:
            _solve_example(example, url)
        if not supervisor.run(until=lambda: client.is_ready(*LANES)):
            return
        access = "no key needed" if is_open else "keys needed: lineshare keys add PLANT"
        click.echo(f"lineshare is serving at {url} ({access}). API docs: {url}/docs. Ctrl-C stops it.")
        supervisor.run()


@click.command
@_host_option
@_port_option
@redis_url_option
def api(**flags: Any) -> None:
    """Run the API alone, set by LINESHARE_* variables. Every /v1 route needs a key."""
    from lineshare_api.server import serve

    settings = read_settings(needs_redis=True, **flags)
    configure_logging(settings.log_level)
    _inspect_redis(settings)
    serve(settings, _listen(settings).detach())


@click.command
@_workers_option
@redis_url_option
@click.option("--check", is_flag=True, help="Only check that this host's workers get on; exit 1 if not.")
def worker(check: bool, **flags: Any) -> None:
    """Run Celery workers for quick and for long jobs, and a housekeeper, set by LINESHARE_* variables."""
    settings = read_settings(needs_redis=True, **flags)
    if check:
        _check_workers(settings)
        return
    configure_logging(settings.log_level)
    _inspect_redis(settings)
    if os.geteuid() == 0:
        logging.getLogger(__name__).warning("Jobs run as root. Start the workers under a user of their own.")
    with Supervisor() as supervisor:
        _add_workers(supervisor, settings)
        supervisor.run()


def _add_workers(supervisor: Supervisor, settings: Settings) -> None:
    parts = worker_parts(settings)
    supervisor.add(*parts.values())
    supervisor.keep_calling(Watchdog(settings, parts).look)


def _inspect_redis(settings: Settings) -> None:
    """Stops the start on a Redis that cannot work. One that is away may still come."""
    try:
        findings = inspect(Connection.of(settings), celery_events=settings.celery_events)
    except StoreUnavailable as error:
        log.warning("Waiting for Redis. %s", error)
        return
    if findings.faults:
        raise Failure(Exit.FAILED, findings.message)
    if findings.risks:
        log.warning("%s", findings.message)


def _check_workers(settings: Settings) -> None:
    try:
        troubles = read_health(Connection.of(settings)).troubles_on_this_host()
    except StoreUnavailable as error:
        troubles = [str(error)]
    if troubles:
        raise Failure(Exit.FAILED, " ".join(troubles))


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {settings.port} on {settings.host} is already in use. Give another --port."
        else:
            message = f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}"
        raise Failure(Exit.FAILED, message) from None
    # Connections inherit this, and those made before gunicorn starts would else stall 40 ms on every answer.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _solve_example(example: IO[bytes], url: str) -> None:
    try:
        request = read_request(example)
        result = run_on_service(KINDS["solve"], request, url, key=None).result
    except InvalidInput as error:
        raise Failure(Exit.BAD_INPUT, "The example cannot be used:", error.faults) from None
    click.echo("This plan came through the API, Redis and a worker:\n")
    show(KINDS["solve"], request, result)
    click.echo()
