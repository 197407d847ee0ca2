"""Steps that are the sum of the sub-steps below them, and must not be counted again."""

import re
from collections.abc import Iterator
from itertools import accumulate

from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.times import Times
from lineshare.importing.options import quoted
from lineshare.model.errors import name_some

_SUB_NUMBER = re.compile(r"[.,\-/_](?!0+$)\w+|(?<=\d)[a-z]$|(?<=^[A-Z])\d+$")
_NUMBER, _ZERO_DECIMALS = re.compile(r"\d|^.$"), re.compile(r"[.,]0+$")
_BULLETS = "-–•·*>→└├ "
_DEEPEST = 8


def find_steps(table: Proposal, times: Times) -> None:
    """By the first sign of depth that gives any."""
    rows = table.rows
    seconds = [times.peek(row) for row in rows]
    for depths, is_explicit in _depths(table):
        if len(set(depths)) < 2:
            continue
        under = _outline([min(depth, _DEEPEST) for depth in depths])
        totals = list(seconds)
        steps, unequal = {}, []
        details: dict[int, str] = {}
        for at, parts in sorted(under.items(), reverse=True):
            inner = sum(totals[part] or 0 for part in parts)
            is_heading = is_explicit and times.is_blank(rows[at]) and inner
            if is_heading or (_is_sum(seconds[at], inner) and (len(parts) > 1 or is_explicit)):
                steps[rows[at].number], totals[at] = [rows[part].number for part in parts], inner
            elif is_explicit and all(times.is_blank(rows[part]) for part in parts):
                details |= {rows[part].number: "a sub-step with no time of its own" for part in parts}
            elif is_explicit:
                unequal.append(str(rows[at].number))
        if unequal:
            table.warn(
                f"Rows {name_some(unequal[::-1])} look like steps, but are not the sum of the rows "
                "under them, so all were read as tasks. "
                "The option skip_rows leaves out those that count twice."
            )
        reason = "a step, which its sub-steps add up to; the option keep_rows reads it as a task"
        table.leave_out("step", dict.fromkeys(steps, reason), steps)
        table.leave_out("inactive", details)
        if steps or details or unequal:
            return
    _warn_of_sums(table, [time or 0 for time in seconds], times)


def _depths(table: Proposal) -> Iterator[tuple[list[int], bool]]:
    """Each row's depth, in each way that a table may show it, and whether that way can mean nothing else."""
    own_id, name, texts = table.one("id"), table.one("name"), table.texts
    for level in table.of_kind("level"):
        if all(text.isdecimal() and len(text) < 3 for text in texts(level) if text):
            yield [int(text or 0) for text in texts(level)], False
    for column in dict.fromkeys([own_id, *table.headed("id", "number")[:_DEEPEST], name]):
        numbers = [text.partition(" ")[0].rstrip(".") for text in texts(column)]
        stems = {number[: found.start()] for number in numbers for found in _SUB_NUMBER.finditer(number[:40])}
        if stems and (known := stems & {_ZERO_DECIMALS.sub("", n) for n in numbers if _NUMBER.search(n)}):
            yield [_depth_of_number(number, known) for number in numbers], True
    indents = {indent: depth for depth, indent in enumerate(sorted({0, *table.sheet.indents.values()}))}
    yield [indents[table.sheet.indents.get(row.number, 0)] for row in table.rows], False
    yield [len(text) - len(text.lstrip(_BULLETS)) for text in texts(name)], False
    # A step may fill a column that its sub-steps leave blank, or the reverse.
    for column in dict.fromkeys([own_id, *table.headed("task", "process", "name")][:_DEEPEST]):
        filled = list(map(bool, texts(column)))
        yield [int(not each) for each in filled], False
        yield list(map(int, filled)), False


def _depth_of_number(number: str, known: set[str]) -> int:
    """2 for 4.1.3, if the table has 4 and 4.1."""
    return sum(number[: found.start()] in known for found in _SUB_NUMBER.finditer(number[:40]))


def _outline(depths: list[int]) -> dict[int, list[int]]:
    """By position: the positions directly under it."""
    under: dict[int, list[int]] = {}
    open_steps: list[int] = []
    for at, depth in enumerate(depths):
        while open_steps and depths[open_steps[-1]] >= depth:
            open_steps.pop()
        if open_steps:
            under.setdefault(open_steps[-1], []).append(at)
        open_steps.append(at)
    return under


def _is_sum(time: float | None, parts: float) -> bool:
    return bool(time and abs(time - parts) <= 0.011 * time)


def _warn_of_sums(table: Proposal, seconds: list[float], times: Times) -> None:
    """With no sign of depth, sums that cover the whole table may still be chance."""
    place = {round(total, 6): at for at, total in enumerate(accumulate(seconds))}
    totals, steps, at = list(accumulate(seconds)), [], 0
    while at < len(seconds):
        end = place.get(round(totals[at] + seconds[at], 6), at)
        if end < at + 2:
            return
        steps.append(str(table.rows[at].number))
        at = end + 1
    if len(steps) > 1:
        table.warn(
            f"In {quoted(times.sources[0].column)}, each of rows {name_some(steps)} is the sum "
            "of the rows below it. If they are steps, leave them out with the option skip_rows."
        )
