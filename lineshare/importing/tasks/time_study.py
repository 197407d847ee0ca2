"""A time study: rows that time one task again, and the step from observed to standard time."""

from collections import Counter, defaultdict
from itertools import groupby, pairwise

from lineshare.importing import vocabulary
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.facts import facts_in
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tables.values import Unreadable
from lineshare.importing.tasks.selection import unseen_rows
from lineshare.importing.tasks.time_column import TimeColumn
from lineshare.importing.tasks.times import Times

_RATINGS = (0.3, 3)
_MOST_UNKNOWN_COLUMNS = 10
_Key = tuple[str, ...]


def fold_repeated_timings(table: Table, times: Times) -> None:
    """Rows that time the same task in several cycles become one task."""
    wanted = table.options.get("repeated_rows")
    labels = table.candidates("name", "name", "task", "process") or table.candidates("id", "id", "number")
    if wanted == "tasks" or not labels or times.by_station:
        if wanted not in (None, "tasks"):
            raise Ambiguous("No column names the tasks that repeat.", "name_column", headers(table.columns))
        return
    unseen = unseen_rows(table, labels[0])
    timed = [at for at, row in enumerate(table.rows) if not times.is_blank(row) and row.number not in unseen]
    columns = [table.filled_down(column) for column in (*labels, *table.candidates("station"))]
    keys = {at: tuple(column[at] for column in columns) for at in timed}
    counts = Counter(keys.values())
    repeated = (at for at, task in keys.items() if counts[task] > 1 and not _is_summary(table.rows[at]))
    if max(Counter(keys[at] for at in repeated).values(), default=0) < 2:
        return
    keys = {at: task for at, task in keys.items() if not _is_summary(table.rows[at])}
    counts = Counter(keys.values())
    cycle = _cycle_column(table, keys)
    all_repeat = min(counts.values()) > 1
    is_counted = cycle and any(map(str.isdecimal, "".join(table.entries(cycle))))
    if wanted in ("longest", "sum") or (wanted is None and not is_counted):
        operations = _rows_of_one_operation(table, keys)
        if operations and wanted is None:
            cause = (
                f"Rows {operations[0][0].number} and {operations[0][1].number} are one operation. Where they "
                "are a machine and its operator, who work at once, the longest counts."
            )
            question = Ambiguous(cause, "repeated_rows", ("longest", "sum", "mean", "tasks"))
            if any(_names_a_resource(row) for row in operations[0]):
                raise question
            table.warn(question.faults[0].detail)
        elif operations:
            table.fold({first.number: later for first, *later in operations})
            return
    is_observed = vocabulary.stage_of_time(times.sources[0].column.header) == "observed"
    if cycle is None and wanted is None and not (all_repeat and is_observed):
        if len(keys) >= 2 * len(counts) > 2 and 2 * sum(count > 1 for count in counts.values()) > len(counts):
            table.warn(
                f"{'Every' if all_repeat else 'Nearly every'} name under {quoted([labels[0].header])} comes "
                "more than once, and each row was read as a task. If they are timings of one task, set the "
                "option repeated_rows to mean."
            )
        return
    cycles = table.filled_down(table.use("cycle", cycle)) if cycle else None
    # An element that comes twice in each cycle is two tasks.
    seen: Counter[tuple[_Key, str]] = Counter()
    groups: dict[tuple[_Key, int], list[Row]] = defaultdict(list)
    for at, task in keys.items():
        turn = (task, cycles[at] if cycles else str(at))
        seen[turn] += 1
        groups[task, seen[turn]].append(table.rows[at])
    table.fold({first.number: later for first, *later in groups.values() if later})
    if wanted in ("longest", "sum"):
        return
    table.warn(
        f"Rows of one task{f', told apart by {quoted([cycle.header])},' if cycle else ''} were read as its "
        "timings, which give its mean and cv. If each is a task, set the option repeated_rows to tasks; "
        "if they are a machine and its operator, to longest."
    )


def _rows_of_one_operation(table: Table, keys: dict[int, _Key]) -> list[list[Row]]:
    """Neighbours with the same name and the same number, as an ERP lists an operation's resources."""
    has_names = table.candidates("name", "name", "task", "process")
    codes = [column for column in table.with_role("task", "number") if table.is_numeric(column)]
    numbers = [*table.candidates("sequence"), *table.candidates("id"), *codes]
    numbers = numbers if set(has_names) - set(numbers) else []
    texts = {at: table.text(table.rows[at], numbers[0]) for at in keys} if numbers else {}
    runs = groupby((at for at in texts if texts[at]), lambda at: (keys[at], texts[at]))
    return [rows for _, run in runs if len(rows := [table.rows[at] for at in run]) > 1]


def _names_a_resource(row: Row) -> bool:
    """Such as Labour or Operator."""
    return any(vocabulary.meaning(as_text(cell)).role in ("time", "operator") for cell in row.cells)


def _is_summary(row: Row) -> bool:
    return any(isinstance(cell, str) and cell and vocabulary.total_label(cell) == "" for cell in row.cells)


def _cycle_column(table: Table, keys: dict[int, _Key]) -> Column | None:
    """One that says it counts cycles, or any other whose every value has each task once."""
    tasks = len(set(keys.values()))
    for column in table.with_role("cycle", "number", "not_time", None)[:_MOST_UNKNOWN_COLUMNS]:
        values = table.filled_down(column)
        cycles, pairs = {values[at] for at in keys}, {(task, values[at]) for at, task in keys.items()}
        is_complete = tasks > 1 and len(pairs) == len(keys) == tasks * len(cycles)
        numbered = sum(any(map(str.isdecimal, cycle)) for cycle in cycles)
        is_counted = column.meaning.role == "cycle" and 2 * numbered > len(cycles)
        if len(cycles) > 1 and (is_complete or (is_counted and len(pairs) > tasks)):
            return column
    return None


def warn_of_running_clock(table: Table, times: Times) -> None:
    """Readings of a watch that is never reset rise down each column, and on into the next."""
    readings = [
        time.value for source in times.observations for row in table.rows if (time := source.peek(row))
    ]
    if len(table.rows) > 1 and len(readings) > 5 and all(a < b for a, b in pairwise(readings)):
        table.warn(
            f"The timings under {quoted(source.column.header for source in times.observations)} only ever "
            "rise, like the readings of a running watch. They were read as durations."
        )


class Standard:
    """Standard time is observed time · rating · (1 + allowance). What a time already holds is left alone."""

    def __init__(self, table: Table, times: Times) -> None:
        self._table, source = table, times.sources[0]
        is_timed = times.observations and not times.single
        stage = "observed" if is_timed else vocabulary.stage_of_time(source.column.header)
        allowances = (
            table.candidates("allowance") if stage != "standard" or table.is_named("allowance") else []
        )
        totals = [column for column in allowances if vocabulary.total_label(column.header) is not None]
        parts = [column for column in totals or allowances if column.meaning.unit not in UNIT_SECONDS]
        self._allowances = table.use_all("allowance", parts or totals or allowances, "+")
        self._added = [] if parts else [TimeColumn(table, column, like=source) for column in self._allowances]
        roles = ["rating", *(["pace"] if stage == "observed" or allowances else [])]
        is_rated = stage in ("standard", "normal") and not table.is_named("rating")
        self._rating = None if is_rated else table.pick("rating", *roles)
        self._readers = {
            column: _allowance_scale(table.bare_numbers(column), column.header) for column in parts
        }
        self._stated = self._stated_above(stage, source)
        if applied := [*([self._rating] if self._rating else []), *self._allowances]:
            table.warn(
                f"{quoted(headers(applied))} turned {quoted([source.column.header])} into the standard time. "
                "To leave it as it is, set the option rating_column and the option allowance_column to none."
            )
        elif stage == "standard":
            # They are accounted for, in the table's own standard time.
            table.recast(table.with_role("rating", "pace", "allowance"), "summary")

    def _stated_above(self, stage: str | None, source: TimeColumn) -> float:
        """One rating or allowance for the whole study, in its title block."""
        table, factor = self._table, 1.0
        due = {"observed": ("rating", "allowance"), "normal": ("allowance",)}.get(stage or "", ())
        for fact in facts_in(table.header.above, ("rating", "allowance")):
            if fact.role in table.reading.columns or table.is_named(fact.role) or stage == "standard":
                continue
            try:
                value = table.numbers.amount(fact.value)
            except Unreadable:
                continue
            base, scale = _allowance_scale([] if "%" in as_text(fact.value) else [value], fact.label)
            part = _as_rating(value) if fact.role == "rating" else 1 + (value - base) / scale
            factor *= part if fact.role in due else 1
            done = "applied to" if fact.role in due else "not applied, since it may be a part of"
            table.warn(
                f"{quoted([fact.label])} in row {fact.row} was {done} {quoted([source.column.header])}."
            )
        return factor

    def of(self, seconds: float, row: Row, first: Row) -> float:
        """A timing's standard time. What its own row leaves blank comes from the task's first row."""
        table, allowance = self._table, 0.0
        for column, (base, scale) in self._readers.items():
            own = row if table.text(row, column) else first
            if value := table.number(own, column):
                allowance += value if "%" in as_text(own.cell(column.index)) else (value - base) / scale
        rated = row if table.text(row, self._rating) else first
        rating = 1 if (value := table.number(rated, self._rating)) is None else _as_rating(value)
        if not _RATINGS[0] <= rating <= _RATINGS[1]:
            detail = f"{value:g} is no rating, where 100 or 1 is the normal pace. Correct it"
            table.fault(rated, self._rating, f"{detail}, or set the option rating_column to none.")
        added = sum(time.value for source in self._added if (time := source.peek(first)))
        return seconds * rating * (1 + allowance) * self._stated + added


def _allowance_scale(values: list[float], header: str) -> tuple[float, float]:
    """What to subtract and what to divide by: an allowance is 15, or 0.15, or the factor 1.15."""
    if not values or max(values) < 1:
        return 0, 1
    return (1, 1) if min(values) >= 1 and max(values) < 2 and "%" not in header else (0, 100)


def _as_rating(value: float) -> float:
    return value / 100 if value > _RATINGS[1] else value
