"""A task's time per unit, and its other fields."""

import math
from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import Any

from lineshare.importing.captions import TASK_FIGURES
from lineshare.importing.lines.standard_time import Batches, Standard
from lineshare.importing.lines.times import Times
from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Row, is_error
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.time_column import Seconds, TimeColumn
from lineshare.importing.tables.values import NO_VALUE, NOT_APPLICABLE, is_blank, is_mark, split_list, tidy
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.line import CATEGORIES

CATEGORY_WORDS = {word: category for category in CATEGORIES for word in WORDS[category]}
PLAIN_FIELDS = (*(role for role in TASK_FIGURES if role != "cv"), "allowed_stations", "shareable", "pinned")
"""Each comes from one cell, under the role of its name. The cv may come from others, with the time."""
_WAY_OUT = "Enter one (0 is allowed), or leave the row out with the option skip_rows."
_BLANK = f"the time is blank. {_WAY_OUT}"
_MERGED = "the time is merged with that of the row above. Unmerge the cell, and give each task its time."
_COMBINED: dict[str, Callable[[list[float]], float]] = {"longest": max, "sum": math.fsum}
_Timings = list[tuple[Row, Seconds]]


class Figures:
    """Reads each row's time per unit, cv, costs and flags from the columns that hold them."""

    def __init__(self, table: Table, times: Times, models: list[str]) -> None:
        self._table, self._times, self._models, first = table, times, models, times.sources[0]
        self.units: set[str] = set()
        """Those that the times were written in."""
        self._combined = _COMBINED.get(table.options.get("repeated_rows", ""), fmean)
        self._batches, self._standard = Batches(table, first.column), Standard(table, times)
        self._cv, self._variance, deviation = map(table.one, ("cv", "variance", "deviation"))
        self._deviation = TimeColumn(table, deviation, like=first) if deviation else None
        columns = {role: table.one(role) for role in (*PLAIN_FIELDS, "needs", "category")}
        self._readers = {role: self._reader(role, column) for role, column in columns.items() if column}
        self._models_are_marked = times.single is not None and all(
            not column.meaning.unit and all(map(is_mark, table.entries(column)))
            for column in table.of("model")
        )
        gapped = [source.column for source in times.by_model if any(map(source.is_blank, table.rows))]
        if gapped and not times.single:
            table.warn(f"A blank under {quoted(*gapped)} was read as: this model skips the task.")

    def read(self, row: Row, source: TimeColumn) -> dict[str, Any]:
        """The task's fields, with its times in seconds."""
        fields = self._model_times(row) if self._models else self._time(row, source)
        for role, read in self._readers.items():
            fields[role] = read(row)
        return {name: value for name, value in fields.items() if value is not None}

    def _reader(self, role: str, column: Column) -> Callable[[Row], Any]:
        table = self._table
        if role in TASK_FIGURES and TASK_FIGURES[role].is_time:
            source = TimeColumn(table, column, like=self._times.sources[0])
            return lambda row: time.value if (time := source.read(row)) else None
        readers: dict[str, Callable[..., Any]] = {
            "away_factor": table.factor,
            "shareable": table.flag,
            "pinned": table.flag,
            "allowed_stations": lambda row, column: split_list(table.text(row, column)) or None,
            "needs": lambda row, column: self._needs(row) or None,
            "category": self._category,
        }
        return partial(readers.get(role, table.number), column=column)

    def _needs(self, row: Row) -> list[str]:
        table = self._table
        texts = (table.text(each, column) for each in table.rows_of(row) for column in table.of("needs"))
        kinds = (kind for text in texts for kind in split_list(text))
        return [kind for kind in kinds if key(kind) not in WORDS["by_hand"] and not is_error(kind)]

    def _category(self, row: Row, column: Column) -> str | None:
        text = self._table.text(row, column)
        if not is_blank(text) and key(text) not in CATEGORY_WORDS:
            self._table.fault(row, column, f"{quoted(text)} is not value added, necessary or waste.")
        return CATEGORY_WORDS.get(key(text))

    def _time(self, row: Row, source: TimeColumn) -> dict[str, Any]:
        table, times = self._table, self._times
        if times.by_worker:
            # As in the benchmark files, a task's own time is that of its fastest worker.
            timed = [time for each in times.by_worker if (time := each.peek(row))]
            return {"time": self._per_unit(row, [(row, min(timed))]) if timed else 0}
        fault_count = len(table.notes.faults)
        timings = self._timings(row, [source] if times.single or times.by_station else times.observations)
        if not timings:
            if len(table.notes.faults) == fault_count:
                is_merged = (row.number, source.column.index) in table.sheet.merged
                said = table.text(row, source.column)
                blank = f"{quoted(said)} is not a number. {_WAY_OUT}" if said in NO_VALUE else _BLANK
                table.fault(row, source.column, _MERGED if is_merged else blank)
            return {"time": 0}
        values = [time.value for _, time in timings]
        cv = self._stated_cv(row, fmean(values), timings[0][1].unit)
        if cv is None and self._combined is fmean:
            observed = self._timings(row, times.observations) if times.single and times.observations else []
            cv = _spread([time.value for _, time in observed] if observed else values)
        return {"time": self._per_unit(row, timings), "cv": cv}

    def _model_times(self, row: Row) -> dict[str, Any]:
        """A blank skips the task, unless the table has a time for all models."""
        table, times = self._table, self._times
        common = self._timings(row, [times.single]) if times.single else []
        if all(map(times.is_blank, table.rows_of(row))):
            table.fault(row, times.sources[0].column, _BLANK)
        skipping = [each for each in times.by_model if table.text(row, each.column) in NOT_APPLICABLE]
        # If no model has a time of its own, none of them skips the task.
        skipping = skipping if len(skipping) < len(times.by_model) else []
        if (
            common
            and not (self._models_are_marked or skipping)
            and all(s.is_blank(row) for s in times.by_model)
        ):
            return self._time(row, times.sources[0])
        by_model, written = {}, list(common)
        for model, source in zip(self._models, times.by_model, strict=True):
            if self._models_are_marked:
                timings = common if table.flag(row, source.column_in(row)) else []
            else:
                timings = [] if source in skipping else self._timings(row, [source]) or common
            by_model[model] = self._per_unit(row, timings) if timings else 0
            written += timings
        mean = fmean([time.value for _, time in common or written if time.value] or [0])
        return {
            "model_times": by_model,
            "cv": self._stated_cv(row, mean, written[0][1].unit if written else "s"),
        }

    def _timings(self, row: Row, sources: list[TimeColumn]) -> _Timings:
        struck = self._table.sheet.struck if sources is self._times.observations else ()
        return [
            (each, time)
            for each in self._table.rows_of(row)
            for source in sources
            if (each.number, source.column.index) not in struck and (time := source.read(each))
        ]

    def _per_unit(self, row: Row, timings: _Timings) -> float:
        self.units.update([time.unit for _, time in timings])
        standard = self._combined([self._standard.of(time.value, each, row) for each, time in timings])
        return self._batches.per_unit(standard, row)

    def _stated_cv(self, row: Row, mean: float, unit: str) -> float | None:
        table = self._table
        if self._cv and (cv := table.number(row, self._cv)) is not None:
            # A workbook stores 20% as 0.2, whatever the header says.
            is_fraction = "%" in table.text(row, self._cv) or (cv <= 1 and table.sheet.separator is None)
            return tidy(cv / 100 if "%" in self._cv.header and not is_fraction else cv)
        if mean and self._variance and (variance := table.number(row, self._variance)) is not None:
            return tidy(math.sqrt(variance) * UNIT_SECONDS[unit] / mean)
        deviation = self._deviation.read(row) if mean and self._deviation else None
        return tidy(deviation.value / mean) if deviation else None


def _spread(values: list[float]) -> float | None:
    """The sample's standard deviation over its mean."""
    if len(values) < 2 or not any(values):
        return None
    mean = fmean(values)
    return tidy(math.sqrt(math.fsum((value / mean - 1) ** 2 for value in values) / (len(values) - 1)))
