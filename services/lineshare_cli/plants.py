"""The operator's commands on plants' jobs: `plants`, `audit` and `compact`."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import click

from lineshare_cli.failures import Exit, Failure
from lineshare_cli.printable import printable
from lineshare_cli.serving import read_settings
from lineshare_cli.store_commands import operator, with_connection
from lineshare_jobs.audit import AuditLog
from lineshare_jobs.connection import Connection
from lineshare_jobs.listing import JobFilter
from lineshare_jobs.plants import PlantStore, Usage, default_limits
from lineshare_jobs.records import FINAL_STATUSES, STATUSES
from lineshare_jobs.sizes import Size, size_in_words
from lineshare_jobs.store import JobStore
from lineshare_jobs.upkeep import Upkeep

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_limit_option = click.option(
    "--limit", type=click.IntRange(1, 1_000), default=50, show_default=True, help="How many to print."
)


@click.group()
def plants() -> None:
    """See and manage each plant's jobs, storage and limits."""


@plants.command("list")
@_json_option
@with_connection
def list_plants(connection: Connection, as_json: bool) -> None:
    """List each plant's jobs, storage and limits. A * marks a limit of the plant's own."""
    store = PlantStore(connection)
    _print_usage(store, store.names(), as_json)


@plants.command("jobs")
@click.argument("plant")
@click.option("--status", type=click.Choice(STATUSES), help="Only these jobs.")
@_limit_option
@_json_option
@with_connection
def list_jobs(connection: Connection, plant: str, status: str | None, limit: int, as_json: bool) -> None:
    """List PLANT's jobs, newest first."""
    _store_with(connection, plant)
    jobs = JobStore(connection).newest(plant, JobFilter(statuses=[status] if status else STATUSES), limit)
    rows = ([job.id, job.kind, job.status, job.created_at, f"{job.progress:.0%}"] for job in jobs)
    _print(
        [job.summary() for job in jobs] if as_json else None,
        ["Job", "Kind", "Status", "Created", "Done"],
        rows,
    )


@plants.command("limit")
@click.argument("plant")
@click.option("--max-stored-bytes", metavar="SIZE", help="What its jobs may take in Redis, such as 500mb.")
@click.option("--max-unfinished-jobs", metavar="COUNT", help="Its queued and running jobs together.")
@click.option("--requests-per-second", metavar="COUNT", help="Over all API replicas.")
@with_connection
def limit_plant(connection: Connection, plant: str, **flags: str | None) -> None:
    """Give PLANT limits of its own, at once. The value `default` takes one away."""
    store = _store_with(connection, plant)
    store.set_limits(plant, {name: _limit(name, text) for name, text in flags.items() if text is not None})
    _print_usage(store, [plant], as_json=False)


@plants.command("cancel")
@click.argument("plant")
@with_connection
def cancel_jobs(connection: Connection, plant: str) -> None:
    """Cancel all of PLANT's queued and running jobs."""
    click.echo(f"Jobs of {plant} cancelled: {_store_with(connection, plant).cancel_jobs(plant):,}")


@plants.command("purge")
@click.argument("plant")
@click.option("--ended", is_flag=True, help="Leave the queued and running jobs.")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@with_connection
def purge_jobs(connection: Connection, plant: str, ended: bool, yes: bool) -> None:
    """Erase PLANT's jobs and stored lines. Its keys, webhook and limits stay."""
    store = _store_with(connection, plant)
    if not yes:
        click.confirm(
            f"Erase all {'ended jobs' if ended else 'jobs and lines'} of {plant} for good?",
            abort=True,
            err=True,
        )
    click.echo(f"Jobs of {plant} erased: {store.purge_jobs(plant, ended_only=ended):,}")
    if not ended and (lines := store.purge_lines(plant)):
        click.echo(f"Lines of {plant} erased: {lines:,}")


@click.command
@click.option("--plant", help="Only this plant's entries.")
@_limit_option
@_json_option
@with_connection
def audit(connection: Connection, plant: str | None, limit: int, as_json: bool) -> None:
    """List changes to keys, webhooks, limits and lines, and deletions, newest first."""
    entries = AuditLog(connection).newest(limit, plant)
    if plant and not entries:
        _store_with(connection, plant)
    rows = ([time, entry.actor, entry.action, entry.plant, entry.detail] for time, entry in entries)
    documents = [{"time": time, **asdict(entry)} for time, entry in entries]
    _print(documents if as_json else None, ["Time", "Who", "Action", "Plant", "Detail"], rows)


@click.command
@with_connection
def compact(connection: Connection) -> None:
    """Have Redis rewrite its append-only file, which drops the text of erased jobs."""
    Upkeep(connection).rewrite_journal()
    click.echo("The append-only file now holds only what is stored.")


def _store_with(connection: Connection, plant: str) -> PlantStore:
    store = PlantStore(connection, operator())
    if plant not in store.names():
        raise Failure(Exit.BAD_INPUT, f"There is no plant {plant}. See: lineshare plants list")
    return store


def _limit(name: str, text: str) -> int | None:
    if text == "default":
        return None
    is_size = name == "max_stored_bytes"
    try:
        value = int(Size(text) if is_size else text)
    except ValueError:
        value = 0
    if not 0 < value < 10**14:
        expected = "a size such as 500mb" if is_size else "a whole number above 0"
        raise ValueError(f"--{name.replace('_', '-')} takes {expected}, or `default`; not {text!r}.")
    return value


def _print_usage(store: PlantStore, names: list[str], as_json: bool) -> None:
    usage = store.usage(names, default_limits(read_settings()))
    headers = [
        "Plant",
        "Queued",
        "Running",
        "Ended",
        "Stored",
        "Quota",
        "Most unfinished",
        "Requests a second",
    ]
    _print([asdict(each) for each in usage] if as_json else None, headers, map(_usage_row, usage))


def _usage_row(usage: Usage) -> list[str]:
    def limit(name: str) -> str:
        value = usage.limits[name]
        return (size_in_words(value) if name == "max_stored_bytes" else f"{value:,}") + "*" * (
            name in usage.own_limits
        )

    jobs = [usage.jobs["queued"], usage.jobs["running"], sum(usage.jobs[status] for status in FINAL_STATUSES)]
    limits = map(limit, ("max_stored_bytes", "max_unfinished_jobs", "requests_per_second"))
    return [usage.plant, *(f"{count:,}" for count in jobs), size_in_words(usage.stored_bytes), *limits]


def _print(
    documents: list[dict[str, Any]] | None, headers: Sequence[str], rows: Iterable[Sequence[str]]
) -> None:
    """The documents as JSON, or else a table whose rows are never cut or folded, for grep."""
    if documents is not None:
        click.echo(json.dumps(documents, indent=2))
        return
    table = [list(map(printable, row)) for row in (headers, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
