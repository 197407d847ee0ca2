"""Which row holds the headers."""

from lineshare.importing.options import Ambiguous, Options
from lineshare.importing.sources.sheet import Row, Sheet, as_text
from lineshare.importing.tables.header import (
    HEADER_SEARCH_ROWS,
    SERIES_KINDS,
    TASK_KINDS,
    TIME_KINDS,
    continues_header,
    counts_up,
    known_headers,
    words_in,
)
from lineshare.importing.tables.values import is_figure
from lineshare.importing.vocabulary import key, meaning


def guess_header_row(sheet: Sheet, options: Options) -> str:
    """As the option header_row, which settles it if it is given."""
    if "header_row" in options:
        return options["header_row"]
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    scores = [_score(row, top[:at][-1:], top[at + 1 : at + 6], options) for at, row in enumerate(top)]
    if max(scores) >= 1:
        return str(top[scores.index(max(scores))].number)
    # Headers in unknown words: the first row of text alone that is as wide as the table.
    filled = [sum(cell != "" for cell in row.cells) for row in top]
    for at, row in enumerate(top):
        is_text = len(words_in(row)) == filled[at] >= max(filled) - (filled[at] > 1)
        if is_text and not _is_like_the_next(row, top[at + 1 :]):
            return str(row.number)
    raise Ambiguous(
        "No row of headers was found. Add one, such as Task, Time, Station; or give 0 as its row "
        "and name the columns by letter, starting with the option time_column.",
        "header_row",
        (),
    )


def likely_header_rows(sheet: Sheet, options: Options) -> list[Row]:
    """Rows near the top that could be headers, the likeliest first."""
    top = sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    rows = [row for row in top if not _figures(row) and len(words_in(row)) > 1]
    return sorted(rows, key=lambda row: (-known_headers(row, options), -len(words_in(row))))


def holds_a_table(sheet: Sheet, options: Options) -> bool:
    """Whether a row near the top of the sheet reads as the headers of a table with times."""
    top = sheet.rows[:-1][:HEADER_SEARCH_ROWS]
    return any(_has_times(row, options) and known_headers(row, options) > 1 for row in top)


def _has_times(row: Row, options: Options) -> bool:
    wanted = key(options.get("time_column", ""))
    kinds = ["time" if key(text) == wanted else meaning(text).role for text in set(words_in(row))]
    # One T1 alone is the id of a task.
    is_series = sum(kind in ("one_model", "observation") for kind in kinds) > 1
    return any(kind in (TIME_KINDS if is_series else ("time", "other_time", "one_station")) for kind in kinds)


def _figures(row: Row) -> int:
    """Headers may count 1, 2, 3: observations, or the tasks of a matrix."""
    words = set(words_in(row))
    figures = [as_text(cell) for cell in row.cells if cell != "" and cell not in words]
    return 0 if counts_up(figures) and row.cells[0] in words else len(figures)


def _is_title(row: Row, below: list[Row], options: Options) -> bool:
    """Labels and their values above the table: the true headers follow before any figure does."""
    texts = list(map(as_text, row.cells))
    for lower in below:
        figures = [as_text(cell) for cell in lower.cells if is_figure(cell)]
        if figures and not counts_up(figures):
            return False
        if continues_header(lower, texts) or words_in(lower) == words_in(row):
            return False
        if known_headers(lower, options) > 1 and any(meaning(t).role in TASK_KINDS for t in words_in(lower)):
            return True
    return False


def _is_like_the_next(row: Row, below: list[Row]) -> bool:
    """A task's row may hold words that pass for headers, such as S1. The next row then has them too."""
    lower = [meaning(as_text(cell)).role for cell in below[0].cells] if below else []
    roles = [meaning(as_text(cell)).role for cell in row.cells]
    pairs = [pair for pair in zip(roles, lower, strict=False) if pair[0] in SERIES_KINDS]
    return bool(pairs) and all(own == other for own, other in pairs) and "time" not in roles


def _score(row: Row, above: list[Row], below: list[Row], options: Options) -> float:
    """Figures count against a row: a title block has them beside its labels, and so has a task."""
    score = known_headers(row, options) + _has_times(row, options) - min(_figures(row), 2) * 0.75
    if score >= 1 and (_is_title(row, below, options) or _is_like_the_next(row, below or above)):
        return 0
    return score + min(len(words_in(row)), 9) / 100
