"""Text whose cells are set apart by spaces: in aligned columns, or by one space each."""

import re

from lineshare.importing.options import Options, Reading, cell_fault
from lineshare.importing.sources.sheet import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    SIZE_LIMITS,
    Row,
    Sheet,
    as_text,
    trim,
)
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, known_headers
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import is_numbered_station, meaning, unit_named
from lineshare.model.errors import InvalidInput

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(re.split(r"\r\n|\r|\n", text.replace("\xa0", " ").expandtabs()), 1)
    return [(number, line.rstrip()) for number, line in lines if trim(line).strip("-=_+| ")]


def _words(line: str) -> list[str]:
    """A unit stays with the word before it, and a list in one piece."""
    words: list[str] = []
    for word in _WORD.findall(line):
        if words and (word[0] in "([%" or (words[-1][-1:] in (",", ";") and is_figure(word))):
            words[-1] += f" {word}"
        else:
            words.append(trim(word.strip('"')))
    return words


def _header_at(lines: list[tuple[int, str]], options: Options) -> tuple[int, int]:
    """The place of the likeliest headers, and how many of them are known."""
    known = [known_headers(Row(0, [*_words(line)]), options) for _, line in lines[:HEADER_SEARCH_ROWS]]
    stated = [at for at, (number, _) in enumerate(lines) if str(number) == options.get("header_row")]
    return stated[0] if stated else known.index(max(known)), max(known)


def is_spaced(sample: str, options: Options) -> bool:
    """Whether spaces alone give headers, and figures beside other cells below them."""
    if not (lines := _lines(sample)):
        return False
    at, known = _header_at(lines, options)
    rows = [_words(line) for _, line in lines[at + 1 : at + HEADER_SEARCH_ROWS]]
    split = sum(len(words) > 1 and any(map(is_figure, words)) and not unit_named(words[1]) for words in rows)
    is_bare = not re.search(r"[;|\t]|(?<!\d),|,(?!\d)", sample)
    return (known > 1 or is_bare) and not re.search("[,;|\t]", lines[at][1]) and 2 * split > len(rows)


def read_spaced_sheet(text: str, options: Options, reading: Reading) -> Sheet:
    """Lines above the headers stay whole."""
    lines = _lines(text)
    if not lines:
        return Sheet([], separator=" ")
    at, _ = _header_at(lines, options)
    heads = list(_PHRASE.finditer(lines[at][1]))
    width = len(heads) if len(heads) > 1 else len(_words(lines[at][1]))
    if len(lines) > MAX_ROWS or width > MAX_COLUMNS or width * len(lines) > MAX_CELLS:
        raise InvalidInput(f"The table is larger than the limit of {SIZE_LIMITS}.")
    rows = [Row(number, [trim(line)]) for number, line in lines[:at]]
    headers = [head[0] for head in heads] if len(heads) > 1 else _joined_headers(lines[at:], options)
    rows.append(Row(lines[at][0], [*headers]))
    for number, line in lines[at + 1 :]:
        cells = _aligned(line, heads) if len(heads) > 1 else None
        rows.append(Row(number, [*(cells or _by_words(number, line, headers))]))
    reading.warnings.append("The text was split into cells at its spaces. Check the names and times.")
    return Sheet(rows, separator=" ")


def _joined_headers(lines: list[tuple[int, str]], options: Options) -> list[str]:
    """`Task name` is one header, and `Task Time` two where the rows have a cell for each."""
    headers: list[str] = []
    for word in _words(lines[0][1]):
        last = meaning(headers[-1]).role if headers and options.get("header_row") != "0" else "none"
        both = meaning(f"{headers[-1]} {word}") if last != "none" else None
        own = meaning(word).role
        is_unit = last == "time" and (unit_named(word) or word.casefold() == "in")
        is_qualifier = own == "time" and last in (None, "cycle", "other_time") and len(headers) > 1
        is_one = both and both.role in ("id", "station", "predecessors") and own not in ("station", "time")
        is_one = is_one and (own == "number" or (own == "id" and last != "number") or last is None)
        if both and (
            is_unit or is_one or (is_qualifier and both.role == "time") or (own, last) == ("name", "task")
        ):
            headers[-1] += f" {word}"
        else:
            headers.append(word)
    return headers


def _aligned(line: str, heads: list[re.Match[str]]) -> list[str] | None:
    """Each phrase goes under the header that it overlaps most; `None` if two would share one."""
    phrases = list(_PHRASE.finditer(line))
    if len(phrases) == len(heads):
        return [trim(phrase[0]) for phrase in phrases]
    if len(phrases) == 1 and any(map(is_figure, _words(line)[1:])):
        return None
    cells, at = [""] * len(heads), 0
    for phrase in phrases:
        while at + 1 < len(heads) and _overlap(phrase, heads[at + 1]) > _overlap(phrase, heads[at]):
            at += 1
        if cells[at] or (at + 1 < len(heads) and _overlap(phrase, heads[at + 1]) > 0):
            return None
        cells[at] = trim(phrase[0])
    return cells


def _overlap(one: re.Match[str], other: re.Match[str]) -> int:
    return min(one.end(), other.end()) - max(one.start(), other.start())


def _by_words(number: int, line: str, headers: list[str]) -> list[str]:
    """Words beyond the headers' count belong to the name, or to a list at the row's end."""
    if is_numbered_station(line) and len(line.split()[0]) > 3:
        return [line.strip()]
    words, roles = _words(line), [meaning(as_text(header)).role for header in headers]
    name = next((roles.index(role) for role in ("name", "task") if role in roles), None)
    time = next((at for at, role in enumerate(roles) if role in ("time", "other_time")), None)
    ends_in_list = roles[-1] in ("predecessors", "successors")
    surplus = len(words) - len(headers)
    if name is not None and time is not None and name < time and ends_in_list:
        # The list may be empty or long, so only the time shows where the name ends.
        figures = [at for at in range(time, len(words)) if is_figure(words[at])]
        surplus = figures[0] - time if figures else 0
        if figures and words[figures[0] + 1 :] and not all(map(_is_short, words[figures[0] + 1 :])):
            raise _too_many_words(number)
    if name is not None and surplus > 0 and (not ends_in_list or (time is not None and name < time)):
        words[name : name + surplus + 1] = [" ".join(words[name : name + surplus + 1])]
    if len(words) > len(headers):
        if not ends_in_list:
            raise _too_many_words(number)
        words[len(headers) - 1 :] = [" ".join(words[len(headers) - 1 :])]
    return words


def _is_short(word: str) -> bool:
    return len(word) < 3 or not word.islower()


def _too_many_words(number: int) -> InvalidInput:
    detail = "it has more words than there are headers. Put quotation marks around a value that holds spaces."
    return InvalidInput([cell_fault(number, None, detail)])
