"""Finding the row of headers."""

import re
from typing import NamedTuple

from lineshare.importing.options import Ambiguous, Options
from lineshare.importing.sheet import Row, Sheet, as_text, column_letter
from lineshare.importing.vocabulary import key, meaning, unit_named

HEADER_SEARCH_ROWS = 60
_TIME_ROLES = ("time", "other_time", "one_station")
_FIGURE = re.compile(r"[\d.,: ]+")


class Header(NamedTuple):
    """The row of headers, its texts, and the rows on either side of it."""

    row: Row
    texts: list[str]
    above: list[Row]
    below: list[Row]


def _texts(row: Row) -> list[str]:
    return [cell for cell in row.cells if isinstance(cell, str) and cell and not _FIGURE.fullmatch(cell)]


def known_headers(row: Row, options: Options) -> int:
    """How many kinds of column the row's cells name."""
    named = {key(value) for option, value in options.items() if option.endswith("_column")}
    texts = _texts(row)
    roles = [key(text) if len(text) > 1 and key(text) in named else meaning(text).role for text in texts]
    return len(set(roles) - {None}) + (roles.count("one_station") > 1)


def _names_times(row: Row, options: Options) -> bool:
    wanted = key(options.get("time_column", ""))
    return any(meaning(text).role in _TIME_ROLES or key(text) == wanted for text in _texts(row))


def _score(row: Row, options: Options) -> float:
    """Figures count against a row: a title block has them beside its labels, and so has a task."""
    figures = sum(cell != "" for cell in row.cells) - len(_texts(row))
    known = known_headers(row, options)
    return known + _names_times(row, options) - min(figures, 2) * 0.75 + min(len(_texts(row)), 9) / 100


def holds_a_table(sheet: Sheet, options: Options) -> bool:
    """Whether a row near the top of the sheet reads as the headers of a table of tasks."""
    top = sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    return any(_names_times(row, options) and known_headers(row, options) > 1 for row in top)


def find_header(sheet: Sheet, options: Options) -> Header:
    """The sheet's headers; those that take two rows are joined."""
    rows, width = sheet.rows, max(len(row.cells) for row in sheet.rows)
    if options.get("header_row") == "0":
        return Header(Row(0, [""] * width), [column_letter(index) for index in range(width)], [], rows)
    at = _position(rows, options)
    texts = [as_text(rows[at].cell(index)) for index in range(width)]
    below = rows[at + 1 :]
    if below and _continues_header(below[0], texts):
        texts = [_joined(text, as_text(below[0].cell(index))) for index, text in enumerate(texts)]
        below = below[1:]
    elif at and rows[at - 1].number == rows[at].number - 1 and len(_texts(rows[at - 1])) > 1:
        upper = [as_text(rows[at - 1].cell(index)) for index in range(width)]
        texts = [
            text or (over if meaning(over).role else "") for text, over in zip(texts, upper, strict=True)
        ]
    return Header(rows[at], texts, rows[:at], below)


def _position(rows: list[Row], options: Options) -> int:
    if "header_row" in options:
        for at, row in enumerate(rows):
            if str(row.number) == options["header_row"]:
                return at
        raise Ambiguous(f"Row {options['header_row']:.20} is empty or absent.", "header_row", ())
    top = rows[:HEADER_SEARCH_ROWS]
    scores = [_score(row, options) for row in top]
    if max(scores) >= 1:
        return scores.index(max(scores))
    # Headers in unknown words: the first row of text alone that is as wide as the table.
    filled = [sum(cell != "" for cell in row.cells) for row in top]
    for at, row in enumerate(top):
        if len(_texts(row)) == filled[at] >= max(filled) - (filled[at] > 1):
            return at
    raise Ambiguous(
        "No row of headers was found. Add one, such as Task, Time, Station; or give 0 as its row "
        "and name the columns by letter, as in time_column=B.",
        "header_row",
        (),
    )


def _continues_header(row: Row, texts: list[str]) -> bool:
    """A row of units, of stations under a common heading, or of the headers in a second language."""
    lower = [(text, as_text(cell)) for text, cell in zip(texts, row.cells, strict=False) if cell != ""]
    if len(lower) > 1 and [cell for _, cell in lower] == [str(n) for n in range(1, len(lower) + 1)]:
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
