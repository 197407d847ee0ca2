"""Tables in a workbook, set out to be read and printed. Text is never read as a formula."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from lineshare.reports.drawing import fitted, text_width
from lineshare.reports.study import Study

Value = str | float | None
Row = Sequence[Value]

PERCENT = "0.0%"
HEADING = {"bold": True, "bottom": 1, "bg_color": "#E4E9EF", "text_wrap": True}
_WIDEST_COLUMN = 70
_WIDEST_UPRIGHT_TABLE = 150
"""In characters. A wider one is printed in landscape, or its type would be too small."""
_A4 = 9
BOLD = 1.15
ROW_PIXELS, _TALLEST_ROW = 20, 545


def number_format(values: Iterable[Value]) -> str:
    """One for a whole column: four digits of its largest figure, and no decimals that all leave at 0."""
    numbers = [abs(value) for value in values if isinstance(value, int | float) and value]
    most = min(12, max(1, 3 - math.floor(math.log10(max(numbers, default=1)))))
    decimals = next((n for n in range(most) if all(math.isclose(x, round(x, n)) for x in numbers)), most)
    return f"#,##0.{'0' * decimals}".rstrip(".")


class Book:
    """An XlsxWriter workbook for one study."""

    def __init__(self, workbook: Any, study: Study) -> None:
        self.workbook, self._study = workbook, study
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        """An XlsxWriter format, made once."""
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top", **properties})
        return self._formats[key]

    def sheet(self, name: str) -> Any:
        """A new sheet that prints one page wide, under the line's name and the date."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.set_margins(0.5, 0.5, 0.7, 0.7)
        sheet.fit_to_pages(1, 0)
        # In a page's header, & starts a code.
        title = "".join(c if c.isprintable() else " " for c in self._study.title).replace("&", "＆")
        sheet.set_header(f"&L{fitted(title, 380)}&R{self._study.date}")
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def table(self, name: str, rows: Sequence[Row], percents: Collection[str] = ()) -> Any:
        """A sheet of one table, with a filter on its frozen headers. `percents` are among those."""
        sheet, widths = self.sheet(name), []
        for index, (header, *cells) in enumerate(zip(*rows, strict=True)):
            longest = max((_length(cell) for cell in cells), default=0)
            # A header wraps between its words, and shares its cell with the filter's button.
            widths.append(
                max(min(longest, _WIDEST_COLUMN) + 3, max(map(_length, str(header).split())) * BOLD + 4)
            )
            sheet.set_column(index, index, widths[-1])
        self.block(sheet, 0, rows, widths, percents)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
        if sum(widths) > _WIDEST_UPRIGHT_TABLE:
            sheet.set_landscape()
        return sheet

    def block(
        self,
        sheet: Any,
        top: int,
        rows: Sequence[Row],
        widths: Sequence[float],
        percents: Collection[str] = (),
    ) -> None:
        """Headers, and the rows under them, in columns of these widths."""
        for number, row in enumerate(rows, top):
            fit_row(sheet, number, row, widths, BOLD if number == top else 1)
        for index, (header, *cells) in enumerate(zip(*rows, strict=True)):
            lined = {"bottom": 1, "bottom_color": "#D5DBE3"}
            side: dict[str, Any]
            if any(isinstance(cell, int | float) for cell in cells):
                shown = PERCENT if header in percents else number_format(cells)
                side, style = {"align": "right"}, self.style(num_format=shown, align="right", **lined)
            else:
                side = {"align": "left", "indent": 1 if index else 0}
                style = self.style(text_wrap=True, **side, **lined)
            write(sheet, top, index, header, self.style(**HEADING, **side))
            for number, cell in enumerate(cells, top + 1):
                write(sheet, number, index, cell, style)


def fit_row(sheet: Any, number: int, row: Row, widths: Sequence[float], scale: float = 1) -> None:
    """Make a row as high as its wrapped text, which not every spreadsheet does by itself.

    `scale` is the size of its letters against plain ones.
    """
    lines = 1
    for cell, width in zip(row, widths, strict=False):
        if isinstance(cell, str) and ("\n" in cell or _length(cell) * scale > width - 2):
            lines = max(lines, sum(_lines(part, (width - 2) / scale) for part in cell.split("\n")))
    if lines > 1 or scale > BOLD:
        sheet.set_row_pixels(number, min(_TALLEST_ROW, round(lines * ROW_PIXELS * max(1, scale / BOLD))))


def _lines(text: str, width: float) -> int:
    count, used = 1, 0.0
    for length in map(_length, text.split()):
        if used and used + length > width:
            count, used = count + 1, 0
        count += int(length // width)
        used += length % width + _length(" ")
    return count


def _length(value: Value) -> float:
    """In a column's unit of width, which is one digit."""
    if isinstance(value, str):
        return text_width(value) / text_width("0")
    return 0 if value is None else max(5, len(f"{value:,.1f}") - 1)


def write(sheet: Any, row: int, column: int, value: Value, style: Any) -> None:
    """One cell, as what it is."""
    if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take such a string for its own rich text, and write it as raw XML.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif value is None:
        sheet.write_blank(row, column, None, style)
    else:
        sheet.write_number(row, column, value, style)
