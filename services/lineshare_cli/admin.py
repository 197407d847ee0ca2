"""The operator's commands: `keys` and `webhooks`."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from pathlib import Path
from typing import Any

import click

from lineshare_cli.embedded import DataDirectory
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.serving import data_dir_option, read_settings, redis_url_option
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.keys import KeyStore
from lineshare_jobs.webhooks import WebhookStore

_Command = Callable[..., None]


def _with_store(store_class: Callable[[Connection], Any]) -> Callable[[_Command], _Command]:
    """Hands the command a store on the outside Redis, or else on the embedded one."""

    def decorate(command: _Command) -> _Command:
        @data_dir_option
        @redis_url_option
        @wraps(command)
        def run(data_dir: Path, redis_url: str | None, **arguments: Any) -> None:
            url = read_settings(redis_url=redis_url).redis_url
            try:
                with (
                    nullcontext(Connection(url))
                    if url
                    else DataDirectory(data_dir).connection() as connection
                ):
                    command(store_class(connection), **arguments)
            except StoreUnavailable as error:
                raise Failure(Exit.NO_SERVICE, str(error)) from None
            except ValueError as error:
                raise Failure(Exit.BAD_INPUT, str(error)) from None

        return run

    return decorate


@click.group()
def keys() -> None:
    """Manage plants' API keys."""


@keys.command("add")
@click.argument("plant")
@_with_store(KeyStore)
def add_key(store: KeyStore, plant: str) -> None:
    """Print a new key for PLANT. It cannot be shown again."""
    click.echo(store.add(plant))


@keys.command("list")
@_with_store(KeyStore)
def list_keys(store: KeyStore) -> None:
    """List each key's id, plant and time of creation."""
    for record in store.records():
        click.echo(f"{record.id}  {record.plant}  {record.created_at}")


@keys.command("revoke")
@click.argument("name")
@_with_store(KeyStore)
def revoke_key(store: KeyStore, name: str) -> None:
    """Revoke a key at once. NAME is the key, its id, or a plant, for all the keys of that plant."""
    revoked = store.revoke(name)
    if not revoked:
        raise Failure(Exit.BAD_INPUT, "No key, key id or plant has that name. See: lineshare keys list")
    for record in revoked:
        click.echo(f"Revoked key {record.id} of {record.plant}.")


@click.group()
def webhooks() -> None:
    """Manage where plants hear of ended jobs."""


@webhooks.command("set")
@click.argument("plant")
@click.argument("url")
@click.option("--new-secret", is_flag=True, help="Replace the signing secret too.")
@_with_store(WebhookStore)
def set_webhook(store: WebhookStore, plant: str, url: str, new_secret: bool) -> None:
    """Send PLANT's notices to URL, and print the secret that they are signed with."""
    click.echo(store.set(plant, url, new_secret=new_secret).secret)


@webhooks.command("list")
@_with_store(WebhookStore)
def list_webhooks(store: WebhookStore) -> None:
    """List each plant's address."""
    for plant, webhook in sorted(store.by_plant().items()):
        click.echo(f"{plant}  {webhook.url}")


@webhooks.command("remove")
@click.argument("plant")
@_with_store(WebhookStore)
def remove_webhook(store: WebhookStore, plant: str) -> None:
    """Stop sending PLANT's notices, and drop those not yet delivered."""
    if not store.remove(plant):
        raise Failure(Exit.BAD_INPUT, f"Plant {plant} has no webhook.")
