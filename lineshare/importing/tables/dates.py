"""Dates and times of day, as people and systems spell them."""

import re
from datetime import date
from math import isnan, nan

from lineshare.importing.vocabulary import month_named

DAY = 86_400
# After a date, Oracle and Finland write it with dots.
CLOCK = re.compile(
    r"(?:(?<![\d:+])(?=\d+:)|(?<=\d )(?=\d\d?\.\d\d\.\d\d\b(?!.*:)))"
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?"
)
OFFSET = re.compile(r"(?:([+-])(\d\d):?(\d\d)?|\b(Z|UTC|GMT|CES?T|MES?Z))\s*$")
_NAMED_OFFSETS = {"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_AFTERNOON = re.compile(r"\bp\.? ?m\b|下午|午後|오후", re.IGNORECASE)
_MORNING = re.compile(r"\ba\.? ?m\b|上午|午前|오전", re.IGNORECASE)
HALVES = (_MORNING, _AFTERNOON)


def moment_in(text: str, order: str) -> float | None:
    """Seconds since 1970, if the text has a date. `order` is that of its day and month."""
    of_day, rest = split_clock(text)
    if (day := day_of(OFFSET.sub("", rest).replace("@", " ") if "@" in rest else rest, order)) is None:
        return None
    for half in (half for half, pattern in enumerate(HALVES) if pattern.search(rest)):
        of_day = of_day % (DAY / 2) + half * DAY / 2
    offset = offset_in(rest.partition("@")[2])
    return day * DAY + of_day - (0 if isnan(offset) else offset)


def number_in(text: str) -> float:
    """With either decimal mark."""
    return float(text.replace(",", "."))


def split_clock(cell: str) -> tuple[float, str]:
    """The time of day, and the rest of the cell with an @ in its place."""
    if not (found := CLOCK.search(cell)):
        # Exports often write midnight as the date alone.
        return 0.0, cell[:40]
    hours, minutes, seconds = found.groups("0")
    return int(hours) * 3600 + int(minutes) * 60 + number_in(
        seconds
    ), f"{cell[: found.start()]}@{cell[found.end() :]}"


def offset_in(text: str) -> float:
    """The seconds that a zone is ahead of UTC; NaN if the text names none."""
    if not (found := OFFSET.search(text)):
        return nan
    sign, hours, minutes, name = found.groups("0")
    return 3600.0 * (_NAMED_OFFSETS.get(name, 0) + int(f"{sign}1") * (int(hours) + int(minutes) / 60))


def day_of(text: str, order: str) -> int | None:
    """Since 1970."""
    figures = re.findall(r"\d+", text)
    months = list(filter(None, map(month_named, re.findall(r"[^\W\d_]{3,}", text))))
    if len(figures) == 1 and len(figures[0]) == 8:
        figures = [figures[0][:4], figures[0][4:6], figures[0][6:]]
    elif len(figures) == 2 and months:
        figures, order = [figures[0], months[-1], figures[1]], "day_first"
    if len(figures) != 3 or max(map(len, figures)) > 4:
        return None
    first, second, third = map(int, figures)
    orders = {"day_first": (third, second, first), "month_first": (third, first, second)}
    year, month, day = orders.get(order if first < 100 else "", (first, second, third))
    try:
        return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days
    except ValueError:
        return None
