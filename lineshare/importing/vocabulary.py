"""What a header or a word means. The words are in vocabulary.toml, languages/ and the schemas."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES, TASK_FIGURES

_LONGEST_HEADER = 200
# In workcenter_id/name, the last step only says how the record is shown.
_RECORD_ROLES = ("station", "product", "predecessors")
_FIELD_ROLES = ("id", "number", "name", "demand", "frequency", "cost", "kind", "line", "unit", "product")
_CJK = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_WORD = re.compile(f"[{_CJK}]+|[^\\W_{_CJK}]+")
_ASCII_WORD = re.compile("[a-z0-9]+")
_EAST_ASIAN = re.compile(f"[{_CJK}]")
_UNACCENTED = str.maketrans("ıłđ", "ild")
_BRACKETS = re.compile(r"[(\[{【]([^)\]}】]*)[)\]}】]")
_CLOCK = re.compile(r"\b(?:h+[:.]mm|(?:m+|min)[:.](?:s+|se[ck]))\b", re.IGNORECASE)
_LEAST = re.compile(r"^\s*min[\s._]+(?=\w)", re.IGNORECASE)
PERCENTAGE = re.compile(r"\d[\d.,]* ?%")


def words(text: str) -> list[str]:
    """Without case and accents, and split wherever Latin and East Asian letters meet."""
    if text.isascii():
        return _ASCII_WORD.findall(text[:_LONGEST_HEADER].lower())
    letters = unicodedata.normalize("NFKD", text[:_LONGEST_HEADER].replace("º", "").replace("№", "no"))
    bare = re.sub("[\u0300-\u036f]", "", letters).casefold().translate(_UNACCENTED)
    return _WORD.findall(unicodedata.normalize("NFC", bare))


def key(text: str) -> str:
    """The form in which words are compared: without case, accents or spacing."""
    return "".join(words(text)) or text.strip()


def _terms(listed: str) -> frozenset[str]:
    return frozenset(key(term) for term in listed.split(",") if term.strip())


def _meanings(section: str) -> dict[str, str]:
    return {term: meaning for meaning, listed in _DATA[section].items() for term in _terms(listed)}


def _part_pattern(listed: str) -> re.Pattern[str]:
    def pattern(written: str) -> str:
        term = " ?".join(words(written))
        if _EAST_ASIAN.search(term):
            return term
        return rf"\b{term}|{term}\b" if len(term) > 3 and "^" not in written else rf"\b{term}"

    return re.compile("|".join(map(pattern, listed.split(","))))


def _load() -> dict[str, Any]:
    folder = files(__package__)
    data = tomllib.loads((folder / "vocabulary.toml").read_text(encoding="utf-8"))
    for name, caption in (*LINE_FIGURES.items(), *STATION_FIGURES.items(), *TASK_FIGURES.items()):
        known = data["headers"].get(name, "")
        data["headers"][name] = ", ".join([name, caption.header, caption.label, caption.synonyms, known])
    for language in sorted((folder / "languages").iterdir(), key=lambda file: file.name):
        for section, lists in tomllib.loads(language.read_text(encoding="utf-8")).items():
            for name, listed in lists.items():
                data[section][name] += f", {listed}"
    return data


_DATA = _load()
_ROLES, _UNITS = _meanings("headers"), _meanings("units")
_ALL_UNITS = _UNITS | _meanings("bracketed_units")
_PARTS = {role: _part_pattern(listed) for role, listed in _DATA["parts"].items()}
_HINTS = {name: _part_pattern(listed) for name, listed in _DATA["hints"].items()}
_SHEETS = {name: _part_pattern(listed) for name, listed in _DATA["sheets"].items()}
_QUANTITIES, _MONTHS = _meanings("quantities"), _meanings("months")
_SYSTEMS = {name: (_terms(s["marks"]), _terms(s["times"])) for name, s in _DATA["systems"].items()}
WORDS = {name: _terms(listed) for name, listed in _DATA["words"].items()}
_EAST_ASIAN_TOTAL = re.compile(
    "|".join(sorted(w for w in WORDS["total"] if _EAST_ASIAN.match(w) and len(w) > 1))
)
_WORDS_OF_TOTALS = WORDS["total"].union(*map(words, _DATA["words"]["total"].split(",")))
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


def hints_at(hint: str, text: str) -> bool:
    """Whether the text holds a word of this list under [hints]."""
    return _HINTS[hint].search(" ".join(words(text))) is not None


def stage_of_time(header: str) -> str | None:
    """`observed`, `normal` (rated) or `standard` (with its allowance), if the header says."""
    if hints_at("including", header):
        for part, stage in (("allowance", "standard"), ("rating", "normal")):
            if _PARTS[part].search(" ".join(words(header))):
                return stage
    if meaning(header).term in ("std", "st") or words(header)[:1] == ["std"]:
        return "standard"
    return next((stage for stage in ("standard", "normal", "observed") if hints_at(stage, header)), None)


def unknown_unit(header: str) -> str | None:
    """A lone word in brackets, where a unit would stand, that no list has."""
    for word in (text.strip(" .") for text in _BRACKETS.findall(header)):
        is_known = meaning(word).role or any(key(word) in listed for listed in WORDS.values())
        is_hint = any(hints_at(hint, word) for hint in _HINTS)
        if word.isalpha() and word.islower() and not is_known and not is_hint:
            return str(word)
    return None


def sheet_topic(name: str | None) -> str | None:
    """What a sheet's name says that it holds, other than tasks."""
    spelled = " ".join(words(name or ""))
    return next((topic for topic, pattern in _SHEETS.items() if pattern.search(spelled)), None)


def month_named(word: str) -> str | None:
    """Its number, by its first letters."""
    return _MONTHS.get(key(word)[:4]) or _MONTHS.get(key(word)[:3])


def unit_named(text: str) -> str | None:
    """The time unit that a word stands for, if any."""
    return _ALL_UNITS.get(key(text))


@lru_cache(maxsize=4096)
def _meaning(header: str) -> Meaning:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header.replace("º", "")))
    outside, inside = _BRACKETS.sub(" ", spaced), _BRACKETS.findall(spaced)
    if period := _period_of_rate(spaced):
        return Meaning("rate", period, key(outside))
    quantity, phrase = quantity_in(spaced)
    if phrase:
        outside = " ".join(_tokens(outside)).replace(phrase, " ")
    role, term = _role_of(header, outside, inside)
    if role == "one_model" and key(model_name(outside) or "") in _UNITS:
        # Model H is not in hours.
        outside = ""
    return Meaning(role, _unit_of(outside, inside), term, quantity, _CLOCK.search(spaced) is not None)


def _tokens(text: str) -> list[str]:
    """The words, with `per` for every way to say it."""
    spaced = re.sub(r"(?<=\d)(?=[^\W\d])", " ", re.sub("[/每]", " per ", text))
    return ["per" if word in WORDS["per"] else word for word in words(spaced)]


def quantity_in(text: str) -> tuple[int | None, str]:
    """The number of units in a text such as `min per dozen`, and the words that say it."""
    tokens = _tokens(text)
    for before, word, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        is_counted = after in WORDS["output"]
        if re.fullmatch("[1-9][0-9]{0,5}", word) and (is_counted or (before == "per" and len(word) > 1)):
            return int(word), " ".join([before] * (before == "per") + [word] + [after] * is_counted)
        if re.fullmatch("[1-9][0-9]{0,3}", word) and before in WORDS["of"] and "per" in tokens:
            return int(word), " ".join(tokens[tokens.index("per") : tokens.index(word) + 1])
        if word in _QUANTITIES and (before == "per" or (_QUANTITIES[word] == "12" and len(word) > 2)):
            return int(_QUANTITIES[word]), f"per {word}" if before == "per" else word
    return (None if WORDS["per_unit"].isdisjoint(tokens[1:]) else 1), ""


def _period_of_rate(header: str) -> str | None:
    """The hour in `pcs/h`. `Time/min` is a time in minutes, and `min/day` is no output."""
    tokens = _tokens(header)
    for at in range(1, len(tokens) - 1):
        counted, period = tokens[:at], _ALL_UNITS.get(tokens[at + 1], tokens[at + 1])
        is_long = period == "h" or period in WORDS["other_units"] or period in WORDS["period"]
        if tokens[at] != "per" or not (is_long or (period == "min" and counted[-1] in WORDS["output"])):
            continue
        is_time = _PARTS["other_time"].search(" ".join(counted)) or _ROLES.get("".join(counted)) == "time"
        is_time = is_time or counted[-1] in WORDS["person"]
        if not is_time and counted[-1] not in _UNITS and _ROLES.get("".join(counted)) != "demand":
            return period
    return None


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
    return _UNITS.get(bare[-1][-1]) if bare and _EAST_ASIAN.match(bare[-1][-1]) else None


def _role_of(header: str, outside: str, inside: list[str]) -> tuple[str | None, str]:
    own = words(_LEAST.sub("least ", outside))
    # The w of `w minutach` is filler, and that of Station W a name.
    fillers = WORDS["filler"] - ({own[-1]} if own and len(own[-1]) == 1 else set())
    bare = "".join(word for word in own if word not in _UNITS and word not in fillers)
    if _ROLES.get(bare) == "time" and any(map(model_name, inside)):
        return "one_model", bare
    for term in (key(header), key(outside), *([] if model_name(outside) else [bare])):
        if term in _ROLES:
            return _ROLES[term], term
    if is_numbered_station(outside):
        return "one_station", ""
    in_part = next((role for role, pattern in _PARTS.items() if pattern.search(" ".join(own))), None)
    core = "".join(word for word in own if word not in WORDS["qualifies"])
    if in_part is None and _ROLES.get(core) in ("station", "needs"):
        return _ROLES[core], core
    if model_name(outside) and in_part != "name":
        return "one_model", bare
    if in_part in ("allowance", "rating") and hints_at("including", outside):
        return "other_time", bare
    if in_part in (None, "other_time", "not_a_list") and (role := _role_in_series(outside, own, in_part)):
        return role, bare
    if in_part is None or in_part == "other_time":
        # Two languages in one header, or an export's path such as Operations/Work Center.
        scripts = ["".join(word for word in own if word.isascii() == latin) for latin in (True, False)]
        steps = [key(step) for step in reversed(re.split(r"[/\n|]", outside))]
        if steps[1:] and steps[0] in WORDS["field"] and _ROLES.get(steps[1]) in _RECORD_ROLES:
            del steps[0]
        for term in () if key(outside) in WORDS["nothing"] else (*steps, *scripts):
            if term in _ROLES and (in_part is None or _ROLES[term] == "time"):
                return _ROLES[term], term
    if in_part is None and not bare and "".join((own or words(header))[:1]) in _UNITS:
        return "time", key(header)
    if in_part is None:
        in_part = next((_ROLES[key(text)] for text in inside if _ROLES.get(key(text)) == "station"), None)
    return (None if in_part in ("not_time", "not_a_list") else in_part), bare


def _role_in_series(text: str, own: list[str], in_part: str | None) -> str | None:
    """Headers that are built of a known word and a number or a name: Obs 3, Model A, No. of workers."""
    rest = [word for word in own if _ROLES.get(word) != "number" and word not in WORDS["of"]]
    counts_people = in_part == "not_a_list" or len(rest) < len(own) or "#" in text
    if counts_people and any(
        _ROLES.get("".join(rest[-size:])) == "operators"
        or (in_part == "not_a_list" and _ROLES.get("".join(rest[-size:])) == "operator")
        for size in (1, 2)
    ):
        return "operators"
    if in_part == "not_a_list":
        return None
    core = [word for word in rest if word not in WORDS["head_count"] and _ROLES.get(word) != "station"]
    if _ROLES.get("".join(core)) == "operators":
        return "operators"
    if len(own) == 2 and len(own[1]) == 1 and own[1] not in _UNITS and _ROLES.get(own[0]) == "cycle":
        return "observation"
    stem = [re.sub(r"\d", "", word) for word in rest if word not in _UNITS]
    if len(re.findall(r"\d+", text)) == 1 and not hints_at("standard", text):
        if (listed := _ROLES.get("".join(stem))) in ("predecessors", "successors"):
            return listed
        known = [word for word in stem if word and word not in WORDS["observation"]]
        is_timing = _ROLES.get("".join(known)) in ("time", "cycle") or "".join(known) in WORDS["observation"]
        if any(stem) and (not known or is_timing or all(_ROLES.get(w) in ("time", "cycle") for w in known)):
            return "observation"
    return "cycle" if len(rest) < len(own) and _ROLES.get("".join(rest)) == "cycle" else None


def without_unit(header: str) -> str:
    """A header without its unit or percentage, to name a model or a worker by."""

    plain = header.replace("（", "(").replace("）", ")")

    def kept(bracket: re.Match[str]) -> str:
        return " " if _unit_of("", [bracket[1]]) or "%" in bracket[1] else bracket[0]

    name = " ".join(PERCENTAGE.sub(" ", _BRACKETS.sub(kept, plain)).split()).strip(",:")
    if (last := re.fullmatch(r"(.+?)(?:, ?|(?<=[ _]\w)[ _])(\w+)\.?", name)) and last[2].islower():
        name = last[1] if key(last[2]) in _UNITS else name
    return name or header


def model_name(header: str) -> str | None:
    """The A in `Model A (s)` or `Time, variant A`."""
    spaced = re.sub(r"^(\w+) ?(?:[-–:,/] | ?\((.*)\)$)", r"\1 \2", without_unit(header))
    parts = re.split(f"[\\s_]+|(?<=[{_CJK}])(?=[A-Za-z0-9])", spaced.strip())
    at = next((at for at, part in enumerate(parts) if key(part) in WORDS["model"]), None)
    if at is None or any(_ROLES.get(key(part)) != "time" for part in parts[:at]):
        return None
    name = [part for part in parts[at + 1 :] if len(part) < 3 or _ROLES.get(key(part)) != "time"]
    name = name or parts[at + 1 :]
    is_field = name and (
        key(name[0]) in WORDS["of"] or (len(name[0]) > 1 and _ROLES.get(key(name[0])) in _FIELD_ROLES)
    )
    return None if is_field else " ".join(name) or None


def is_numbered_station(text: str) -> bool:
    """Such as Station 3, WS3 or 工位3."""
    parts = words(text)
    if len(parts) == 2 and len(parts[1]) == 1 and parts[0] in _STATION_WORDS:
        return True
    numbered = re.fullmatch(r"(\D+)\d+|\d+(\D+)", "".join(parts))
    return numbered is not None and numbered[2] != "st" and (numbered[1] or numbered[2]) in _STATION_WORDS


def is_station_heading(*cells: str) -> bool:
    """Whether a row has only a text such as `Station 2: Wiring`. S2 may as well be the id of a task."""
    start = re.split(r"\s*[:–—]\s*|\s+-\s+", cells[0])[0]
    return (
        len(set(cells)) == 1 and (len(key(start)) > 3 or not start.isascii()) and is_numbered_station(start)
    )


def is_numbered_worker(text: str) -> bool:
    """Such as Worker 2 or Operator B."""
    stem = re.sub(r"\d+| .$", "", " ".join(words(without_unit(text))))
    return is_numbered_station(without_unit(text)) and _ROLES.get(key(stem)) == "operator"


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
    is_another_time = any(_PARTS[role].search(" ".join(parts)) for role in ("not_time", "takt"))
    if not is_about_times or re.search(r"\d", text) or is_another_time:
        return None
    if quantity_in(text)[1]:
        return meaning(text).unit
    # Output per hour is no time.
    return None if _period_of_rate(text) else _UNITS.get(parts[-1])


@lru_cache(maxsize=4096)
def total_label(text: str) -> str | None:
    """What stands beside a word for a total, if there is one: nothing in `Total time`, `s1` in `S1 Total`."""
    parts = words(text)
    if text.isascii() and _WORDS_OF_TOTALS.isdisjoint(parts):
        return None
    for size in (2, 1):
        is_first = "".join(parts[:size]) in WORDS["total"]
        if is_first or "".join(parts[-size:]) in WORDS["total"]:
            rest = parts[size:] if is_first else parts[:-size]
            return _subject([part for part in rest if part not in WORDS["of"]] or rest)
    remainder, found = _EAST_ASIAN_TOTAL.subn("", "".join(parts))
    return _subject([remainder]) if found else None


def _subject(rest: list[str]) -> str:
    is_general = meaning(" ".join(rest)).role in ("time", "other_time", "station", "line")
    return "" if is_general else "".join(rest)
