"""Numbers, times and yes or no, as people write them in cells."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from lineshare.importing.options import UNIT_SECONDS, quoted
from lineshare.importing.sources.sheet import Cell, DateCell, TimeCell, as_text
from lineshare.importing.vocabulary import WORDS, key, unit_named

_LONGEST = 60
_PLAIN = re.compile(r"\+?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([^\W\d_]+\.?|''|['\"′″]+) ?")
_CURRENCY = re.compile(r"^(?:R?\$|[€£¥₺₩]|[A-Z]{3}) ?| ?(?:[$€£¥₺₩元円원]|[A-Z]{2,3})$")
_WHOLE = re.compile(r"[0-9]{1,15}(\.0)?|[0-9]([.,][0-9]{1,9})?[eE]\+0?[0-9]")
NOT_APPLICABLE = frozenset(("n/a", "N/A", "N/a", "n.a.", "N.A.", "entfällt"))
NO_VALUE = NOT_APPLICABLE | {"k.A.", "n.d.", "n/d", "N/D", "nan", "NaN", "<NA>", "NULL", "(null)", "\\N"}
_PRIMES = {"'": "min", "′": "min", '"': "s", "''": "s", "′′": "s"}


class Unreadable(ValueError):
    """Says what is wrong with a cell; the caller knows where it is."""


class EitherWay(Unreadable):
    """The cell's one mark may be a decimal mark, or group thousands."""


class Outside(Unreadable):
    """The cell refers to a row that the table does not have."""


class Time(NamedTuple):
    """A time as a cell has it, before any conversion."""

    value: float
    unit: str | None
    """None for a bare number."""
    step: float
    """The last digit's worth, in the same unit: the value may have been rounded by half of it."""
    colons: int = 0


def is_blank(cell: Cell) -> bool:
    """Whether a cell holds nothing but spaces and dashes, or says that it has no value."""
    return isinstance(cell, str) and (not cell.strip("-–—−－ ") or cell in NO_VALUE)


def read_flag(text: str) -> bool | None:
    """Yes or no, in any known language; `None` if blank."""
    if is_blank(text):
        return None
    word = key(text.removesuffix(".0"))
    if word not in WORDS["yes"] and word not in WORDS["no"]:
        raise Unreadable(f"{quoted(text)} is neither yes nor no.")
    return word in WORDS["yes"]


def is_figure(cell: Cell) -> bool:
    """Whether a cell starts like a number, whatever follows."""
    if isinstance(cell, float):
        return cell >= 0
    return as_text(cell).lstrip("'+.,")[:1].isdecimal()


def is_mark(cell: Cell) -> bool:
    """Whether a cell is a yes, a no or a blank."""
    word = key(as_text(cell).removesuffix(".0"))
    is_fraction = re.search(r"\d[.,]\d*[1-9]", as_text(cell))
    return is_blank(cell) or (not is_fraction and (word in WORDS["yes"] or word in WORDS["no"]))


def split_list(text: str) -> list[str]:
    """The names in a cell. Where semicolons separate them, they may hold commas."""
    names = re.split("[;；]" if re.search("[;；]", text) else r"[,，、|]| \+ ", text)
    return [name.strip() for name in names if not is_blank(name) and key(name) not in WORDS["nothing"]]


def canonical(reference: str) -> str:
    """An id as it is compared. Spreadsheets turn 0010 into 10 or 1E+01, and data tools turn 10 into 10.0."""
    is_whole = reference[:1].isdecimal() and _WHOLE.fullmatch(reference)
    return f"{float(reference.replace(',', '.')):.15g}" if is_whole else reference.casefold()


def tidy(value: float) -> float:
    """Without the last bits that a change of unit leaves."""
    value = float(f"{value:.13g}")
    return int(value) if value.is_integer() and value < 1e15 else value


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text[: _LONGEST + 1]).lstrip("'")


class Numbers:
    """Reads numbers. Whether 1.234 is above a thousand follows from the table's other numbers."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None, separator: str | None) -> None:
        marks = set()
        for cell in cells:
            if isinstance(cell, str) and (figure := re.search(r"\d*[.,][\d.,]*\d", cell[:_LONGEST])):
                found = re.findall("[.,]", figure[0])
                if not _EITHER_WAY.fullmatch(figure[0]) and found.count(found[-1]) == 1:
                    marks.add(found[-1])
        self._is_stated = decimal is not None
        if decimal:
            marks = {"." if decimal == "point" else ","}
        self._mark = marks.pop() if len(marks) == 1 else None
        # Spreadsheets separate by semicolon where the comma is their decimal mark.
        self._usual_mark = None if marks else {",": ".", ";": ","}.get(separator or "")

    def amount(self, cell: Cell) -> float:
        """A number, with a currency or a percent sign if it likes."""
        if not isinstance(cell, str):
            return self._number(cell)
        text = _CURRENCY.sub("", _normal(cell))
        return self._number(text[:-1].strip()) / 100 if text.endswith("%") else self._number(text or cell)

    def time(self, cell: Cell) -> Time:
        """A cell's time: a bare number, a clock reading, or numbers with units."""
        if isinstance(cell, TimeCell):
            return Time(self._number(cell.seconds), "s", 1.0, colons=2)
        if isinstance(cell, str):
            cell = _normal(cell)
            if clock := _CLOCK.fullmatch(cell):
                seconds = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
                return Time(seconds, "s", 1.0, colons=cell.count(":"))
            if with_units := self._with_units(cell.removeprefix("PT").removesuffix("?")):
                return with_units
        value = self._number(cell)
        return Time(value, None, _step(value))

    def _with_units(self, text: str) -> Time | None:
        parts = _WITH_UNIT.findall(text)
        units = [_PRIMES.get(word) or unit_named(word) or "" for _, word in parts]
        if len(parts) == 1 and key(parts[0][1]) in WORDS["days"]:
            units = ["d"]
        if not parts or _WITH_UNIT.sub("", text) or not all(units) or len(set(units)) < len(units):
            return None
        values = [self._number(figure) for figure, _ in parts]
        if len(parts) == 1:
            return Time(values[0], units[0], _step(values[0]))
        return Time(sum(v * UNIT_SECONDS[unit] for v, unit in zip(values, units, strict=True)), "s", 1.0)

    def _number(self, cell: Cell) -> float:
        if isinstance(cell, DateCell | TimeCell):
            kind = "date" if isinstance(cell, DateCell) else "time of day"
            raise Unreadable(f"the cell holds a {kind}, {as_text(cell)}. Retype it as a number.")
        value = self._parse(cell) if isinstance(cell, str) else cell
        if value < 0 or not math.isfinite(value) or value > 1e18:
            raise Unreadable(f"{quoted(as_text(cell))} is {'negative' if value < 0 else 'too large'}.")
        return value

    def _parse(self, text: str) -> float:
        if text[:1] in ("-", "−") and text[1:2].isdecimal():
            return -self._parse(text[1:])
        if either := _EITHER_WAY.fullmatch(text):
            if self._mark is None and either[1] != self._usual_mark:
                raise EitherWay(f"{quoted(text)} could be about {text[:-4]} or {text[:-4]}{text[-3:]}.")
            return float(text.replace(either[1], "." if self._mark in (None, either[1]) else ""))
        if len(text) <= _LONGEST and _PLAIN.fullmatch(text):
            if self._is_stated and ("," if self._mark == "." else ".") in text:
                raise Unreadable(f"{quoted(text)} does not have the decimal mark that the option names.")
            return float(text.replace(",", "."))
        if len(text) <= _LONGEST and (grouped := _GROUPED.fullmatch(text)):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
        raise Unreadable(f"{quoted(text)} is not a number.")


def _step(value: float) -> float:
    return 10.0 ** -len(f"{value:.9f}".rstrip("0").partition(".")[2])
