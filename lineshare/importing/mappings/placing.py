"""Finding a mapping's columns and rows in a file that may have changed since the mapping was made."""

from collections.abc import Callable

from lineshare.importing.mappings.mapping import GUESS, Mapping, Stated
from lineshare.importing.options import NO_COLUMN, Options, quoted
from lineshare.importing.sources.sheet import Cell, Row, as_text, column_letter, shown
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import Fault, InvalidInput

_MOST_WORDS, _ROWS_SEARCHED = 3, 200


def place_columns(
    mapping: Mapping, headers: dict[int, str], warn: Callable[[str], None]
) -> dict[int, Stated]:
    """By index, for a table that has these headers."""
    by_letter = {column_letter(index): index for index in headers}
    by_header = {header: index for index, header in headers.items()}
    placed, moved, faults = {}, [], []
    for at, stated in enumerate(mapping.columns):
        index = (
            by_letter.get(stated.column.upper()) if stated.header is None else by_header.get(stated.header)
        )
        name = quoted([stated.header or stated.column])
        if index in placed:
            faults.append(Fault(f"/mapping/columns/{at}", f"The mapping lists the column {name} twice."))
        elif index is not None:
            placed[index] = stated
            moved += [headers[index]] * (stated.column.upper() not in ("", column_letter(index)))
        elif stated.role not in (NO_COLUMN, GUESS):
            detail = f"The columns have changed: the mapping reads {name} as {stated.role}, but the table has"
            faults.append(
                Fault(f"/mapping/columns/{at}", f"{detail} only {quoted(headers.values())}.", "changed")
            )
    if faults:
        raise InvalidInput(faults)
    if moved:
        warn(f"These columns have moved, and were found by their headers: {quoted(moved)}.")
    if mapping.is_complete and (new := [index for index in headers if index not in placed]):
        warn(f"These columns are not in the mapping, and were not read: {quoted(headers[at] for at in new)}.")
        placed |= {index: Stated(NO_COLUMN) for index in new}
    return {index: stated for index, stated in placed.items() if stated.role != GUESS}


def place_header(mapping: Mapping, rows: list[Row], options: Options, warn: Callable[[str], None]) -> Options:
    """With the row that now holds the headers."""
    wanted = {each.header for each in mapping.columns if each.header and each.role not in (NO_COLUMN, GUESS)}
    found = [str(row.number) for row in rows[:_ROWS_SEARCHED] if wanted <= set(map(as_text, row.cells))]
    stated = options.get("header_row", "0")
    if "header_row" not in mapping.movable or not (wanted and found) or stated in ("0", *found):
        return options
    warn(f"The headers have moved from row {stated} to row {found[0]}.")
    return options | {"header_row": found[0]}


def _word(cell: Cell) -> str:
    return as_text(cell)[:80].replace("|", "/")


def words_of(row: Row) -> str:
    """What stays of a row when its figures change."""
    texts = [_word(cell) for cell in row.cells if cell != ""]
    return " | ".join(([t for t in texts if not is_figure(t)] or texts)[:_MOST_WORDS])


def place_rows(mapping: Mapping, rows: list[Row], warn: Callable[[str], None]) -> Options:
    """As the options skip_rows and keep_rows."""
    by_text: dict[str, set[int]] = {}
    for row in rows if mapping.rows else ():
        for cell in row.cells:
            by_text.setdefault(_word(cell), set()).add(shown(row.number))
    listed: dict[str, list[int]] = {}
    for stated in mapping.rows:
        number, text = stated["row"], stated.get("text")
        found = set.intersection(*(by_text.get(part, set()) for part in (text or "").split(" | ")))
        if text and number not in found:
            if len(found) != 1:
                warn(f"The mapping names the row {quoted([text])}; the table has {len(found):,} such rows.")
                continue
            (number,) = found
        listed.setdefault("keep_rows" if stated["role"] == "task" else "skip_rows", []).append(number)
    return {name: ",".join(map(str, numbers)) for name, numbers in listed.items()}
