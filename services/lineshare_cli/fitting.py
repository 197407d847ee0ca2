"""What `lineshare fit` has beyond the other jobs' commands."""

import re
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import click

from lineshare.importing.logs.request import study_in
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_LOG_BYTES
from lineshare_cli.importing import read_user_file

HELP = (
    "LOG is CSV, XLSX, JSON lines or XES, gzipped or not, with a row for each event or for each visit to a "
    "station; - reads standard input."
)
FLAGS = [
    click.Option(
        ["--line"], type=click.File("rb"), help="A time study, whose tasks, costs and restrictions are kept."
    ),
    click.Option(
        ["--save-line"],
        type=click.Path(dir_okay=False, writable=True, path_type=Path),
        help="Write the fitted line to a file whose name ends in .json.",
    ),
]
_OPTION = re.compile(r"“[^”]*”|((?<=option )[a-z_]+|\b[a-z]+_events\b|(?<=set )(?:rule|sequence)\b)")


def read_request(log: IO[bytes], line: IO[bytes] | None) -> dict[str, Any]:
    """A log past the limit is read only far enough to tell."""
    try:
        study = study_in(read_user_file(line, {}).request) if line else {}
    except InvalidInput as error:
        advice = Fault(
            "",
            "That is about the file of --line. `lineshare import` has the options, and prints a line for it.",
        )
        raise InvalidInput([*error.faults, advice]) from None
    return {"log": log.read(MAX_LOG_BYTES + 1), **study}


def in_flags(message: str) -> str:
    """With each option spelled as its flag."""
    return _OPTION.sub(
        lambda found: f"--{found[0].replace('_', '-')}" if found.lastindex else found[0], message
    )


def with_flags(fault: Fault) -> Fault:
    """The same for a fault, which then needs no pointer to its option."""
    detail = in_flags(fault.detail)
    return replace(fault, detail=detail, pointer=fault.pointer * (detail == fault.detail))
