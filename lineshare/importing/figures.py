"""A task's time per unit, and its other figures."""

import math
from typing import Any

from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sheet import Row
from lineshare.importing.table import Table, headers
from lineshare.importing.time_column import Seconds, TimeColumn
from lineshare.importing.times import Times
from lineshare.importing.values import Unreadable


def tidy(value: float) -> float:
    """Without the last bits that a change of unit leaves."""
    value = float(f"{value:.13g}")
    return int(value) if value.is_integer() and value < 1e15 else value


class Figures:
    """Reads each row's time per unit, cv, costs and flags from the columns that hold them."""

    def __init__(self, table: Table, times: Times) -> None:
        self.table = table
        self.units: set[str] = set()
        first = times.sources[0]
        says_quantity = first.column.meaning.quantity is not None and not table.is_named("quantity")
        self._quantity = None if says_quantity else table.pick("quantity")
        self._frequency = table.pick("frequency") if table.is_named("frequency") else None
        self._cv = table.pick("cv")
        deviation = None if self._cv else table.pick("deviation")
        self._deviation = TimeColumn(table, deviation, like=first) if deviation else None
        self._variance = (
            None if self._cv or deviation or table.is_named("deviation") else table.pick("variance")
        )
        self._costs = {role: table.pick(role) for role in ("share_cost", "move_cost")}
        self._flags = {role: table.pick(role) for role in ("shareable", "pinned")}
        self._cv_in_percent = bool(self._cv and "%" in self._cv.header)
        self._warn(first)

    def _warn(self, source: TimeColumn) -> None:
        table, per = self.table, source.column.meaning.quantity or 1
        if self._quantity or per > 1:
            divisor = quoted([self._quantity.header]) if self._quantity else f"{per}, as their header says,"
            table.warn(f"Times were divided by {divisor} to give the time per unit.")
        counts = [] if table.is_named("frequency") else table.with_role("frequency")
        if counts := [c for c in counts if any(table.text(row, c) not in ("", "1") for row in table.rows)]:
            table.warn(
                f"{quoted(headers(counts))} was not applied to the times. The option frequency_column "
                "multiplies them by a column, and quantity_column divides them."
            )

    def read(self, row: Row, source: TimeColumn) -> dict[str, Any]:
        """The task's fields, with its time in seconds."""
        table = self.table
        time = self._seconds(row, source, required=True)
        if time is None:
            return {"time": 0}
        self.units.add(time.unit)
        quantity, frequency = table.number(row, self._quantity), table.number(row, self._frequency)
        if quantity == 0 and table.system != "ERPNext":
            table.fault(row, self._quantity, "the quantity is 0.")
        divisor = quantity or source.column.meaning.quantity or 1
        fields: dict[str, Any] = {
            "time": time.value * (1 if frequency is None else frequency) / divisor,
            "cv": self._read_cv(row, time),
            **{role: table.number(row, column) for role, column in self._costs.items()},
            **{role: table.flag(row, column) for role, column in self._flags.items()},
        }
        return {name: value for name, value in fields.items() if value is not None}

    def _read_cv(self, row: Row, time: Seconds) -> float | None:
        if (cv := self.table.number(row, self._cv)) is not None:
            # A workbook stores 20% as 0.2, whatever the header says.
            is_stored_fraction = cv <= 1 and self.table.sheet.separator is None
            has_sign = "%" in self.table.text(row, self._cv)
            return tidy(cv / 100 if self._cv_in_percent and not has_sign and not is_stored_fraction else cv)
        if not time.value:
            return None
        if (variance := self.table.number(row, self._variance)) is not None:
            return tidy(math.sqrt(variance) * UNIT_SECONDS[time.unit] / time.value)
        deviation = self._seconds(row, self._deviation, required=False) if self._deviation else None
        return tidy(deviation.value / time.value) if deviation else None

    def _seconds(self, row: Row, source: TimeColumn, *, required: bool) -> Seconds | None:
        try:
            time = source.read(row)
        except Unreadable as problem:
            self.table.unreadable(row, source.column, problem)
            return None
        if time is None and required:
            detail = (
                "the time is blank. Enter one (0 is allowed), or leave the row out with the option skip_rows."
            )
            self.table.fault(row, source.column, detail)
        return time
