"""Pieces that every view uses. Users' text goes through `plain`, so it is never markup or an escape code."""

import re
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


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
    for warning in warnings:
        console.print(plain(f"Warning: {warning}", "yellow"))
