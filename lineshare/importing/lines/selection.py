"""Rows that a column's role or the workbook's own marks leave out: other products, hidden and deleted."""

from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import is_blank, is_figure, split_list
from lineshare.importing.vocabulary import WORDS, is_station_heading, key
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.limits import MAX_TASKS


def other_products(table: Table) -> tuple[str | None, dict[int, str]]:
    """The product that is read, and the rows of the others, each with that reason."""
    columns, wanted = table.of("product"), table.options.get("product")
    if not columns and wanted is not None:
        cause = "A product was asked for, but no column of products was found."
        raise Ambiguous(cause, "product_column", table.columns)
    keys = list(zip(*map(table.filled_down, columns), strict=True))
    meant = _products_meant(list(dict.fromkeys(keys)))
    # Whatever a cell says, it is a product if the user asks for it.
    meant |= {parts: [parts] for parts in meant if wanted and key(wanted) in map(key, parts)}
    products = {" / ".join(dict.fromkeys(parts)): parts for own in meant.values() for parts in own}
    chosen = list(products)
    if wanted is not None:
        folded = wanted.strip().casefold()
        alike = [name for name, parts in products.items() if folded in map(str.casefold, (name, *parts))]
        if not (chosen := [wanted] if wanted in products else alike):
            raise Ambiguous(f"The table has no product {quoted(wanted)}.", "product", products)
    if len(chosen) > 1:
        cause = (
            f"The column {quoted(columns[0])} holds {len(chosen):,} products, and a line makes one. "
            "(If all rows belong to one line, set product_column to none.)"
        )
        raise Ambiguous(cause, "product", chosen)
    if not chosen:
        return None, {}
    pairs = zip(table.rows, keys, strict=True)
    others = [row for row, own in pairs if meant[own] and products[chosen[0]] not in meant[own]]
    # Where most rows name their product, one that does not may well be for all.
    if 2 * len(table.entries(columns[0])) > len(table.rows):
        unnamed = {row.number for row in others if not any(table.text(row, column) for column in columns)}
        others = [row for row in others if row.number not in unnamed or not is_station_heading(*row.filled)]
        timed = (row for row in others if row.number in unnamed and any(map(is_figure, row.filled[1:])))
        if doubtful := [str(row.number) for row in timed if not table.keeps(row.number)]:
            table.warn(
                f"Rows {name_some(doubtful)} name no product, and were taken for the one above them. "
                "If they are for all products, read them with the option keep_rows."
            )
    return chosen[0], {row.number: "another product" for row in others}


def _products_meant(keys: list[tuple[str, ...]]) -> dict[tuple[str, ...], list[tuple[str, ...]]]:
    """A cell may list several products that other rows name alone. None stands for all."""
    meant, known = {}, set(keys)
    for parts in keys:
        listed: list[tuple[str, ...]] = [(name,) for name in split_list(parts[0])] if len(parts) == 1 else []
        is_for_all = all(is_blank(part) or key(part) in WORDS["all"] for part in parts)
        meant[parts] = [] if is_for_all else listed if known.intersection(listed) else [parts]
    return meant


def unseen_rows(table: Table, label: Column) -> dict[int, str]:
    """The rows that are hidden, or whose `label` is struck out, each with that reason."""
    struck = {number for number, index in table.sheet.struck if index == label.index}
    hidden = table.sheet.hidden if table.options.get("hidden_rows") != "read" else set()
    reasons = dict.fromkeys(struck, "struck out; the option keep_rows reads such rows")
    reasons |= dict.fromkeys(hidden, "hidden or filtered out; the option hidden_rows reads such rows")
    return {row.number: reasons[row.number] for row in table.rows if row.number in reasons}


def marked_rows(table: Table, time: Column) -> dict[int, str]:
    """Those that are unseen, deleted, or no work of the cycle. With no name or id, `time` labels a row."""
    reasons = unseen_rows(table, table.one("name", "id") or time)
    deleted, active, fixed, name = map(table.one, ("deleted", "active", "fixed", "name"))
    for row in table.rows if deleted or active or fixed else ():
        if row.number in reasons:
            continue
        if table.flag(row, deleted) or table.flag(row, active) is False:
            reasons[row.number] = "marked as deleted"
        elif table.flag(row, fixed):
            reasons[row.number] = f"a fixed time, spent once per order: {table.text(row, name):.80}".strip(
                ": "
            )
    return reasons


def warn_of_struck_cells(table: Table) -> None:
    """Single cells that are struck out, in rows that are read."""
    columns = sorted(table.used, key=lambda column: column.index)
    for row in table.rows_of(*table.rows) if table.sheet.struck else ():
        for column in columns:
            if (row.number, column.index) in table.sheet.struck and table.text(row, column):
                is_link = table.is_cancelled_link(row, column)
                done = "left out" if is_link or column in table.of("observation") else "read all the same"
                table.warn(f"Row {row.number}, column {quoted(column)} is struck out, and was {done}.")


def check_count(table: Table, most: int = MAX_TASKS) -> None:
    """Refuse a table with no rows left, or with too many."""
    if not table.rows:
        table.refuse_faults()
        raise InvalidInput(f"The table has no tasks under its headers in row {table.header.row.number}.")
    if len(table.rows) > most:
        raise InvalidInput(f"The table has {len(table.rows):,} rows; the limit is {MAX_TASKS:,} tasks.")
