"""Where on its sheet a table lies, and which way it runs."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import groupby
from math import inf

from lineshare.importing.options import Ambiguous, Options, Reading, quoted
from lineshare.importing.sources.sheet import MAX_COLUMNS, Cell, Row, Sheet, as_text, column_letter
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_ROLES, find_header, holds_a_table
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import meaning

_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{0,7}):([A-Z]{1,3})([0-9]{0,7})")


def framed(sheet: Sheet, options: Options, reading: Reading) -> tuple[Sheet, Options]:
    """The table alone with its tasks running down, and the options with what was guessed."""
    if "range" in options:
        sheet = _cut(sheet, options["range"])
    if "transpose" not in options and _runs_across(sheet, options):
        options = options | {"transpose": "yes"}
    if options.get("transpose") == "yes":
        reading.warnings.append(
            "The tasks run across the columns, so the table was turned: row 2 is the file's column B. "
            "The option transpose can change that."
        )
        return _turned(sheet), options
    is_open = not any(name == "range" or "_column" in name for name in options)
    if is_open and holds_a_table(sheet, options) and (own := _own_columns(sheet, options, reading)):
        return _cut(sheet, own), options | {"range": own}
    return sheet, options


def _index(letters: str) -> int:
    return 26 * (_index(letters[:-1]) + 1) + ord(letters[-1]) - ord("A") if letters else -1


def _cut(sheet: Sheet, text: str) -> Sheet:
    """Each cell keeps its place."""
    if found := _RANGE.fullmatch(text.upper().replace("$", "").strip()):
        left, end, top, bottom = (
            _index(found[1]),
            _index(found[3]) + 1,
            int(found[2] or 0),
            float(found[4] or inf),
        )
        kept = (
            row
            for row in sheet.rows
            if top <= row.number <= bottom and any(c != "" for c in row.cells[left:end])
        )
        if rows := [Row(row.number, [*[""] * left, *row.cells[left:end]]) for row in kept]:
            return replace(sheet, rows=rows, separator=sheet.separator and "\t")
    raise Ambiguous(f"{quoted([text])} is no range that holds cells, as D:F or B3:F40 might be.", "range", ())


def _runs_across(sheet: Sheet, options: Options) -> bool:
    """The first column holds the headers, and the row of the times has figures."""
    if len(sheet.rows) > HEADER_SEARCH_ROWS or any(
        name == "header_row" or "_column" in name for name in options
    ):
        return False
    rows = [cells for row in sheet.rows if len(cells := [cell for cell in row.cells if cell != ""]) > 1]
    roles = [meaning(as_text(cells[0])).role for cells in rows]
    has_times = any(
        role == "time" and sum(map(is_figure, cells)) > 1 for role, cells in zip(roles, rows, strict=True)
    )
    is_headed = 2 * sum(map(bool, roles)) > len(roles) > 1
    return has_times and is_headed and not holds_a_table(sheet, options)


def _turned(sheet: Sheet) -> Sheet:
    height = sheet.rows[-1].number
    if height > MAX_COLUMNS:
        raise Ambiguous(f"A table that runs across has at most {MAX_COLUMNS:,} rows.", "transpose", ["no"])
    columns: dict[int, list[Cell]] = defaultdict(lambda: [""] * height)
    for row in sheet.rows:
        for index, cell in enumerate(row.cells):
            if (
                cell := row.cells[sheet.spans.get((row.number, index), index)]
            ) != "" and row.number not in sheet.hidden:
                columns[index + 1][row.number - 1] = cell
    turned = Sheet([Row(*each) for each in sorted(columns.items())], sheet.name, sheet.separator and "\t")
    turned.struck = {(index + 1, number - 1) for number, index in sheet.struck}
    turned.percents = {(index + 1, number - 1) for number, index in sheet.percents}
    return turned


def _own_columns(sheet: Sheet, options: Options, reading: Reading) -> str | None:
    """Beyond an empty column, a list with labels and a length of its own is another table."""
    header = find_header(sheet, options)
    if all(header.texts[next((at for at, text in enumerate(header.texts) if text), 0) :]):
        return None
    filled = [
        [at for at, row in enumerate(header.below) if row.cell(i) != ""] for i in range(len(header.texts))
    ]
    runs = groupby(range(len(filled)), lambda index: bool(filled[index] or header.texts[index]))
    blocks = [list(run) for is_used, run in runs if is_used]
    timed = [
        (block, i) for block in blocks for i in block if meaning(header.texts[i]).role == "time" and filled[i]
    ]

    tables = [b for b, _ in timed if any(meaning(header.texts[i]).role in TASK_ROLES for i in b)]
    if len({tuple(row.cell(block[0]) for row in header.below) for block in tables}) > 1:
        ranges = dict.fromkeys(f"{column_letter(block[0])}:{column_letter(block[-1])}" for block in tables)
        raise Ambiguous("The sheet has several tables side by side.", "range", ranges)

    def is_another(block: list[int]) -> bool:
        rows = filled[block[0]]
        is_whole = len(block) > 1 and rows and all(filled[i] == list(range(len(rows))) for i in block)
        has_labels = is_whole and not is_figure(header.below[0].cell(block[0])) and header.texts[block[0]]
        is_of_tasks = any(meaning(header.texts[i]).role in ("predecessors", "successors") for i in block)
        return (
            bool(has_labels)
            and not is_of_tasks
            and block != timed[0][0]
            and len(rows) != len(filled[timed[0][1]])
        )

    own = [block for block in blocks if not is_another(block)] if len(timed) == 1 else blocks
    others = [header.texts[i] for block in blocks for i in block if not own[0][0] <= i <= own[-1][-1]]
    if not others:
        return None
    reading.warnings.append(
        f"{quoted(others)} were taken for another table, and not read. The option range can take them in."
    )
    return f"{column_letter(own[0][0])}:{column_letter(own[-1][-1])}"
