"""How a command ends when it cannot do its work."""

from collections.abc import Iterable
from enum import IntEnum

import click

from lineshare_cli.printable import printable


class Exit(IntEnum):
    """The command's exit codes."""

    FAILED = 1
    BAD_INPUT = 2
    TARGET_MISSED = 3
    NO_SERVICE = 4
    INTERRUPTED = 130


class Failure(click.ClickException):
    """Ends the command with a message and an exit code."""

    def __init__(self, code: Exit, message: str, details: Iterable[object] = ()) -> None:
        super().__init__("\n  ".join(printable(str(line)) for line in (message, *details)))
        self.exit_code = code  # type: ignore[misc]
