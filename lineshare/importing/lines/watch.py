"""Readings of a watch that runs on. They rise down each column, and may go on into the next."""

from collections.abc import Iterator
from itertools import chain, groupby, pairwise

from lineshare.importing.lines.times import Times, number_in_header
from lineshare.importing.options import NO_COLUMN, quoted, refusal
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.time_column import Seconds, TimeColumn

_LEAST_READINGS = 6
"""Fewer times may rise by chance."""


def settle_watch(table: Table, times: Times) -> None:
    """Turn the readings into laps if the option says so, or else warn of times that look like readings."""
    sources, watch = times.observations or times.sources, table.options.get("watch")
    rows = table.rows_as("task", "part", "inactive")
    if watch == "running":
        _take_laps(table, rows, sorted(sources, key=lambda source: number_in_header(source.column)))
    elif not watch and len(rows) > 1 and not sources[0].start:
        readings = [_readings(rows, source) for source in sources]
        runs = [list(chain(*readings))] if times.observations and len(rows) < _LEAST_READINGS else readings
        if all(len(run) >= _LEAST_READINGS and all(a < b for a, b in pairwise(run)) for run in runs):
            table.warn(
                f"The times under {quoted(*(source.column for source in sources))} only ever rise, like the "
                "readings of a running watch. If they are, set the option watch to running."
            )


def _readings(rows: list[Row], source: TimeColumn) -> list[float]:
    return [time.value for row in rows if (time := source.peek(row))]


def _take_laps(table: Table, tasks: list[Row], sources: list[TimeColumn]) -> None:
    if any(source.start or source.added for source in sources):
        raise refusal("/watch", "A running watch has one reading to a cell, and no starts.", "conflict")
    # A skipped row ends where the next begins, if it has a reading or has missed one. A mere remark does not.
    skipped = {number for number, each in table.row_roles.items() if each.role == NO_COLUMN}
    watches = [sorted([*tasks, *(r for r in table.header.below if r.number in skipped and r.filled[1:])])]
    # If the readings fall back, each station may have had a watch of its own.
    if (station := table.one("station")) and (first := _readings(tasks, sources[0])) != sorted(first):
        pairs = zip(table.with_rows(watches[0]).filled_down(station), watches[0], strict=True)
        watches = [[row for _, row in own] for _, own in groupby(pairs, lambda pair: pair[0])]
    laps = [lap for rows in watches for lap in _laps(rows, sources, skipped)]
    for source in sources:
        source.laps = {row.number: lap for own, row, lap in laps if own is source}
    if (lengths := _readings(tasks, sources[0]))[1:] and lengths[0] > 10 * sum(lengths[1:]):
        table.warn(
            "The first reading was timed from 0. If it only marks the start, name its row in skip_rows."
        )


def _laps(
    rows: list[Row], sources: list[TimeColumn], skipped: set[int]
) -> Iterator[tuple[TimeColumn, Row, Seconds]]:
    """A missed reading loses two laps. A column that starts lower than the last one ended starts from 0."""
    last: float | None = 0.0
    for source in sources:
        for row in rows:
            if (reading := source.peek(row)) and last is not None:
                last = 0.0 if reading.value < last and row is rows[0] else last
                if reading.value >= last:
                    yield source, row, reading._replace(value=round(reading.value - last, 6))
                elif row.number in skipped:
                    continue
                else:
                    source.table.fault(row, source.column, "the reading is below the one before it.")
            last = reading.value if reading else None
