"""From the time of a dozen, a batch or a bill's quantity to the time of one unit."""

from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.vocabulary import meaning


class Batches:
    """The columns and headers that divide or multiply a time."""

    def __init__(self, table: Table, source: TimeColumn) -> None:
        self._table = table
        is_stated = source.quantity is not None and not table.is_named("quantity")
        self._per = source.quantity or 1
        self._quantity = None if is_stated else table.pick("quantity")
        self._frequency = table.pick("frequency") if table.is_named("frequency") else None
        # Odoo names the field by its path, Work Center/Capacity, in any language.
        owners = (meaning(column.header.rpartition("/")[0]).role for column in table.with_role("capacity"))
        is_odoo = table.system == "Odoo" or "station" in owners or table.is_named("capacity")
        self._capacity = table.pick("capacity") if is_odoo else None
        self._bill = None if is_stated else _bill_quantity(table)
        self._bill_rows = _rows_in_force(table, self._bill)
        self._warn()

    def _warn(self) -> None:
        table = self._table
        divisors = [quoted([c.header]) for c in (self._quantity, self._bill, self._capacity) if c]
        if self._per > 1 and not self._quantity:
            divisors.append(f"{self._per}, as the table says,")
        if divisors:
            table.warn(f"Times were divided by {' and '.join(divisors)} to give the time per unit.")
        counts = [] if table.is_named("frequency") else table.with_role("frequency")
        if counts := [c for c in counts if c != self._bill and set(table.entries(c)) - {"1"}]:
            table.warn(
                f"{quoted(headers(counts))} was not applied to the times. The option frequency_column "
                "multiplies them by a column, and quantity_column divides them."
            )

    def per_unit(self, seconds: float, row: Row) -> float:
        """The part of the row's time that one unit takes."""
        table = self._table
        quantity, frequency = table.number(row, self._quantity), table.number(row, self._frequency)
        if quantity == 0 and table.system != "ERPNext":
            table.fault(row, self._quantity, "the quantity is 0.")
        bill = table.number(self._bill_rows.get(row.number, row), self._bill)
        divisor = (quantity or self._per) * (bill or 1) * (table.number(row, self._capacity) or 1)
        return seconds * (1 if frequency is None else frequency) / divisor if divisor else 0


def _bill_quantity(table: Table) -> Column | None:
    """ERPNext's times are for the bill's quantity. Its materials' quantities differ from row to row."""
    if "quantity_column" in table.options:
        return None
    columns = table.with_role("bill_quantity")
    if not columns and table.system == "ERPNext":
        plain = [column for column in table.with_role("frequency") if "(" not in column.header]
        columns = [column for column in plain if len(set(table.entries(column))) <= 1]
    return table.use("bill_quantity", columns[0]) if columns else None


def _rows_in_force(table: Table, column: Column | None) -> dict[int, Row]:
    """For each row, the last one that fills the column, which may itself have been left out."""
    in_force, last = {}, None
    for row in table.header.below if column else ():
        last = row if table.text(row, column) else last
        in_force[row.number] = last or row
    return in_force
