"""The headers that a row holds, with those of a second row joined to them."""

import re
from collections.abc import Iterable
from itertools import accumulate, takewhile
from typing import NamedTuple

from lineshare.importing.options import Ambiguous, Options
from lineshare.importing.sources.sheet import Row, Sheet, as_text, column_letter
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import key, meaning, unit_named, without_unit

HEADER_SEARCH_ROWS = 60
SERIES_KINDS = ("one_station", "one_model", "observation")
TIME_KINDS = ("time", "other_time", *SERIES_KINDS)
# As often the labels of a title block, or words in a task's row, as headers.
_WEAK_KINDS = {
    *(None, "takt", "demand", "available", "cost", "earlier", "later", "rate", "speed", "observation"),
    *("needs", "level", "cycle", "capacity", "buffer", "one_model", "together", "apart"),
}
LABEL_KINDS = ("id", "number", "name", "task", "process")
TASK_KINDS = (*LABEL_KINDS, "predecessors", "successors")
_FIGURE = re.compile(r"[\d.,: ]+")


class Header(NamedTuple):
    """The row of headers, its texts, and the rows on either side of it."""

    row: Row
    texts: list[str]
    above: list[Row]
    below: list[Row]


def _is_amount(text: str) -> bool:
    """Such as 22 or 22 s."""
    figure = _FIGURE.match(text)
    return figure is not None and (figure.end() == len(text) or bool(unit_named(text[figure.end() :])))


def words_in(row: Row) -> list[str]:
    """The cells that hold words, and no amount."""
    return [cell for cell in row.cells if isinstance(cell, str) and cell and not _is_amount(cell)]


def known_headers(row: Row, options: Options) -> int:
    """How many kinds of column the row's cells name."""
    named = {key(value) for option, value in options.items() if option.endswith("_column")}
    texts = words_in(row)
    roles = [key(text) if len(text) > 1 and key(text) in named else meaning(text).role for text in texts]
    return len(set(roles) - _WEAK_KINDS) + any(roles.count(role) > 1 for role in SERIES_KINDS)


def counts_up(cells: list[str]) -> bool:
    """Whether they are 1, 2, 3 and so on."""
    return len(cells) > 1 and cells == [str(number) for number in range(1, len(cells) + 1)]


def header_at(sheet: Sheet, number: str) -> Header:
    """The headers in the row of this number. With 0 there are none, and columns go by their letters."""
    rows, width = sheet.rows, max(len(row.cells) for row in sheet.rows)
    if number == "0":
        return Header(Row(0, [""] * width), [column_letter(index) for index in range(width)], [], rows)
    at = next((at for at, row in enumerate(rows) if str(row.number) == number), None)
    if at is None:
        raise Ambiguous(f"Row {number:.20} is empty or absent.", "header_row", ())
    texts = [as_text(rows[at].cell(index)) for index in range(width)]
    below = rows[at + 1 :]
    if below and continues_header(below[0], texts):
        lower = [as_text(below[0].cell(index)) for index in range(width)]
        spanning: Iterable[str] = accumulate(texts, lambda left, own: own or left)
        is_series = _spanning_role(below[0], texts) is not None
        texts = [
            _in_series(span, under) if is_series and under else _joined(text, under)
            for text, span, under in zip(texts, spanning, lower, strict=True)
        ]
        below = below[1:]
    elif at and rows[at - 1].number == rows[at].number - 1 and len(words_in(rows[at - 1])) > 1:
        upper = [as_text(rows[at - 1].cell(index)) for index in range(width)]
        texts = [
            text or (over if meaning(over).role else "") for text, over in zip(texts, upper, strict=True)
        ]
    return Header(rows[at], texts, rows[:at], below)


def _spanning_role(row: Row, texts: list[str]) -> str | None:
    """The role of one heading over several columns, if the row numbers or names those columns."""
    lower = [(text, as_text(cell)) for text, cell in zip(texts, row.cells, strict=False) if cell != ""]
    spanned = [lower[0], *takewhile(lambda pair: not pair[0], lower[1:])] if lower else []
    names = [cell for _, cell in spanned]
    if len(spanned) < 2 or any(is_figure(cell) for _, cell in lower[len(spanned) :]):
        return None
    role = meaning(spanned[0][0]).role
    is_named = not any(
        is_figure(n) or (unit_named(n) and not re.fullmatch("[A-Z]", n)) or meaning(n).role == "one_station"
        for n in names
    )
    is_numbered = counts_up(names[: sum(map(is_figure, names))])
    is_series = all(meaning(name).role in ("observation", "one_model") for name in names[:2])
    if role in ("time", "other_time", "cycle", "product") and (is_named or is_numbered or is_series):
        return role
    return "time" if is_series else None


def _in_series(heading: str, name: str) -> str:
    """The header of one column under a heading: Obs 2 (s), Model A."""
    said, own = meaning(heading), meaning(name)
    if own.role and not name.isdecimal() and len(name) > 1:
        return f"{name} ({said.unit})" if said.unit and not own.unit else name
    unit = f" ({said.unit})" if said.unit else ""
    if said.role == "product":
        return f"Model {name}{unit}"
    return f"Obs {name}{unit}" if name.isdecimal() else f"{without_unit(heading)} {name}{unit}"


def continues_header(row: Row, texts: list[str]) -> bool:
    """A row of units, of stations under a common heading, or of the headers in a second language."""
    lower = [(text, as_text(cell)) for text, cell in zip(texts, row.cells, strict=False) if cell != ""]
    if _spanning_role(row, texts):
        return True
    if counts_up([cell for _, cell in lower]):
        return meaning(lower[0][0]).role == "station" and not any(text for text, _ in lower[1:])
    stations = sum(meaning(cell).role == "one_station" for _, cell in lower)
    if stations > 1:
        return stations == len(lower)
    under_times = [cell for text, cell in lower if meaning(text).role in TIME_KINDS]
    if lower and all(re.fullmatch(r"\(\D*\)|\[\D*\]", cell) or cell == "-" for _, cell in lower):
        return True
    return not any(re.search(r"\d", cell) for _, cell in lower) and any(
        unit_named(cell) or meaning(cell).unit or meaning(cell).role in TIME_KINDS or "mm:ss" in cell
        for cell in under_times
    )


def _joined(upper: str, lower: str) -> str:
    if lower.isdecimal():
        return f"Station {lower}"
    if meaning(lower).role == "one_station":
        return lower
    if meaning(lower).unit and not unit_named(lower):
        return f"{upper} {lower}".strip()
    return f"{upper} ({lower.strip('()[]')})" if upper and lower else upper or lower
