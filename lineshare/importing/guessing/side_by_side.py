"""Stations side by side, each with its own columns of tasks and times, restacked as one table."""

import re
from itertools import pairwise

from lineshare.importing.options import Options, quoted
from lineshare.importing.sources.sheet import Cell, MovedRow, Row, Sheet, as_text
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, TASK_KINDS
from lineshare.importing.vocabulary import is_numbered_station, key, meaning

_STATION = "Station"
_TIME_ROLES = ("time", "other_time")
_FIRST_ROLES = (*TASK_KINDS, *_TIME_ROLES, "station", "one_station")
_TAG = re.compile(r"[^\W\d_]+ ?(\d+)")


def restack(sheet: Sheet, options: Options, warnings: list[str]) -> Sheet:
    """The sheet as it is, unless a row repeats one group of headers."""
    stated = options.get("header_row")
    top = [row for row in sheet.rows[:HEADER_SEARCH_ROWS] if stated in (None, str(row.number))]
    header = next((row for row in top if _blocks(row)), None)
    if header is None:
        return sheet
    blocks, at = _blocks(header), sheet.rows.index(header)
    heads = [_untagged(header.cell(index))[0] for index in blocks[0]]
    named = options.get("time_column")
    if (named and key(named) not in map(key, heads)) or _repeat_tasks(sheet.rows[at + 1 :], blocks):
        return sheet
    stacked = Sheet([], sheet.name, sheet.separator and "\t")
    roles = [meaning(head).role for head in heads]
    is_titled, place = False, 0
    for above, band_header, rows in _bands(sheet.rows, at):
        for block in _blocks(band_header):
            title = _title(above, band_header, block)
            is_titled |= bool(title)
            for row in rows:
                if any(cells := [row.cell(index) for index in block][: len(heads)]):
                    moved = MovedRow(place * MovedRow.STRIDE + row.number)
                    stacked.rows.append(Row(moved, [*cells, *[""] * (len(heads) - len(cells))]))
                    _move_marks(sheet, stacked, row.number, moved, block)
                    stacked.merged[moved, len(heads)] = title
            place += 1
    heads = ["Task" if role == "one_station" else head for head, role in zip(heads, roles, strict=True)]
    has_titles = is_titled and "station" not in roles
    if has_titles and stacked.rows:
        # As merged cells, titles make no note look like a task. One must show, to fill the column.
        stacked.rows[0].cells.append(stacked.merged[stacked.rows[0].number, len(heads)] or "-")
    stacked.rows[:0] = [*sheet.rows[:at], Row(header.number, [*heads, *[_STATION] * has_titles])]
    warnings.append(
        f"The groups of columns {quoted(*filter(None, heads))} were read from left to right"
        + (", each as a station." if has_titles else ".")
    )
    return stacked


def _untagged(cell: Cell) -> tuple[str, str]:
    """A header without the station that it names, and that station: S1 task, Time 2."""
    text = as_text(cell)
    if len(text) < 60 and not is_numbered_station(text) and (tag := _TAG.search(text)):
        rest = f"{text[: tag.start()]} {text[tag.end() :]}".strip(" -:_")
        if is_numbered_station(tag[0]) and meaning(rest).role:
            return rest, tag[0]
        if meaning(rest := re.sub(r" ?\d+", "", text)).role:
            return rest, f"{_STATION} {tag[1]}"
    return text, ""


def _blocks(row: Row) -> list[range]:
    """The columns of each group, if the row has several groups alike that each name tasks and times."""
    roles = {at: meaning(_untagged(cell)[0]).role for at, cell in enumerate(row.cells) if _is_word(cell)}
    first = next((role for role in roles.values() if role in _FIRST_ROLES), None)
    starts = [at for at, role in roles.items() if role == first] if first else []
    if len(starts) < 2:
        return []
    width = min(later - earlier for earlier, later in pairwise(starts))
    groups = {tuple(roles.get(at) for at in range(start, start + width)) for start in starts}
    units = {tuple(meaning(as_text(row.cell(at))).unit for at in range(s, s + width)) for s in starts}
    is_alike = len(groups) == len(units) == 1 and all(
        not set(wanted).isdisjoint(*groups) for wanted in (_TIME_ROLES, (*TASK_KINDS, "one_station"))
    )
    return [range(start, start + width) for start in starts] if is_alike else []


def _repeat_tasks(rows: list[Row], blocks: list[range]) -> bool:
    """The same tasks twice are two states of a line, such as before and after."""
    first, second = ([c for row in rows for at in b if _is_word(c := row.cell(at))] for b in blocks[:2])
    return len(first) > 1 and first == second and len(set(first)) > 1


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha()


def _bands(rows: list[Row], start: int) -> list[tuple[Row | None, Row, list[Row]]]:
    """More stations may follow below, under titles and headers of their own."""
    first = _blocks(rows[start])[0]
    heads = [meaning(as_text(rows[start].cell(at))).role for at in first]

    def is_header(row: Row) -> bool:
        return all(isinstance(row.cell(at), str) for at in first) and heads == [
            meaning(as_text(row.cell(at))).role for at in first
        ]

    starts = [start, *(at for at in range(start + 1, len(rows)) if is_header(rows[at]))]
    is_titled = start > 0 and "one_station" not in heads and _has_titles(rows[start - 1], rows[start])
    ends = [*(at - is_titled for at in starts[1:]), len(rows)]
    return [
        (rows[at - 1] if is_titled else None, _as_wide(rows[at], rows[start]), rows[at + 1 : end])
        for at, end in zip(starts, ends, strict=True)
    ]


def _as_wide(header: Row, first: Row) -> Row:
    """The last band may have fewer groups than the first."""
    return Row(header.number, [header.cell(at) or cell for at, cell in enumerate(first.cells)])


def _has_titles(above: Row, header: Row) -> bool:
    return all(any(above.cell(at) != "" for at in block) for block in _blocks(header))


def _title(above: Row | None, header: Row, block: range) -> str:
    if meaning(own := as_text(header.cell(block[0]))).role == "one_station":
        return own
    if not above:
        return _untagged(own)[1]
    return " ".join(as_text(above.cell(at)) for at in block if above.cell(at) != "")


def _move_marks(sheet: Sheet, stacked: Sheet, number: int, moved: int, block: range) -> None:
    if number in sheet.hidden:
        stacked.hidden.add(moved)
    stacked.struck.update((moved, at - block[0]) for at in block if (number, at) in sheet.struck)
