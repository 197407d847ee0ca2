"""Pieces that every view uses. Users' text goes through `plain`, so it is never markup or an escape code."""

import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from lineshare_cli.printable import printable


def plain(text: str, style: str = "") -> Text:
    """Text that is shown as it is, whatever a user put in it."""
    # What the terminal cannot show is spelled out before a table's columns are measured.
    encoding = sys.stdout.encoding or "utf-8"
    shown = printable(text if "–".encode(encoding, "ignore") else text.replace("–", "-"))
    return Text(shown.encode(encoding, "backslashreplace").decode(encoding), style=style)


def figure(value: float) -> str:
    """Two decimals, or four significant digits for small values, without trailing zeros."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.4g}"


def print_table(console: Console, headers: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    """A header that starts with `>` marks a column of figures, aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in headers:
        justify_right = header.startswith(">")
        table.add_column(
            plain(header.lstrip(">")), justify="right" if justify_right else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(plain, row))
    console.print(table)


def print_warnings(console: Console, warnings: Iterable[str]) -> None:
    """Each on a line of its own."""
    for warning in warnings:
        console.print(plain(f"Warning: {warning}", "yellow"))
