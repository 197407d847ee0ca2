"""The `lineshare` command."""

from importlib import import_module

import click

from lineshare.kinds import KINDS
from lineshare_cli.compiling import compile_command
from lineshare_cli.importing import import_command, template_command
from lineshare_cli.job_commands import job_command

# Each command's module, and its line in the help. A module is imported only when its command runs.
_LAZY_COMMANDS = {
    "up": ("serving", "Run the whole service: Redis, the API and workers."),
    "api": ("serving", "Run the API alone, for production."),
    "worker": ("serving", "Run workers alone, for production."),
    "floor": ("demonstration", "Drive a service from a simulated floor, to see the live loop work."),
    "keys": ("admin", "Manage plants' API keys."),
    "webhooks": ("admin", "Manage where plants hear of ended jobs."),
    "plants": ("plants", "See and manage each plant's jobs, storage and limits."),
    "audit": ("plants", "List changes to keys, webhooks, limits and lines, and deletions."),
    "compact": ("plants", "Drop the text of erased jobs from Redis's append-only file."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args and args[0] in _LAZY_COMMANDS:
            module = import_module(f"lineshare_cli.{_LAZY_COMMANDS[args[0]][0]}")
            self.add_command(getattr(module, args[0]))
        return super().resolve_command(ctx, args)


@click.group(
    cls=_Commands,
    commands=[
        *map(job_command, KINDS.values()),
        import_command,
        template_command,
        compile_command,
        *(click.Command(name, short_help=summary) for name, (_, summary) in _LAZY_COMMANDS.items()),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="lineshare")
def main() -> None:
    """Speed up an assembly line by sharing tasks between neighbouring stations."""
