"""Where on its sheet a table lies, and which way it runs."""

from itertools import groupby

from lineshare.importing.guessing.header_row import guess_header_row, holds_a_table
from lineshare.importing.options import Ambiguous, Options, quoted
from lineshare.importing.sources.sheet import Sheet, as_text, column_letter
from lineshare.importing.tables.framing import framed
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_KINDS, header_at
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import meaning


def guess_frame(sheet: Sheet, options: Options, warnings: list[str]) -> Options:
    """The option transpose or range, where the sheet calls for one that is not given."""
    if "transpose" not in options and _runs_across(framed(sheet, options), options):
        return {"transpose": "yes"}
    is_open = options.get("transpose") != "yes" and not any(n == "range" or "_column" in n for n in options)
    own = _own_columns(sheet, options, warnings) if is_open and holds_a_table(sheet, options) else None
    return {"range": own} if own else {}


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


def _own_columns(sheet: Sheet, options: Options, warnings: list[str]) -> str | None:
    """Beyond an empty column, a list with labels and a length of its own is another table."""
    header = header_at(sheet, guess_header_row(sheet, options))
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

    tables = [b for b, _ in timed if any(meaning(header.texts[i]).role in TASK_KINDS for i in b)]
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
    warnings.append(
        f"{quoted(*others)} were taken for another table, and not read. The option range can take them in."
    )
    return f"{column_letter(own[0][0])}:{column_letter(own[-1][-1])}"
