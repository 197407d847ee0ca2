"""`lineshare import` and `lineshare template`, and the reading of FILE for every command."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import click

from lineshare.formats.fields import Choice
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.importing.files import UserFile, parse_mapping, read_file
from lineshare.importing.options import ImportOptionsSchema, Reading, RefusedTable
from lineshare.model.errors import InvalidInput, name_some
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.printable import printable

_OPTIONS = ImportOptionsSchema().fields
_COMMON = ("sheet", "product", "time_unit", "time_column")
# Keeps the options' values apart from those of a request's fields.
_PREFIX = "import_"
_NAMES = "|".join(rf"\b{name}\b" if "_" in name else rf"(?<=option ){name}\b" for name in _OPTIONS)
_OPTION_IN_MESSAGE = re.compile(rf"“[^”]*”|({_NAMES}|\bcycle_time\b)")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def import_flags(*, show_all: bool) -> list[click.Option]:
    mapping = click.Option(
        ["--mapping", _PREFIX + "mapping"],
        type=click.File("rb"),
        help="A file that says what each part of the table is, as import --save-mapping writes it.",
    )
    return [mapping] + [
        click.Option(
            [_flag(name), _PREFIX + name],
            type=click.Choice(field.choices) if isinstance(field, Choice) else str,
            help=field.metadata["description"],
            hidden=not show_all and name not in _COMMON,
        )
        for name, field in _OPTIONS.items()
    ]


def take_import_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Removes them from `flags`."""
    names = (*_OPTIONS, "mapping")
    return {name: value for name in names if (value := flags.pop(_PREFIX + name)) is not None}


def read_user_file(file: IO[bytes], options: dict[str, Any], save_mapping: IO[str] | None = None) -> UserFile:
    """How a table was read goes to standard error."""
    name = Path(file.name).name
    try:
        mapping = parse_mapping(options.pop("mapping").read()) if "mapping" in options else None
        user_file = read_file(file.read(), "" if name == "<stdin>" else name, options, mapping)
    except InvalidInput as error:
        if save_mapping and isinstance(error, RefusedTable) and error.mapping:
            _write(error.mapping, save_mapping)
        raise InvalidInput(
            replace(f, pointer=f.pointer * f.pointer.startswith("/mapping"), detail=_with_flags(f.detail))
            for f in error.faults
        ) from None
    if save_mapping:
        if not user_file.reading:
            raise InvalidInput("Only a table has a mapping to save.")
        _write(user_file.reading.mapping, save_mapping)
    if user_file.reading:
        for line in _describe(user_file.reading, user_file.request["line"]):
            click.echo(printable(line), err=True)
    return user_file


def _write(mapping: dict[str, Any], file: IO[str]) -> None:
    file.write(json.dumps(mapping, indent=2, ensure_ascii=False) + "\n")


def _with_flags(message: str) -> str:
    return _OPTION_IN_MESSAGE.sub(lambda match: _flag(match[0]) if match.lastindex else match[0], message)


def _describe(reading: Reading, line: dict[str, Any]) -> list[str]:
    source = f"sheet {reading.sheet}" if reading.sheet else f"{reading.encoding} text"
    product = f", product {reading.product}" if reading.product else ""
    columns = ", ".join(f"{role} = {header}" for role, header in reading.columns.items())
    workers = f"Workers: {len(line['workers']):,}. " if "workers" in line else ""
    stations = len(line["stations"]) * (not workers or load(LineSchema, line).has_stations)
    return [
        f"Read {source}{product}. Tasks: {len(line['tasks']):,}. Stations: {stations:,}. {workers}"
        f"Times in: {reading.time_unit}.",
        f"Columns: {columns}.",
        *([f"Not used: {name_some(reading.unused_columns)}."] if reading.unused_columns else []),
        *(f"Warning: {_with_flags(warning)}" for warning in reading.warnings),
    ]


@click.command("import", short_help="Print a file's line as JSON.", params=[*import_flags(show_all=True)])
@click.argument("file", type=click.File("rb"))
@click.option("--full", is_flag=True, help="Print what the API answers: the line, columns and warnings.")
@click.option(
    "--save-mapping",
    type=click.File("w", encoding="utf-8", lazy=True),
    help="Write how the table was read, or how far it was, for --mapping.",
)
def import_command(file: IO[bytes], full: bool, save_mapping: IO[str] | None, **flags: Any) -> None:
    """Print the line in FILE as JSON; - reads standard input.

    FILE is CSV, TSV, XLSX, XLS, ODS, JSON, .alb or .IN2. The sheet, columns and unit that were used, and the
    rows that were left out, go to standard error.
    """
    try:
        user_file = read_user_file(file, take_import_options(flags), save_mapping)
        answer = user_file.imported()
    except InvalidInput as error:
        raise Failure(Exit.BAD_INPUT, "The input cannot be used:", error.faults) from None
    for warning in () if user_file.reading else answer["warnings"]:
        click.echo(printable(f"Warning: {warning}"), err=True)
    click.echo(json.dumps(answer if full else answer["line"], indent=2))


@click.command("template", short_help="Write a workbook to fill in, with every field of a line.")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), default="line-template.xlsx")
def template_command(file: Path) -> None:
    """Write a workbook with a place for every field of a line, and an example to type over.

    FILE ends in .xlsx and must be new; by default it is line-template.xlsx.
    """
    from lineshare.importing.saved.template import template_workbook

    if file.suffix.lower() != ".xlsx":
        raise Failure(
            Exit.BAD_INPUT, f"The template cannot be written to {file}: its name must end in .xlsx."
        )
    content = template_workbook()
    try:
        with file.open("xb") as stream:
            stream.write(content)
    except OSError as error:
        raise Failure(
            Exit.BAD_INPUT, f"The template cannot be written to {file}: {error.strerror}."
        ) from None
    click.echo(printable(f"Wrote {file}"), err=True)
