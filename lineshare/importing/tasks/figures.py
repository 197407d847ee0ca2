"""A task's time per unit, and its other figures."""

import math
import statistics
from collections.abc import Callable
from typing import Any

from lineshare.importing.captions import TASK_FIGURES
from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row, is_error
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tables.values import Unreadable, is_blank, is_mark, split_list
from lineshare.importing.tasks.batches import Batches
from lineshare.importing.tasks.time_column import Seconds, TimeColumn
from lineshare.importing.tasks.time_study import Standard
from lineshare.importing.tasks.times import Times
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.line import CATEGORIES

_BLANK = "the time is blank. Enter one (0 is allowed), or leave the row out with the option skip_rows."
_CATEGORIES = {word: category for category in CATEGORIES for word in WORDS[category]}
_COMBINED: dict[str, Callable[[list[float]], float]] = {"longest": max, "sum": math.fsum}


def tidy(value: float) -> float:
    """Without the last bits that a change of unit leaves."""
    value = float(f"{value:.13g}")
    return int(value) if value.is_integer() and value < 1e15 else value


class Figures:
    """Reads each row's time per unit, cv, costs and flags from the columns that hold them."""

    def __init__(self, table: Table, times: Times, models: list[str]) -> None:
        self.table, self._times, self._models = table, times, models
        self.units: set[str] = set()
        self._combined = _COMBINED.get(table.options.get("repeated_rows", ""), statistics.fmean)
        first = times.sources[0]
        self._batches, self._standard = Batches(table, first), Standard(table, times)
        self._cv = table.pick("cv")
        deviation = None if self._cv else table.pick("deviation")
        self._deviation = TimeColumn(table, deviation, like=first) if deviation else None
        self._variance = (
            None if self._cv or deviation or table.is_named("deviation") else table.pick("variance")
        )
        # The cv may come from other columns, and is read with the time.
        figures = {role: column for role in TASK_FIGURES if role != "cv" and (column := table.pick(role))}
        self._numbers = {role: c for role, c in figures.items() if not TASK_FIGURES[role].is_time}
        self._other_times = {
            role: TimeColumn(table, c, like=first)
            for role, c in figures.items()
            if TASK_FIGURES[role].is_time
        }
        self._needs = table.use_all("needs", table.candidates("needs"))
        self._zones = table.pick("allowed_stations")
        self._flags = {role: table.pick(role) for role in ("shareable", "pinned")}
        self._categories = _category_column(table)
        self._cv_in_percent = bool(self._cv and "%" in self._cv.header)
        self._models_are_marked = times.single is not None and all(
            not source.column.meaning.unit and all(map(is_mark, table.entries(source.column)))
            for source in times.by_model
        )
        self._warn_of_blank_models()

    def _warn_of_blank_models(self) -> None:
        table, times = self.table, self._times
        gapped = [source.column for source in times.by_model if any(map(source.is_blank, table.rows))]
        if gapped and not times.single:
            table.warn(f"A blank under {quoted(headers(gapped))} was read as: this model skips the task.")

    def read(self, row: Row, source: TimeColumn) -> dict[str, Any]:
        """The task's fields, with its times in seconds."""
        table = self.table
        other_times = {role: self._seconds(row, column) for role, column in self._other_times.items()}
        needs = [
            kind
            for each in table.rows_of(row)
            for column in self._needs
            for kind in split_list(table.text(each, column))
            if key(kind) not in WORDS["by_hand"] and not is_error(kind)
        ]
        fields: dict[str, Any] = {
            **(self._model_times(row) if self._models else self._time(row, source)),
            **{
                role: (table.factor if role == "away_factor" else table.number)(row, column)
                for role, column in self._numbers.items()
            },
            **{role: table.flag(row, column) for role, column in self._flags.items() if column},
            **{role: time.value for role, time in other_times.items() if time},
            "needs": needs or None,
            "category": self._categories and self._category(row, self._categories),
            "allowed_stations": self._zones and (split_list(table.text(row, self._zones)) or None),
        }
        return {name: value for name, value in fields.items() if value is not None}

    def _category(self, row: Row, column: Column) -> str | None:
        text = self.table.text(row, column)
        if not is_blank(text) and key(text) not in _CATEGORIES:
            self.table.fault(row, column, f"{quoted([text])} is not value added, necessary or waste.")
        return _CATEGORIES.get(key(text))

    def _time(self, row: Row, source: TimeColumn) -> dict[str, Any]:
        times = self._times
        if times.by_worker:
            # As in the benchmark files, a task's own time is that of its fastest worker.
            timed = [(row, time) for each in times.by_worker if (time := each.peek(row))]
            return {"time": self._per_unit(row, [min(timed, key=lambda pair: pair[1])]) if timed else 0}
        timings = self._timings(row, [source] if times.single or times.by_station else times.observations)
        if not timings:
            if not self.table.has_fault(row):
                self.table.fault(row, source.column, _BLANK)
            return {"time": 0}
        mean = Seconds(statistics.fmean(time.value for _, time in timings), 0, timings[0][1].unit)
        cv = self._read_cv(row, mean)
        if cv is None and self._combined is statistics.fmean:
            observed = self._timings(row, times.observations) if times.single else []
            cv = _spread([time.value for _, time in observed or timings])
        return {"time": self._per_unit(row, timings), "cv": cv}

    def _model_times(self, row: Row) -> dict[str, Any]:
        """A blank skips the task, unless the table has a time for all models."""
        table, times = self.table, self._times
        common = self._timings(row, [times.single]) if times.single else []
        if all(map(times.is_blank, table.rows_of(row))):
            table.fault(row, times.sources[0].column, _BLANK)
        if common and not self._models_are_marked and all(each.is_blank(row) for each in times.by_model):
            return self._time(row, times.sources[0])
        by_model, written = {}, list(common)
        for model, source in zip(self._models, times.by_model, strict=True):
            if self._models_are_marked:
                timings = common if table.flag(row, source.column) else []
            else:
                timings = self._timings(row, [source]) or common
            by_model[model] = self._per_unit(row, timings) if timings else 0
            written += timings
        mean = statistics.fmean([time.value for _, time in common or written if time.value] or [0])
        cv = self._read_cv(row, Seconds(mean, 0, written[0][1].unit if written else "s"))
        return {"model_times": by_model, "cv": cv}

    def _timings(self, row: Row, sources: list[TimeColumn]) -> list[tuple[Row, Seconds]]:
        rows = self.table.rows_of(row)
        struck = self.table.sheet.struck if sources is self._times.observations else ()
        cells = [(each, s) for each in rows for s in sources if (each.number, s.column.index) not in struck]
        return [(each, time) for each, source in cells if (time := self._seconds(each, source))]

    def _per_unit(self, row: Row, timings: list[tuple[Row, Seconds]]) -> float:
        self.units.update(time.unit for _, time in timings)
        standard = self._combined([self._standard.of(time.value, each, row) for each, time in timings])
        return self._batches.per_unit(standard, row)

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
        deviation = self._seconds(row, self._deviation) if self._deviation else None
        return tidy(deviation.value / time.value) if deviation else None

    def _seconds(self, row: Row, source: TimeColumn) -> Seconds | None:
        try:
            return source.read(row)
        except Unreadable as problem:
            self.table.unreadable(row, source.column, problem)
            return None


def _category_column(table: Table) -> Column | None:
    """Its headers are many and vague, so the cells tell: most of their words name a category."""

    def fits(column: Column) -> bool:
        words = {key(text) for text in set(table.entries(column))}
        return column not in table.used and 2 * len(words & _CATEGORIES.keys()) > len(words)

    if table.is_named("category"):
        return table.pick("category")
    column = next(filter(fits, table.with_role("category", "kind", None, "time")), None)
    return column and table.use("category", column)


def _spread(values: list[float]) -> float | None:
    """The sample's standard deviation over its mean."""
    if len(values) < 2 or not any(values):
        return None
    mean = statistics.fmean(values)
    return tidy(math.sqrt(math.fsum((value / mean - 1) ** 2 for value in values) / (len(values) - 1)))
