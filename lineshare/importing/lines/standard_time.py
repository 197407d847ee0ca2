"""From a time as it is written to the standard time of one unit: rating, allowances, batches and repeats."""

from lineshare.importing import vocabulary
from lineshare.importing.lines.times import Times
from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.facts import facts_in, titles_in
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.importing.tables.values import Unreadable

_LOWEST_RATING, _HIGHEST_RATING = 0.3, 3


def stage_of(times: Times) -> str | None:
    """`observed`, `normal` or `standard`, if the table says how far its times have come."""
    is_timed = times.observations and not times.single
    return "observed" if is_timed else vocabulary.stage_of_time(times.sources[0].column.header)


class Standard:
    """Standard time is observed time · rating · (1 + allowance)."""

    def __init__(self, table: Table, times: Times) -> None:
        self._table, self._rating, source = table, table.one("rating"), times.sources[0]
        parts = [column for column in table.of("allowance") if column.meaning.unit not in UNIT_SECONDS]
        self._scales = {
            column: _allowance_scale(table.bare_numbers(column), column.header) for column in parts
        }
        self._added = [TimeColumn(table, c, like=source) for c in table.of("allowance") if c not in parts]
        self._stated = self._stated_above(stage_of(times), source.column)
        if applied := table.of("rating", "allowance"):
            table.warn(
                f"{quoted(*applied)} turned {quoted(source.column)} into the standard time. "
                "To leave it as it is, set the option rating_column and the option allowance_column to none."
            )

    def _stated_above(self, stage: str | None, column: Column) -> float:
        """One rating or allowance for the whole study, in its title block."""
        table, factor = self._table, 1.0
        due = {"observed": ("rating", "allowance"), "normal": ("allowance",)}.get(stage or "", ())
        open_roles = {"rating", "allowance"} - table.roles.keys() if stage != "standard" else ()
        for fact in facts_in(table.header.above, open_roles):
            try:
                value = table.numbers.amount(fact.value)
            except Unreadable:
                continue
            base, scale = _allowance_scale([] if "%" in as_text(fact.value) else [value], fact.label)
            part = _as_rating(value) if fact.role == "rating" else 1 + (value - base) / scale
            factor *= part if fact.role in due else 1
            done = "applied to" if fact.role in due else "not applied, since it may be a part of"
            table.warn(f"{quoted(fact.label)} in row {fact.row} was {done} {quoted(column)}.")
        return factor

    def of(self, seconds: float, row: Row, first: Row) -> float:
        """A timing's standard time. What its own row leaves blank comes from the task's first row."""
        if not (self._scales or self._rating or self._added):
            return seconds * self._stated
        table, allowance = self._table, 0.0
        for column, (base, scale) in self._scales.items():
            own = row if table.text(row, column) else first
            if value := table.number(own, column):
                allowance += value if "%" in as_text(own.cell(column.index)) else (value - base) / scale
        if self._rating:
            seconds *= self._rating_in(row if table.text(row, self._rating) else first)
        added = [time.value for source in self._added if (time := source.peek(first))]
        return seconds * (1 + allowance) * self._stated + sum(added)

    def _rating_in(self, row: Row) -> float:
        rating = 1 if (value := self._table.number(row, self._rating)) is None else _as_rating(value)
        if not _LOWEST_RATING <= rating <= _HIGHEST_RATING:
            detail = f"{value:g} is no rating, where 100 or 1 is the normal pace. Correct it"
            self._table.fault(row, self._rating, f"{detail}, or set the option rating_column to none.")
        return rating


def _allowance_scale(values: list[float], header: str) -> tuple[float, float]:
    """What to subtract and what to divide by: an allowance is 15, or 0.15, or the factor 1.15."""
    if not values or max(values) < 1:
        return 0, 1
    return (1, 1) if min(values) >= 1 and max(values) < 2 and "%" not in header else (0, 100)


def _as_rating(value: float) -> float:
    return value / 100 if value > _HIGHEST_RATING else value


def stated_quantity(table: Table, column: Column) -> int | None:
    """The number of units that the header or a title says the times are for."""
    said = map(vocabulary.meaning, titles_in(table.header.above))
    in_titles = (s.quantity for s in said if s.role in ("time", "other_time") and (s.quantity or 1) > 1)
    return column.meaning.quantity or next(in_titles, None)


class Batches:
    """The columns and headers that divide or multiply a time."""

    def __init__(self, table: Table, time: Column) -> None:
        self._table, self._per = table, stated_quantity(table, time) or 1
        self._columns = [table.one(role) for role in ("quantity", "capacity", "frequency")]
        self._bill = table.one("bill_quantity")
        # A bill's quantity stands on its first row, which may itself have been left out.
        self._bill_rows, last = {}, None
        for row in table.header.below if self._bill else ():
            last = row if table.text(row, self._bill) else last
            self._bill_rows[row.number] = last or row
        divisors = list(map(quoted, table.of("quantity", "bill_quantity", "capacity")))
        divisors += [f"{self._per}, as the table says,"] * (self._per > 1 and not table.of("quantity"))
        if divisors:
            table.warn(f"Times were divided by {' and '.join(divisors)} to give the time per unit.")

    def per_unit(self, seconds: float, row: Row) -> float:
        """The part of the row's time that one unit takes."""
        if not (self._bill or any(self._columns)):
            return seconds / self._per
        table = self._table
        quantity, capacity, frequency = (table.number(row, column) for column in self._columns)
        if quantity == 0 and table.system != "ERPNext":
            table.fault(row, table.one("quantity"), "the quantity is 0.")
        bill = table.number(self._bill_rows.get(row.number, row), self._bill)
        divisor = (quantity or self._per) * (bill or 1) * (capacity or 1)
        return seconds * (1 if frequency is None else frequency) / divisor
