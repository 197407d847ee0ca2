"""Rows that are none of this line's work: repeated headers, other products and set-up."""

from itertools import pairwise

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines import selection
from lineshare.importing.lines.times import Times
from lineshare.importing.options import NO_COLUMN, Ambiguous, quoted
from lineshare.importing.sources.sheet import Row, as_text, column_letter
from lineshare.importing.tables.header import known_headers
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.importing.tables.values import is_figure

_SET_UP = "set-up, which is no work of the cycle"


def find_stray_rows(table: Proposal) -> None:
    """Repeated headers and comments. The headers of another table are refused."""
    header, again, comments = [cell for cell in table.header.row.cells if cell != ""], [], []
    times = table.headed("time")
    for row in table.rows:
        filled = [cell for cell in row.cells if cell != ""]
        if filled == header:
            again.append(row.number)
        elif _heads_another_table(table, row, times):
            last, end = column_letter(len(table.header.texts) - 1), table.rows[-1].number
            ranges = [f"A{table.header.row.number}:{last}{row.number - 1}", f"A{row.number}:{last}{end}"]
            raise Ambiguous(f"Row {row.number} heads another table.", "range", ranges)
        elif len(filled) == 1 and as_text(filled[0]).startswith("# "):
            comments.append(row.number)
    if again:
        table.warn(
            f"The rows below row {again[0]} were read as more tasks of the same line. "
            "If they are another table, leave them out with the option skip_rows."
        )
    table.leave_out(
        NO_COLUMN, dict.fromkeys(again, "the headers again") | dict.fromkeys(comments, "a comment")
    )


def _heads_another_table(table: Proposal, row: Row, times: list[Column]) -> bool:
    """Its header of the times has another unit, or stands elsewhere."""
    for column in times:
        if not is_figure(cell := row.cell(column.index)) and row is not table.header.below[0]:
            said = vocabulary.meaning(as_text(cell))
            has_moved = said.role != "time" and any(vocabulary.meaning(t).role == "time" for t in row.filled)
            if (has_moved and said.role) or (said.role == "time" and said.unit != column.meaning.unit):
                return not any(map(is_figure, row.cells)) and known_headers(row, table.options) > 1
    return False


def check_widths(table: Proposal) -> None:
    """An unquoted 0,45 or 4,6 shifts the cells after it, which would be read under the wrong headers."""
    separator, width = table.sheet.separator, len(table.header.row.cells)
    if separator not in (",", ";"):
        return
    all_end_in_separator = all(len(row.cells) > width and row.cells[-1] == "" for row in table.rows)
    for row in table.rows:
        extra = row.cells[width:]
        if any(extra) or (len(extra) > all_end_in_separator and _may_be_split(row)):
            detail = f"it has {len(row.cells)} cells, but there are {width} headers."
            table.fault(row, None, f"{detail} Put quotation marks around a value that holds “{separator}”.")
    table.refuse_faults()


def _may_be_split(row: Row) -> bool:
    texts = list(map(as_text, row.cells))
    return any(a[-1:].isdecimal() and b[-1:].isdecimal() for a, b in pairwise(texts))


def find_products(table: Proposal) -> None:
    """The columns that tell products apart. The rows of other products then go out of view."""
    columns = table.candidates("product", "product", *(["item"] if table.system else []))
    if "product" not in table.stated:
        # Line 1, 2, 3 with no repeat only numbers the rows.
        lines = [
            c for c in table.of_kind("line") if 1 < len(set(table.filled_down(c))) < len(table.rows) * 0.7
        ]
        columns = [*columns, *lines] or _restarting_groups(table)
    table.give("product", [c for c in columns if len(set(table.filled_down(c)) - {""}) > 1] or columns[:1])
    table.narrow(selection.other_products(table)[1])


def _restarting_groups(table: Proposal) -> list[Column]:
    """Where the steps' numbers start again with each value of a column, that holds products or stations."""
    for counter in table.of_kind("sequence", "id", "number", "task"):
        texts = table.texts(counter)
        if not all(text.isdecimal() and len(text) < 9 for text in texts):
            continue
        restarts = [int(later) < int(earlier) for earlier, later in pairwise(texts)]
        for column in [*table.candidates("station"), *table.of_kind("item", None)] if any(restarts) else ():
            if [a != b for a, b in pairwise(table.filled_down(column))] != restarts:
                continue
            if table.kinds[column] is None:
                table.warn(
                    f"{quoted(counter)} starts again with each {quoted(column)}. Name that "
                    "in the option product_column or the option station_column, if it holds those."
                )
            return [column] if table.kinds[column] == "item" else []
    return []


def find_marked_rows(table: Proposal, times: Times) -> None:
    """The columns that mark rows as deleted or fixed. Those rows, and hidden ones, then go out of view."""
    for role in ("deleted", "fixed", *["active"] * ("deleted" not in table.stated)):
        table.pick(role)
    table.narrow(selection.marked_rows(table, times.sources[0].column))


def setup_by_kind(table: Proposal) -> dict[int, str]:
    """The rows that a column of kinds calls set-up, each with that reason."""
    kinds = (
        pair for kind in table.of_kind("kind") for pair in zip(table.rows, table.texts(kind), strict=True)
    )
    return {row.number: _SET_UP for row, kind in kinds if vocabulary.is_setup(kind)}


def find_setup_rows(table: Proposal, times: Times) -> None:
    """Known by a column of kinds, or by having a set-up time and no other."""
    reasons, setups = setup_by_kind(table), [TimeColumn(table, column) for column in table.of_kind("setup")]
    for row, name in zip(table.rows, table.texts(table.one("name")), strict=True):
        is_called_so = vocabulary.is_setup(name) and row.number not in reasons
        has_setup = setups and any((time := setup.peek(row)) and time.value for setup in setups)
        if has_setup and (times.peek(row) == 0 or (is_called_so and times.is_blank(row))):
            reasons[row.number] = _SET_UP
        elif is_called_so:
            table.warn(
                f"Row {row.number}, {quoted(name)}, was read as work on every unit. "
                "If it is set-up, leave it out with the option skip_rows."
            )
    if setups:
        table.warn(f"Set-up times are no work of the cycle: {quoted(*table.of_kind('setup'))} was not read.")
    table.leave_out("inactive", reasons)
