"""What a header or a word means. The words themselves are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

_LONGEST_HEADER = 200
# In workcenter_id/name, the last step only says how the record is shown.
_RECORD_ROLES = ("station", "product", "predecessors")
_CJK = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_WORD = re.compile(f"[{_CJK}]+|[^\\W_{_CJK}]+")
_BRACKETS = re.compile(r"[(\[{【]([^)\]}】]*)[)\]}】]")
_CLOCK = re.compile(r"\b(?:h+[:.]mm|(?:m+|min)[:.](?:s+|se[ck]))\b", re.IGNORECASE)
_LEAST = re.compile(r"^\s*min[\s._]+(?=\w)", re.IGNORECASE)
_PER_QUANTITY = re.compile(r"(?:/|\b(?:per|pro|je|par|por|pour)\b)\s*(10+)\b", re.IGNORECASE)


def words(text: str) -> list[str]:
    """Without case and accents, and split wherever Latin and East Asian letters meet."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST_HEADER].replace("º", "").replace("№", "no"))
    bare = re.sub("[\u0300-\u036f]", "", letters).casefold().replace("ı", "i")
    return _WORD.findall(unicodedata.normalize("NFC", bare))


def key(text: str) -> str:
    """The form in which words are compared: without case, accents or spacing."""
    return "".join(words(text)) or text.strip()


def _terms(listed: str) -> frozenset[str]:
    return frozenset(key(term) for term in listed.split(",") if term.strip())


def _meanings(section: str) -> dict[str, str]:
    return {term: meaning for meaning, listed in _DATA[section].items() for term in _terms(listed)}


def _part_pattern(listed: str) -> re.Pattern[str]:
    terms = [" ?".join(words(term)) for term in listed.split(",")]
    return re.compile(
        "|".join(t if not t.isascii() else rf"\b{t}|{t}\b" if len(t) > 3 else rf"\b{t}" for t in terms)
    )


_DATA = tomllib.loads((files(__package__) / "vocabulary.toml").read_text(encoding="utf-8"))
_ROLES, _UNITS = _meanings("headers"), _meanings("units")
_ALL_UNITS = _UNITS | _meanings("bracketed_units")
_PARTS = {role: _part_pattern(listed) for role, listed in _DATA["parts"].items()}
_SYSTEMS = {name: (_terms(s["marks"]), _terms(s["times"])) for name, s in _DATA["systems"].items()}
WORDS = {name: _terms(listed) for name, listed in _DATA["words"].items()}
_EAST_ASIAN_TOTAL = re.compile("|".join(sorted(w for w in WORDS["total"] if not w.isascii() and len(w) > 1)))
_STATION_WORDS = WORDS["station"] | {term for term, role in _ROLES.items() if role in ("station", "operator")}


class Meaning(NamedTuple):
    """What a header says about its column."""

    role: str | None
    unit: str | None = None
    """A unit that is known but not read is given as it was written."""
    term: str = ""
    quantity: int | None = None
    """The number of units that the header says its times are for."""
    is_clock: bool = False
    """The header says that its times are written as 1:30."""


def unit_named(text: str) -> str | None:
    """The time unit that a word stands for, if any."""
    return _ALL_UNITS.get(key(text))


@lru_cache(maxsize=4096)
def _meaning(header: str) -> Meaning:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header.replace("º", "")))
    outside, inside = _BRACKETS.sub(" ", spaced), _BRACKETS.findall(spaced)
    unit = _unit_of(outside, inside)
    per = _PER_QUANTITY.search(spaced)
    per_unit = not WORDS["per_unit"].isdisjoint(words(spaced)[1:])
    quantity = int(per[1]) if per else 1 if per_unit else None
    role, term = _role_of(header, _PER_QUANTITY.sub(" ", outside), inside)
    return Meaning(role, unit, term, quantity, _CLOCK.search(spaced) is not None)


def meaning(header: str) -> Meaning:
    """The role, unit and quantity that a header states."""
    return _meaning(header[:_LONGEST_HEADER])


def _unit_of(outside: str, inside: list[str]) -> str | None:
    if re.search(r"\bh+:mm\b(?!:)", " ".join([outside, *inside]), re.IGNORECASE):
        return "h"
    every = words(" ".join([outside, *inside]))
    if hundredths := WORDS["hundredths"].intersection(every):
        return "cmin" if "min" in map(_UNITS.get, every) else min(hundredths)
    for word in words(" ".join(inside)):
        if word in _ALL_UNITS or word in WORDS["other_units"]:
            return _ALL_UNITS.get(word, word)
    bare = words(_LEAST.sub("least ", outside))
    for word in reversed(bare):
        if word in _UNITS or (len(word) > 2 and word in WORDS["other_units"]):
            return _UNITS.get(word, word)
    return _UNITS.get(bare[-1][-1]) if bare and not bare[-1][-1].isascii() else None


def _role_of(header: str, outside: str, inside: list[str]) -> tuple[str | None, str]:
    own = words(_LEAST.sub("least ", outside))
    without_unit = "".join(word for word in own if word not in _UNITS and word not in WORDS["filler"])
    for term in (key(header), key(outside), without_unit):
        if term in _ROLES:
            return _ROLES[term], term
    if is_numbered_station(outside):
        return "one_station", ""
    in_part = next((role for role, pattern in _PARTS.items() if pattern.search(" ".join(own))), None)
    if in_part is None or in_part == "other_time":
        # Two languages in one header, or an export's path such as Operations/Work Center.
        scripts = ["".join(word for word in own if word.isascii() == latin) for latin in (True, False)]
        steps = [key(step) for step in reversed(re.split(r"[/\n|]", outside))]
        if steps[1:] and steps[0] in WORDS["field"] and _ROLES.get(steps[1]) in _RECORD_ROLES:
            del steps[0]
        for term in (*steps, *scripts):
            if term in _ROLES and (in_part is None or _ROLES[term] == "time"):
                return _ROLES[term], term
    if in_part is None and not without_unit and "".join((own or words(header))[:1]) in _UNITS:
        return "time", key(header)
    if in_part is None:
        in_part = next((_ROLES[key(text)] for text in inside if _ROLES.get(key(text)) == "station"), None)
    return (None if in_part in ("not_time", "not_a_list") else in_part), without_unit


def is_numbered_station(text: str) -> bool:
    """Such as Station 3, WS3 or 工位3."""
    parts = words(text)
    if len(parts) == 2 and len(parts[1]) == 1 and parts[0] in _STATION_WORDS:
        return True
    numbered = re.fullmatch(r"(\D+)\d+|\d+(\D+)", "".join(parts))
    return numbered is not None and (numbered[1] or numbered[2]) in _STATION_WORDS


def is_station_word(text: str) -> bool:
    """Whether the text is a word for a station."""
    return key(text) in _STATION_WORDS


def is_setup(text: str) -> bool:
    """Whether the text names set-up work, which is no part of the cycle."""
    return _PARTS["setup"].match(" ".join(words(text))) is not None


def system_of(headers: list[str]) -> tuple[str | None, frozenset[str]]:
    """The ERP system that these headers come from, and its time headers that mean minutes."""
    keys = {term for header in headers for term in (key(header), meaning(header).term)}
    for name, (marks, times) in _SYSTEMS.items():
        if keys & marks:
            return name, times
    return None, frozenset()


def unit_in_title(text: str) -> str | None:
    """From a remark such as `All times in minutes`. One with a figure is about that figure."""
    parts = words(text)
    is_about_times = _PARTS["other_time"].search(" ".join(parts)) or any(
        _ROLES.get(word) == "unit" for word in parts
    )
    if not is_about_times or re.search(r"\d", text) or _PARTS["not_time"].search(" ".join(parts)):
        return None
    return _UNITS.get(parts[-1])


def total_label(text: str) -> str | None:
    """What stands beside a word for a total, if there is one: nothing in `Total time`, `s1` in `S1 Total`."""
    parts = words(text)
    for size in (2, 1):
        for word, rest in ((parts[:size], parts[size:]), (parts[-size:], parts[:-size])):
            if "".join(word) in WORDS["total"]:
                return _subject([part for part in rest if part not in WORDS["of"]] or rest)
    remainder, found = _EAST_ASIAN_TOTAL.subn("", "".join(parts))
    return _subject([remainder]) if found else None


def _subject(rest: list[str]) -> str:
    is_general = meaning(" ".join(rest)).role in ("time", "other_time", "station", "line")
    return "" if is_general else "".join(rest)
