"""The operator's commands: `keys` and `webhooks`."""

import click

from lineshare_cli.failures import Exit, Failure
from lineshare_cli.store_commands import operator, with_connection
from lineshare_jobs.connection import Connection
from lineshare_jobs.keys import SCOPES, KeyStore
from lineshare_jobs.webhooks import WebhookStore

_OVERLAP_HOURS = 24.0


@click.group()
def keys() -> None:
    """Manage plants' API keys."""


@keys.command("add")
@click.argument("plant")
@click.option(
    "--scope",
    type=click.Choice(SCOPES),
    help="With read, the key can change nothing. With floor, it is for a station.",
)
@click.option("--line", help="With the scope floor: the id of the one line that it is for.")
@with_connection
def add_key(connection: Connection, plant: str, scope: str | None, line: str | None) -> None:
    """Print a new key for PLANT. It cannot be shown again."""
    click.echo(KeyStore(connection, operator()).add(plant, scope or "", line or ""))


@keys.command("list")
@with_connection
def list_keys(connection: Connection) -> None:
    """List each key's id, plant, time of creation, and any scope."""
    for record in KeyStore(connection).records():
        click.echo(
            f"{record.id}  {record.plant}  {record.created_at}  {record.scope}  {record.line}".rstrip()
        )


@keys.command("revoke")
@click.argument("name")
@with_connection
def revoke_key(connection: Connection, name: str) -> None:
    """Revoke a key at once. NAME is the key, its id, or a plant, for all the keys of that plant."""
    revoked = KeyStore(connection, operator()).revoke(name)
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
@click.option(
    "--overlap-hours",
    type=click.FloatRange(0, 24 * 365),
    help="With --new-secret: how long the old one signs as well; 0 if it has leaked.  [default: 24]",
)
@with_connection
def set_webhook(
    connection: Connection, plant: str, url: str, new_secret: bool, overlap_hours: float | None
) -> None:
    """Send PLANT's notices to URL, and print the secret that they are signed with."""
    if overlap_hours is not None and not new_secret:
        raise Failure(Exit.BAD_INPUT, "--overlap-hours needs --new-secret.")
    overlap_seconds = 3600 * (_OVERLAP_HOURS if overlap_hours is None else overlap_hours)
    store = WebhookStore(connection, operator())
    click.echo(store.set(plant, url, new_secret=new_secret, overlap_seconds=overlap_seconds).secret)


@webhooks.command("list")
@with_connection
def list_webhooks(connection: Connection) -> None:
    """List each plant's address."""
    for plant, webhook in sorted(WebhookStore(connection).by_plant().items()):
        note = f"  switched off: it answered 410 at {webhook.gone_at}" if webhook.gone_at else ""
        click.echo(f"{plant}  {webhook.url}{note}")


@webhooks.command("remove")
@click.argument("plant")
@with_connection
def remove_webhook(connection: Connection, plant: str) -> None:
    """Stop sending PLANT's notices, and drop those not yet delivered."""
    if not WebhookStore(connection, operator()).remove(plant):
        raise Failure(Exit.BAD_INPUT, f"Plant {plant} has no webhook.")
