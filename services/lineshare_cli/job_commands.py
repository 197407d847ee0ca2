"""One command for each kind of job."""

import json
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import click

from lineshare.kinds import Kind
from lineshare.model.errors import InvalidInput
from lineshare.reports.options import ReportOptions, ReportOptionsSchema, options_for
from lineshare_cli import fitting
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.flags import request_flags, with_flags
from lineshare_cli.importing import import_flags, read_user_file, take_import_options
from lineshare_cli.printable import printable

_REPORT_SUFFIXES = (".html", ".xlsx", ".csv")
_HELP = (
    "FILE holds a line, as a table, JSON, .alb or .IN2, or else a whole request whose fields the flags "
    "override; - reads standard input. Every option of `lineshare import` works here."
)
_CARDS = click.Option(
    ["--cards"],
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Write the station cards, one to a printed page, to a file whose name ends in .html.",
)


def job_command(kind: Kind) -> click.Command:
    """The command for a kind of job, with the flags that its schema gives."""
    is_fit = kind.name == "fit"

    @click.command(
        kind.name,
        short_help=kind.summary,
        help=f"{kind.summary}\n\n{fitting.HELP if is_fit else _HELP}",
        params=[
            *request_flags(kind.request_schema),
            *(flag for flag in request_flags(ReportOptionsSchema) if flag.name == "scenario" or not is_fit),
            *(fitting.FLAGS if is_fit else [*import_flags(show_all=False), _CARDS]),
        ],
    )
    @click.argument("file", type=click.File("rb"), metavar="LOG" if is_fit else "FILE")
    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
    @click.option(
        "--report",
        "reports",
        multiple=True,
        type=click.Path(dir_okay=False, writable=True, path_type=Path),
        help=f"Write a report, whose name ends in {', '.join(_REPORT_SUFFIXES)}. May be repeated.",
    )
    @click.option(
        "--url", envvar="LINESHARE_URL", help="Run on the service at this address.", show_envvar=True
    )
    @click.option("--key", envvar="LINESHARE_KEY", help="The plant's key for that service.", show_envvar=True)
    def command(
        file: IO[bytes],
        as_json: bool,
        reports: tuple[Path, ...],
        url: str | None,
        key: str | None,
        cards: Path | None = None,
        save_line: Path | None = None,
        **flags: Any,
    ) -> None:
        from lineshare_cli.running import run_here, run_on_service

        formats = _report_formats(reports, cards, file)
        if save_line:
            _check_report_path(save_line, (".json",), file)
        options = {} if is_fit else take_import_options(flags)
        given = {name: value for name, value in flags.items() if _was_given(name)}
        chosen = {name: given.pop(name) for name in ReportOptionsSchema().fields if name in given}
        try:
            report_options = options_for(formats.values(), chosen)
            opened = (
                fitting.read_request(file, given.pop("line", None)) if is_fit else read_request(file, options)
            )
            document = with_flags(opened, given)
            result, interrupted, _ = (
                run_on_service(kind, document, url, key) if url else run_here(kind, document)
            )
        except InvalidInput as error:
            faults = map(fitting.with_flags, error.faults) if is_fit else error.faults
            raise Failure(Exit.BAD_INPUT, "The input cannot be used:", faults) from None
        try:
            if as_json:
                click.echo(json.dumps(result, indent=2))
            else:
                show(kind, document, result)
        finally:
            # Also when a reader such as `head` has closed the pipe.
            for path, name in formats.items():
                _write_report(path, name, kind, document, result, interrupted, report_options)
            if save_line:
                _write(save_line, json.dumps(result["line"], indent=2).encode() + b"\n")
        if interrupted:
            click.echo("Stopped early; this is the best result so far.", err=True)
            sys.exit(Exit.INTERRUPTED)
        if kind.misses_target(result):
            sys.exit(Exit.TARGET_MISSED)

    return command


def read_request(file: IO[bytes], options: dict[str, Any] | None = None) -> dict[str, Any]:
    """The request in a user's file, which may hold just a line."""
    return read_user_file(file, options or {}).request


def show(kind: Kind, request: dict[str, Any], result: dict[str, Any]) -> None:
    """Print a result with its kind's view."""
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)
    import_module(f"lineshare_cli.views.{kind.name}").show(console, request, result)


def _report_formats(reports: tuple[Path, ...], cards: Path | None, source: IO[bytes]) -> dict[Path, str]:
    """The format of each file to write. Faults are refused before the work, which may take long."""
    for path in reports:
        _check_report_path(path, _REPORT_SUFFIXES, source)
    formats = {path: path.suffix.lower()[1:] for path in reports}
    if cards:
        _check_report_path(cards, (".html",), source)
        if cards.resolve() in {path.resolve() for path in reports}:
            raise Failure(Exit.BAD_INPUT, f"The cards and the report cannot both be written to {cards}.")
        formats[cards] = "cards"
    return formats


def _check_report_path(path: Path, suffixes: tuple[str, ...], source: IO[bytes]) -> None:
    problem = None
    if path.suffix.lower() not in suffixes:
        problem = f"its name must end in {', '.join(suffixes)}"
    elif not path.parent.is_dir():
        problem = f"there is no folder {path.parent}"
    elif path.exists() and os.path.samestat(path.stat(), os.fstat(source.fileno())):
        problem = "it is the input file"
    if problem:
        raise Failure(Exit.BAD_INPUT, f"The report cannot be written to {path}: {problem}.")


def _write_report(
    path: Path,
    format: str,
    kind: Kind,
    request: dict[str, Any],
    result: dict[str, Any],
    stopped: bool,
    options: ReportOptions,
) -> None:
    from lineshare.reports.formats import written
    from lineshare.reports.study import Study

    _write(path, written(Study(kind.name, request, result, stopped, options=options), format))


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise Failure(Exit.FAILED, f"The report cannot be written to {path}: {error.strerror}.") from None
    click.echo(printable(f"Wrote {path}"), err=True)


def _was_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
