"""Checking the tasks against the totals that a table states."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import Table
from lineshare.importing.tasks.identity import Labels
from lineshare.importing.tasks.time_column import Seconds, TimeColumn
from lineshare.importing.tasks.times import Times
from lineshare.importing.vocabulary import key, total_label


@dataclass
class _Sum:
    value: float = 0.0
    rounding: float = 0.0
    count: int = 0

    def add(self, time: Seconds | None) -> None:
        if time:
            # A whole number is taken as exact, or a wrong total of whole seconds would pass.
            is_whole = 2 * time.rounding >= UNIT_SECONDS[time.unit]
            self.value += time.value
            self.rounding += 0 if is_whole else min(time.rounding, time.value / 100)
            self.count += 1

    def matches(self, total: Seconds) -> bool:
        slack = self.rounding + min(total.rounding, total.value / 100) + 1e-9 * total.value
        return abs(self.value - total.value) <= slack


def check_totals(table: Table, times: Times, totals: list[Row], labels: Labels) -> None:
    """Warn of a total that is the sum neither of all tasks, nor of a station's, nor of the rows beside it."""
    rows = sorted((each for row in table.rows for each in table.rows_of(row)), key=lambda row: row.number)
    for source in times.sources if totals else ():
        everything, blocks = _Sum(), [_Sum() for _ in range(len(totals) + 1)]
        by_station: dict[str, _Sum] = defaultdict(_Sum)
        block, key_of = 0, cache(key)
        for row in rows:
            time = source.peek(row)
            while block < len(totals) and totals[block].number < row.number:
                block += 1
            for total in (everything, blocks[block], by_station[key_of(table.text(row, labels.station))]):
                total.add(time)
        for at, row in enumerate(totals):
            named = [total_label(cell) or key(cell) for cell in map(as_text, row.cells) if cell]
            sums = [
                everything,
                blocks[at],
                blocks[at + 1],
                *(by_station[n] for n in named if n in by_station),
            ]
            stated = source.peek(row)
            if stated and not any(total.matches(stated) for total in sums if total.count or not stated.value):
                nearest = min(sums, key=lambda total: abs(total.value - stated.value))
                if everything.count or stated.value:
                    _warn_of_total(table, source, row, stated, nearest)


def _warn_of_total(table: Table, source: TimeColumn, row: Row, stated: Seconds, found: _Sum) -> None:
    written, added = (f"{value / UNIT_SECONDS[stated.unit]:.10g}" for value in (stated.value, found.value))
    table.warn(
        f"The total in row {row.number}, column {quoted([source.column.header])}, "
        f"is {written} {stated.unit}, but the tasks add up to {added} {stated.unit}. Is a row missing?"
    )
