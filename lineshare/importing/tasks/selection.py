"""Leaving out the rows of other products, and those that are no work of the cycle."""

from itertools import pairwise

from lineshare.importing import vocabulary
from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.sources.sheet import Row, as_text, column_letter, shown
from lineshare.importing.tables.header import known_headers
from lineshare.importing.tables.table import Column, Table, headers, row_spans
from lineshare.importing.tables.values import is_figure
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.tasks.times import Times

_HEADERS_AGAIN = "the headers again"


def drop_stray_rows(table: Table) -> None:
    """Rows that the options skip, repeated headers and comments. A row with too many cells is refused."""
    skipped = row_spans(table.options, "skip_rows")
    header = [cell for cell in table.header.row.cells if cell != ""]
    reasons = {row.number: "above the headers" for row in table.header.above}
    for row in table.rows:
        filled = [cell for cell in row.cells if cell != ""]
        if any(shown(row.number) in span for span in skipped):
            reasons[row.number] = "named in skip_rows"
        elif filled == header:
            reasons[row.number] = _HEADERS_AGAIN
        elif not any(map(is_figure, filled)) and _heads_another_table(table, row):
            last, end = column_letter(len(table.header.texts) - 1), table.rows[-1].number
            ranges = [f"A{table.header.row.number}:{last}{row.number - 1}", f"A{row.number}:{last}{end}"]
            raise Ambiguous(f"Row {row.number} heads another table.", "range", ranges)
        elif len(filled) == 1 and as_text(filled[0]).startswith("# "):
            reasons[row.number] = "a comment"
    if again := next((number for number, reason in reasons.items() if reason == _HEADERS_AGAIN), None):
        table.warn(
            f"The rows below row {again} were read as more tasks of the same line. "
            "If they are another table, leave them out with the option skip_rows."
        )
    table.leave_out(reasons)
    _check_widths(table)


def _heads_another_table(table: Table, row: Row) -> bool:
    """Its header of the times has another unit."""
    pairs = [(c.meaning, vocabulary.meaning(as_text(row.cell(c.index)))) for c in table.columns]
    differs = any(own.role == other.role == "time" and own.unit != other.unit for own, other in pairs)
    return differs and known_headers(row, table.options) > 1 and row is not table.rows[0]


def _check_widths(table: Table) -> None:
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


def choose_product(table: Table) -> None:
    """Keep the rows of one product, where the table holds several."""
    columns = table.candidates("product", "product", *(["item"] if table.system else []))
    if not table.is_named("product"):
        # Line 1, 2, 3 with no repeat only numbers the rows.
        columns += [
            c for c in table.with_role("line") if 1 < len(set(table.filled_down(c))) < len(table.rows) * 0.7
        ]
        columns = columns or _restarting_groups(table)
    wanted = table.options.get("product")
    if not columns:
        if wanted is not None:
            cause = "A product was asked for, but no column of products was found."
            raise Ambiguous(cause, "product_column", headers(table.columns))
        return
    values = {column: table.filled_down(column) for column in columns}
    telling = [column for column in columns if len(set(values[column]) - {""}) > 1] or columns[:1]
    table.use_all("product", telling)
    table.use("product", telling[0])
    keys = list(zip(*(values[column] for column in telling), strict=True))
    products = {" / ".join(dict.fromkeys(parts)): parts for parts in keys if any(parts)}
    chosen = list(products)
    if wanted is not None:
        folded = wanted.strip().casefold()
        chosen = [name for name in products if name == wanted] or [
            name for name, parts in products.items() if folded in map(str.casefold, (name, *parts))
        ]
        if not chosen:
            raise Ambiguous(f"The table has no product {quoted([wanted])}.", "product", products)
    if len(chosen) > 1:
        cause = (
            f"The column {quoted([telling[0].header])} holds {len(chosen):,} products, and a line makes one. "
            "(If all rows belong to one line, set product_column to none.)"
        )
        raise Ambiguous(cause, "product", chosen)
    if chosen:
        table.reading.product = chosen[0]
        others = (
            row
            for row, parts in zip(table.rows, keys, strict=True)
            if any(parts) and parts != products[chosen[0]]
        )
        table.leave_out({row.number: "another product" for row in others})


def _restarting_groups(table: Table) -> list[Column]:
    """Where the steps' numbers start again with each value of a column, that holds products or stations."""
    for counter in table.with_role("sequence", "id", "number", "task"):
        texts = [table.text(row, counter) for row in table.rows]
        if not all(text.isdecimal() and len(text) < 9 for text in texts):
            continue
        restarts = [int(later) < int(earlier) for earlier, later in pairwise(texts)]
        for column in [*table.candidates("station"), *table.with_role("item", None)] if any(restarts) else ():
            if [a != b for a, b in pairwise(table.filled_down(column))] != restarts:
                continue
            if column.meaning.role is None:
                table.warn(
                    f"{quoted([counter.header])} starts again with each {quoted([column.header])}. Name that "
                    "in the option product_column or the option station_column, if it holds those."
                )
            return [column] if column.meaning.role == "item" else []
    return []


def unseen_rows(table: Table, label: Column) -> dict[int, str]:
    """The rows that are hidden, or whose `label` is struck out, each with that reason."""
    struck = {number for number, index in table.sheet.struck if index == label.index}
    hidden = table.sheet.hidden if table.options.get("hidden_rows") != "read" else set()
    reasons = dict.fromkeys(struck, "struck out; the option keep_rows reads such rows")
    reasons |= dict.fromkeys(hidden, "hidden or filtered out; the option hidden_rows reads such rows")
    return {row.number: reasons[row.number] for row in table.rows if row.number in reasons}


def drop_unseen_rows(table: Table, times: Times, label: Column | None) -> None:
    """Leave them out, and warn of single cells that are struck out."""
    table.leave_out(unseen_rows(table, label or times.sources[0].column))
    timings = [source.column for source in times.observations]
    for row in (each for first in table.rows for each in table.rows_of(first)) if table.sheet.struck else ():
        struck = [c for c in table.used if (row.number, c.index) in table.sheet.struck and table.text(row, c)]
        for column in sorted(struck, key=lambda column: column.index):
            done = "left out" if column in timings else "read all the same"
            table.warn(f"Row {row.number}, column {quoted([column.header])} is struck out, and was {done}.")


def drop_non_cycle_rows(table: Table, times: Times, name: Column | None) -> list[Row]:
    """Leave out deleted rows and set-up work, and return them."""
    deleted, fixed = table.pick("deleted"), table.pick("fixed")
    active = None if table.is_named("deleted") else table.pick("active")
    kinds = table.with_role("kind")
    setups = [TimeColumn(table, column) for column in table.with_role("setup") if column not in table.used]
    reasons = {}
    for row in table.rows:
        is_setup_by_name = vocabulary.is_setup(table.text(row, name))
        if table.flag(row, deleted) or table.flag(row, active) is False:
            reasons[row.number] = "marked as deleted"
        elif table.flag(row, fixed):
            reasons[row.number] = f"a fixed time, spent once per order: {table.text(row, name):.80}".strip(
                ": "
            )
        elif any(vocabulary.is_setup(table.text(row, kind)) for kind in kinds) or (
            any((time := setup.peek(row)) and time.value for setup in setups)
            and (times.peek(row) == 0 or (is_setup_by_name and times.is_blank(row)))
        ):
            reasons[row.number] = "set-up, which is no work of the cycle"
        elif is_setup_by_name:
            table.warn(
                f"Row {row.number}, {quoted([table.text(row, name)])}, was read as work on every unit. "
                "If it is set-up, leave it out with the option skip_rows."
            )
    if setups:
        table.warn(
            f"Set-up times are no work of the cycle: {quoted(s.column.header for s in setups)} was not read."
        )
    return table.leave_out(reasons)
