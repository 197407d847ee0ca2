"""A pandas or Polars data frame as a workbook, so that it is read as any other table is."""

import io
import math
import numbers
import re
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, Protocol, runtime_checkable

from lineshare.importing.sources.sheet import MAX_COLUMNS, MAX_ROWS, SIZE_LIMITS
from lineshare.model.errors import InvalidInput

# What pandas calls a column whose header cell is blank.
_NO_HEADER = re.compile(r"Unnamed: \d+(_level_\d+)?")
_EXACT_DIGITS = 15


@runtime_checkable
class Frame(Protocol):
    """What the data frames of both libraries have. Neither is imported."""

    @property
    def columns(self) -> Any:
        """Their names."""

    @property
    def shape(self) -> tuple[int, int]:
        """The counts of rows and columns."""


def as_workbook(frame: Frame) -> bytes:
    """The headers are row 1. Cells keep their types, so no decimal mark or encoding is left to guess."""
    import xlsxwriter

    if frame.shape[0] > MAX_ROWS or frame.shape[1] > MAX_COLUMNS:
        raise InvalidInput(f"The data frame is larger than the limit of {SIZE_LIMITS}.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as workbook:
        sheet = workbook.add_worksheet("data frame")
        duration, day = (workbook.add_format({"num_format": f}) for f in ("[h]:mm:ss.000", "yyyy-mm-dd"))
        for row, values in enumerate(_rows(frame)):
            for column, value in enumerate(map(_cell, values)):
                if isinstance(value, date | time | timedelta):
                    sheet.write_datetime(row, column, value, day if isinstance(value, date) else duration)
                elif isinstance(value, float):
                    sheet.write_number(row, column, value)
                elif value and sheet.write_string(row, column, value):
                    raise InvalidInput(f"Row {row + 1} has a cell that is too long to be read.")
    return content.getvalue()


def _rows(frame: Any) -> Iterator[Iterable[Any]]:
    if hasattr(type(frame), "iter_rows"):
        yield frame.columns
        yield from frame.iter_rows()
        return
    # An index that only numbers the rows is no part of the table.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    if list(frame.columns) != list(range(frame.shape[1])):
        yield map(_header, frame.columns)
    yield from frame.itertuples(index=False, name=None)


def _header(name: Any) -> str:
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(text for text in map(_text, levels) if text and not _NO_HEADER.fullmatch(text))


def _cell(value: Any) -> str | float | date | time | timedelta:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | set):
        return "; ".join(filter(None, map(_text, value)))
    # Each kind of blank is unequal to itself, but for pandas.NA, which answers with itself.
    if value is None or (value == value) is not True:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and abs(value) >= 10**_EXACT_DIGITS:
        return str(value)
    if isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        return float(value)
    return value if isinstance(value, date | time | timedelta) else str(value)


def _text(value: Any) -> str:
    cell = _cell(value)
    return f"{cell:.{_EXACT_DIGITS}g}" if isinstance(cell, float) else str(cell)
