"""Finding the row of headers."""

import re
from itertools import accumulate, takewhile
from typing import NamedTuple

from lineshare.importing.options import Ambiguous, Options
from lineshare.importing.sources.sheet import Row, Sheet, as_text, column_letter
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import key, meaning, unit_named, without_unit

HEADER_SEARCH_ROWS = 60
_SERIES_ROLES = ("one_station", "one_model", "observation")
_TIME_ROLES = ("time", "other_time", *_SERIES_ROLES)
# As often the labels of a title block, or words in a task's row, as headers.
_WEAK_ROLES = {
    None,
    "takt",
    "demand",
    "available",
    "cost",
    "earlier",
    "later",
    "rate",
    "speed",
    "observation",
}
_WEAK_ROLES |= {"needs", "level", "cycle", "capacity", "buffer", "one_model", "together", "apart"}
TASK_ROLES = ("id", "number", "name", "task", "process", "predecessors", "successors")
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


def _texts(row: Row) -> list[str]:
    return [cell for cell in row.cells if isinstance(cell, str) and cell and not _is_amount(cell)]


def known_headers(row: Row, options: Options) -> int:
    """How many kinds of column the row's cells name."""
    named = {key(value) for option, value in options.items() if option.endswith("_column")}
    texts = _texts(row)
    roles = [key(text) if len(text) > 1 and key(text) in named else meaning(text).role for text in texts]
    return len(set(roles) - _WEAK_ROLES) + any(roles.count(role) > 1 for role in _SERIES_ROLES)


def _time_indexes(row: Row, options: Options) -> list[int]:
    wanted, texts = key(options.get("time_column", "")), set(_texts(row))
    roles = {text: "time" if key(text) == wanted else meaning(text).role for text in texts}
    # One T1 alone is the id of a task.
    is_series = sum(role in ("one_model", "observation") for role in roles.values()) > 1
    known = _TIME_ROLES if is_series else ("time", "other_time", "one_station")
    return [at for at, cell in enumerate(row.cells) if cell in texts and roles[as_text(cell)] in known]


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(number) for number in range(1, len(cells) + 1)]


def _figures(row: Row) -> int:
    """Headers may count 1, 2, 3: observations, or the tasks of a matrix."""
    figures = [as_text(c) for c in row.cells if c != "" and (not isinstance(c, str) or _is_amount(c))]
    return 0 if _counts_up(figures) and _texts(row._replace(cells=row.cells[:1])) else len(figures)


def _is_title(row: Row, below: list[Row], options: Options) -> bool:
    """Labels and their values above the table: the true headers follow before any figure does."""
    texts = list(map(as_text, row.cells))
    for lower in below:
        figures = [as_text(cell) for cell in lower.cells if is_figure(cell)]
        if figures and not _counts_up(figures):
            return False
        if _continues_header(lower, texts) or _texts(lower) == _texts(row):
            return False
        if known_headers(lower, options) > 1 and any(meaning(t).role in TASK_ROLES for t in _texts(lower)):
            return True
    return False


def _is_like_the_next(row: Row, below: list[Row]) -> bool:
    """A task's row may hold words that pass for headers, such as S1. The next row then has them too."""
    lower = [meaning(as_text(cell)).role for cell in below[0].cells] if below else []
    roles = [meaning(as_text(cell)).role for cell in row.cells]
    pairs = [pair for pair in zip(roles, lower, strict=False) if pair[0] in _SERIES_ROLES]
    return bool(pairs) and all(own == other for own, other in pairs) and "time" not in roles


def _score(row: Row, above: list[Row], below: list[Row], options: Options) -> float:
    """Figures count against a row: a title block has them beside its labels, and so has a task."""
    score = known_headers(row, options) + bool(_time_indexes(row, options)) - min(_figures(row), 2) * 0.75
    if score >= 1 and (_is_title(row, below, options) or _is_like_the_next(row, below or above)):
        return 0
    return score + min(len(_texts(row)), 9) / 100


def likely_header_rows(sheet: Sheet, options: Options) -> list[Row]:
    """Rows near the top that could be headers, the likeliest first."""
    top = sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    rows = [row for row in top if not _figures(row) and len(_texts(row)) > 1]
    return sorted(rows, key=lambda row: (-known_headers(row, options), -len(_texts(row))))


def holds_a_table(sheet: Sheet, options: Options) -> bool:
    """Whether a row near the top of the sheet reads as the headers of a table with times."""
    top = sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    return any(_time_indexes(row, options) and known_headers(row, options) > 1 for row in top)


def find_header(sheet: Sheet, options: Options) -> Header:
    """The sheet's headers; those that take two rows are joined."""
    rows, width = sheet.rows, max(len(row.cells) for row in sheet.rows)
    if options.get("header_row") == "0":
        return Header(Row(0, [""] * width), [column_letter(index) for index in range(width)], [], rows)
    at = _position(rows, options)
    texts = [as_text(rows[at].cell(index)) for index in range(width)]
    below = rows[at + 1 :]
    if below and _continues_header(below[0], texts):
        lower = [as_text(below[0].cell(index)) for index in range(width)]
        spanning = accumulate(texts, _own_or_left)
        is_series = _spanning_role(below[0], texts) is not None
        texts = [
            _in_series(span, under) if is_series and under else _joined(text, under)
            for text, span, under in zip(texts, spanning, lower, strict=True)
        ]
        below = below[1:]
    elif at and rows[at - 1].number == rows[at].number - 1 and len(_texts(rows[at - 1])) > 1:
        upper = [as_text(rows[at - 1].cell(index)) for index in range(width)]
        texts = [
            text or (over if meaning(over).role else "") for text, over in zip(texts, upper, strict=True)
        ]
    return Header(rows[at], texts, rows[:at], below)


def _own_or_left(left: str, own: str) -> str:
    return own or left


def _position(rows: list[Row], options: Options) -> int:
    if "header_row" in options:
        for at, row in enumerate(rows):
            if str(row.number) == options["header_row"]:
                return at
        raise Ambiguous(f"Row {options['header_row']:.20} is empty or absent.", "header_row", ())
    top = rows[:HEADER_SEARCH_ROWS]
    scores = [_score(row, top[:at][-1:], top[at + 1 : at + 6], options) for at, row in enumerate(top)]
    if max(scores) >= 1:
        return scores.index(max(scores))
    # Headers in unknown words: the first row of text alone that is as wide as the table.
    filled = [sum(cell != "" for cell in row.cells) for row in top]
    for at, row in enumerate(top):
        is_text = len(_texts(row)) == filled[at] >= max(filled) - (filled[at] > 1)
        if is_text and not _is_like_the_next(row, top[at + 1 :]):
            return at
    raise Ambiguous(
        "No row of headers was found. Add one, such as Task, Time, Station; or give 0 as its row "
        "and name the columns by letter, starting with the option time_column.",
        "header_row",
        (),
    )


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
    is_numbered = _counts_up(names[: sum(map(is_figure, names))])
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


def _continues_header(row: Row, texts: list[str]) -> bool:
    """A row of units, of stations under a common heading, or of the headers in a second language."""
    lower = [(text, as_text(cell)) for text, cell in zip(texts, row.cells, strict=False) if cell != ""]
    if _spanning_role(row, texts):
        return True
    if _counts_up([cell for _, cell in lower]):
        return meaning(lower[0][0]).role == "station" and not any(text for text, _ in lower[1:])
    stations = sum(meaning(cell).role == "one_station" for _, cell in lower)
    if stations > 1:
        return stations == len(lower)
    under_times = [cell for text, cell in lower if meaning(text).role in _TIME_ROLES]
    if lower and all(re.fullmatch(r"\(\D*\)|\[\D*\]", cell) or cell == "-" for _, cell in lower):
        return True
    return not any(re.search(r"\d", cell) for _, cell in lower) and any(
        unit_named(cell) or meaning(cell).unit or meaning(cell).role in _TIME_ROLES or "mm:ss" in cell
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
