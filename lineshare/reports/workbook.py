"""The report as a workbook: sheets for programs, sheets for people, and the line to import again."""

import io
from typing import Any

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump
from lineshare.formats.takt import target_of
from lineshare.reports import native_charts, overview, sheets, summary, tables
from lineshare.reports.cells import BOLD, HEADING, PERCENT, Book, fit_row, number_format, write
from lineshare.reports.study import Study

_PERCENTS = ("share", "simulated_share", "busy", "blocked", "starved", "down")
_PRINTED = {"Plan": (40, 13), "Frontier": (50, 12), "Runs": (40, 11), "Station time": (60, 11)}
"""The rows and columns that fill one page. No more is printed, since the sheets for people say the same."""
_SUMMARY_WIDTHS = (30, 80)
_FOR_PEOPLE = {
    "Changes": (tables.changes, "every change to make: who learns what, what moves, what to buy"),
    "Loads": (tables.loads, "each station's load, which the chart draws"),
    "Work": (tables.work, "each station's tasks in working order"),
    "People": (tables.people, "who stands where, and how idle each is"),
    "Training matrix": (tables.training, "who must learn which task, with the price where there is one"),
    "Machines": (tables.equipment, "the machines in use, and those to move or to buy"),
}
_TAB_COLOUR = "#1F5C99"


def write_xlsx(study: Study) -> bytes:
    """Without the sheets that would be empty. Those for programs come first, in case one counts them."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        book = Book(workbook, study)
        _add_summary(book, study)
        _add_for_programs(book, study)
        for_programs = ", ".join(sheet.name for sheet in workbook.worksheets())
        front, chart, contents = overview.Overview(book, study), None, {}
        front.sheet.set_tab_color(_TAB_COLOUR)
        for name, (rows_of, holds) in _FOR_PEOPLE.items():
            if rows := rows_of(study):
                book.table(name, rows, tables.PERCENTS).set_tab_color(_TAB_COLOUR)
                contents[name] = holds
                if rows_of is tables.loads:
                    chart = native_charts.load_chart(workbook, study, name, rows, overview.WIDTH)
        contents["For programs"] = f"{for_programs}; the long ones print their first page only"
        contents["The line"] = add_line(workbook, study)
        front.fill(chart, contents)
    return stream.getvalue()


def _add_summary(book: Book, study: Study) -> None:
    sheet = book.sheet("Summary")
    sheet.freeze_panes(1, 0)
    for index, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(index, index, width)
    parts = tuple(item.label for item in summary.main_figures(study) if item.is_part)
    for number, (label, value) in enumerate(sheets.summary_rows(study)):
        shown = PERCENT if str(label).startswith(parts) else number_format([value])
        looks = {"text_wrap": True, "align": "left"} | ({} if number else HEADING)
        fit_row(sheet, number, (label, value), _SUMMARY_WIDTHS, 1 if number else BOLD)
        write(sheet, number, 0, label, book.style(**looks))
        write(
            sheet,
            number,
            1,
            value,
            book.style(**looks, **({} if isinstance(value, str) else {"num_format": shown})),
        )


def _add_for_programs(book: Book, study: Study) -> None:
    for name, rows_of in sheets.TABLES.items():
        header, *rows = rows_of(study)
        if not rows and name != "Plan":
            continue
        sheet = book.table(name, [header, *rows], _PERCENTS)
        if name == "Frontier":
            sheet.insert_chart(1, 4, native_charts.frontier_chart(book.workbook, study, name))
        most_rows, most_columns = _PRINTED.get(name, (len(rows), len(header)))
        if len(rows) > most_rows or len(header) > most_columns:
            sheet.print_area(0, 0, most_rows, most_columns - 1)
            sheet.fit_to_pages(1, 1)
            sheet.set_footer("&L&A is for programs, and only its start is printed&RPage &P of &N")


def add_line(workbook: Any, study: Study) -> str:
    """In hidden sheets, which keeps it off paper. Returns what a reader is told of it."""
    # These load the import's vocabulary, which no other format needs.
    from lineshare.importing.saved import layout, template
    from lineshare.importing.sources.sheet import MAX_CELLS

    takt = target_of(study.request)
    target: dict[str, float] = {
        name: study.request[name] for name in ("demand", "horizon", "cycle_time") if name in study.request
    }
    held = {
        layout.IN_A_REPORT[name]: columns
        for name, columns in layout.line_sheets(dump(LineSchema, study.line), target if takt else {}).items()
        if any(column.cells for column in columns)
    }
    written = sum((s.dim_rowmax + 1) * (s.dim_colmax + 1) for s in workbook.worksheets() if s.dim_rowmax)
    if written + template.cell_count(held) > MAX_CELLS:
        return "too large to be held here; import the line's own file"
    template.add_sheets(workbook, held)
    for name in held:
        workbook.get_worksheet_by_name(name).hide()
    return f"in the hidden sheets {', '.join(held)}, costs included; import this file to get it back"
