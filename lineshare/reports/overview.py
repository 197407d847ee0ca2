"""The sheet that a workbook opens on: the finding, the main figures, the chart, and what they rest on."""

import math
from collections.abc import Sequence
from typing import Any

from lineshare.reports import summary, tables
from lineshare.reports.brief import Brief
from lineshare.reports.cells import (
    BOLD,
    HEADING,
    PERCENT,
    ROW_PIXELS,
    Book,
    Row,
    fit_row,
    number_format,
    write,
)
from lineshare.reports.labels import in_words
from lineshare.reports.study import Study

_WIDTHS = (26, 16, 11, 16, 11, 11, 11)
WIDTH = 7 * sum(_WIDTHS) + 5 * len(_WIDTHS)
"""In pixels."""


class Overview:
    """Writes the sheet from top to bottom."""

    def __init__(self, book: Book, study: Study) -> None:
        self._book, self._study, self._row = book, study, 0
        self.sheet = book.sheet("Overview")
        self.sheet.hide_gridlines(2)
        self.sheet.activate()
        for index, width in enumerate(_WIDTHS):
            self.sheet.set_column(index, index, width)

    def fill(self, chart: Any, contents: dict[str, str]) -> None:
        """`contents` says what the other sheets hold."""
        study = self._study
        self._text(f"{study.title} · {study.subject} · {study.date}", bold=True, font_color="#505C6B")
        self._text(summary.headline(study), size=16, bold=True)
        if study.plan:
            self._brief(Brief(study))
        self._text(in_words(study.result["explanation"], study.line))
        for note in summary.notes_in_words(study):
            self._text(note, bg_color="#FFF7E6")
        self._figures()
        if chart:
            self.sheet.insert_chart(self._row + 1, 0, chart, {"description": "The load of each station"})
            self._row += 1 + math.ceil(chart.height / ROW_PIXELS)
        if len(study.runs) > 1:
            self._table(
                "The design and its alternatives" if study.designs else "Rules and buffers",
                tables.runs(study),
            )
        if len(study.frontier) > 1:
            self._table("What more sharing buys", tables.trade_offs(study))
        for title, facts in (
            ("What this rests on", summary.basis_in_words(study)),
            ("In this workbook", contents),
        ):
            self._heading(title)
            self._facts(facts)

    def _brief(self, brief: Brief) -> None:
        self._text(brief.advice, size=12)
        self._facts(
            {tile.label: f"{tile.value}  ·  {tile.remark}".rstrip(" ·") for tile in brief.outcome.tiles}
        )
        self._facts({f"Cost of {label.lower()}": cost for label, cost in brief.costs.items()})
        self._facts({"A far cheaper way": brief.cheaper} if brief.cheaper else {})
        self._facts({"The main risk": brief.risk})
        self._text(brief.outcome.basis, font_color="#505C6B")
        self._heading("The finding in detail")

    def _facts(self, facts: dict[str, str]) -> None:
        for label, text in facts.items():
            write(self.sheet, self._row, 0, label, self._book.style(font_color="#505C6B", shrink=True))
            self._text(text, first=1)

    def _text(self, text: str, *, first: int = 0, size: int = 11, **looks: Any) -> None:
        """Across the page."""
        style = self._book.style(text_wrap=True, font_size=size, **looks)
        self.sheet.merge_range(self._row, first, self._row, len(_WIDTHS) - 1, "", style)
        write(self.sheet, self._row, first, text, style)
        fit_row(
            self.sheet,
            self._row,
            [text],
            [sum(_WIDTHS[first:])],
            size / 11 * (BOLD if "bold" in looks else 1),
        )
        self._row += 1

    def _heading(self, title: str) -> None:
        write(self.sheet, self._row + 1, 0, title, self._book.style(bold=True, font_size=12))
        self._row += 2

    def _table(self, title: str, rows: Sequence[Row]) -> None:
        self._heading(title)
        self._book.block(self.sheet, self._row, rows, _WIDTHS)
        self._row += len(rows)

    def _figures(self) -> None:
        figures = summary.main_figures(self._study)
        has_before = any(item.before is not None for item in figures)
        self._row += 1
        for column, header in enumerate(("Figure", "Result", "Before")[: 2 + has_before]):
            style = self._book.style(**HEADING, align="right" if column else "left")
            write(self.sheet, self._row, column, header, style)
        for item in figures:
            self._row += 1
            shown = PERCENT if item.is_part else number_format([item.value, item.before])
            write(self.sheet, self._row, 0, item.label, None)
            write(self.sheet, self._row, 1, item.value, self._book.style(num_format=shown, bold=True))
            write(self.sheet, self._row, 2, item.before, self._book.style(num_format=shown))
        self._row += 1
