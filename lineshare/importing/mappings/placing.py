"""Finding a mapping's columns and rows in a file that may have changed since the mapping was made."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from lineshare.importing import vocabulary
from lineshare.importing.mappings.mapping import COLUMN_ROLES, GUESS, SERIES, MappedColumn, Mapping, option_of
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, listed_mix, quoted, refusal
from lineshare.importing.sources.sheet import Cell, MovedRow, Row, Sheet, as_text, column_letter, shown
from lineshare.importing.tables.framing import framed
from lineshare.importing.tables.header import Header, header_at
from lineshare.importing.tables.table import Column, Layout, RowRole
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import Fault, InvalidInput

ROW_OPTIONS = {"skip_rows": NO_COLUMN, "keep_rows": "task"}
_MOST_WORDS, _ROWS_SEARCHED = 3, 200
_ROLES_BY_OPTION = {option_of(role): role for role in COLUMN_ROLES}
# One column may have two of these roles.
_COMPATIBLE = ({"id", "name", "sequence", "station", "product", "needs"}, {"time", "worker", "observation"})


def place(mapping: Mapping, sheet: Sheet, header_row: str, warnings: list[str]) -> Layout:
    """All that the mapping states, on a sheet that is framed already. Options outrank its lists."""
    header = header_at(sheet, header_row)
    columns = _columns_under(header)
    roles = _roles_by_options(mapping.options, columns)
    taken = {column for own in roles.values() for column in own}
    listed = _place_columns(mapping, columns, warnings)
    for column in (column for column in columns if column in listed and column not in taken):
        role = listed[column].role
        roles.setdefault(NO_COLUMN if option_of(role) in mapping.options else role, []).append(column)
    if mapping.lists_all_columns and len(listed) == len(columns):
        # Or a column of names might be taken for ids in one week, and not in the next.
        roles.setdefault("id", [])
    units = {column: each.unit for column, each in listed.items() if each.unit}
    options = mapping.options | _moved_mix(
        mapping, [listed[c] for c in roles.get("model", ()) if c in listed]
    )
    return Layout(sheet, header, columns, options, roles, _place_rows(mapping, sheet, warnings), units)


def _moved_mix(mapping: Mapping, models: list[MappedColumn]) -> Options:
    """The mapping's demands are in the order that its columns had. `models` are in today's."""
    demands = listed_mix(mapping.options.get("model_mix", ""))
    if "model_mix" not in mapping.movable or len(demands) != len(models) or not all(c.column for c in models):
        return {}
    as_then = dict(zip(sorted(models, key=lambda c: (len(c.column), c.column.upper())), demands, strict=True))
    return {"model_mix": ",".join(as_then[column] for column in models)}


def moved_header_row(mapping: Mapping, sheet: Sheet, warnings: list[str]) -> Options:
    """The option header_row, if the mapping's headers are no longer where it says."""
    wanted = {each.header for each in mapping.columns if each.header and each.role not in (NO_COLUMN, GUESS)}
    if not wanted or "header_row" not in mapping.movable & mapping.options.keys():
        return {}
    stated, rows = mapping.options["header_row"], framed(sheet, mapping.options).rows
    found = [str(row.number) for row in rows[:_ROWS_SEARCHED] if wanted <= set(row.filled)]
    if not found or stated in ("0", *found):
        return {}
    warnings.append(f"The headers have moved from row {stated} to row {found[0]}.")
    return {"header_row": found[0]}


def _columns_under(header: Header) -> list[Column]:
    texts = [" ".join(text.split()) for text in header.texts]
    counts, columns = Counter(texts), []
    filled = {index for row in header.below for index, cell in enumerate(row.cells) if cell != ""}
    for index, text in enumerate(texts):
        if text or index in filled:
            name = text if text and counts[text] == 1 else f"{text} [{column_letter(index)}]".strip()
            columns.append(Column(index, name, vocabulary.meaning(header.texts[index]), index in filled))
    return columns


def _roles_by_options(options: Options, columns: list[Column]) -> dict[str, list[Column]]:
    roles = {
        _ROLES_BY_OPTION[option]: list(_columns_in(text, option, columns))
        for option, text in options.items()
        if option in _ROLES_BY_OPTION
    }
    first_roles: dict[Column, str] = {}
    for role, column in ((role, column) for role, own in roles.items() for column in own):
        other = first_roles.setdefault(column, role)
        if other != role and not any({role, other} <= group for group in _COMPATIBLE):
            both = f"The option {option_of(other)} and the option {option_of(role)} both name"
            raise refusal(f"/{option_of(role)}", f"{both} {quoted(column)}.")
    return roles


def _columns_in(text: str, option: str, columns: list[Column]) -> Iterator[Column]:
    """A series is listed as C,D or C:H. Times and predecessors may be spread out, as in VA+NVA."""
    is_series = _ROLES_BY_OPTION[option] in SERIES
    if (text.lower() == NO_COLUMN and option != "time_column") or (is_series and not text):
        return
    if is_series and re.fullmatch(r"\$?[A-Za-z]+:\$?[A-Za-z]+", text):
        first, last = sorted(_column_called(name, option, columns).index for name in text.split(":"))
        yield from (column for column in columns if first <= column.index <= last)
    elif is_series:
        yield from dict.fromkeys(_column_called(name, option, columns) for name in text.split(","))
    else:
        is_sum = option in ("time_column", "predecessors_column") and text.strip() not in map(str, columns)
        yield from (_column_called(name, option, columns) for name in (text.split("+") if is_sum else [text]))


def _column_called(name: str, option: str, columns: list[Column]) -> Column:
    name = name.strip()
    for matches in (
        [column for column in columns if name == f"${column_letter(column.index)}"],
        [column for column in columns if column.header == name],
        [column for column in columns if vocabulary.key(column.header) == vocabulary.key(name)],
        [column for column in columns if column_letter(column.index) == name.upper()],
        [column for column in columns if column.meaning.term == vocabulary.key(name) != ""],
    ):
        if len(matches) == 1:
            return matches[0]
    raise Ambiguous(f"No single column is called {quoted(name)}.", option, columns)


def _place_columns(
    mapping: Mapping, columns: list[Column], warnings: list[str]
) -> dict[Column, MappedColumn]:
    by_letter = {column_letter(column.index): column for column in columns}
    by_header = {column.header: column for column in columns}
    placed, moved, faults = {}, [], []
    for at, stated in enumerate(mapping.columns):
        column = (
            by_letter.get(stated.column.upper()) if stated.header is None else by_header.get(stated.header)
        )
        name, pointer = quoted(stated.header or stated.column), f"/mapping/columns/{at}"
        if column in placed:
            faults.append(Fault(pointer, f"The mapping lists the column {name} twice.", "repeated"))
        elif column:
            placed[column] = stated
            moved += [column] * (stated.column.upper() not in ("", column_letter(column.index)))
        elif stated.role not in (NO_COLUMN, GUESS):
            detail = f"The columns have changed: the mapping reads {name} as {stated.role}, but the table has"
            faults.append(Fault(pointer, f"{detail} only {quoted(*columns)}.", "changed"))
    if faults:
        raise InvalidInput(faults)
    if moved:
        warnings.append(f"These columns have moved, and were found by their headers: {quoted(*moved)}.")
    if mapping.lists_all_columns and (new := [column for column in columns if column not in placed]):
        warnings.append(f"These columns are not in the mapping, and were not read: {quoted(*new)}.")
        placed |= dict.fromkeys(new, MappedColumn(NO_COLUMN))
    return {column: stated for column, stated in placed.items() if stated.role != GUESS}


def _word(cell: Cell) -> str:
    return as_text(cell)[:80].replace("|", "/")


def words_of(row: Row) -> str:
    """What stays of a row when its figures change."""
    texts = list(map(_word, row.filled))
    return " | ".join(([text for text in texts if not is_figure(text)] or texts)[:_MOST_WORDS])


def _place_rows(mapping: Mapping, sheet: Sheet, warnings: list[str]) -> dict[int, RowRole]:
    by_word, by_number = defaultdict(set), defaultdict(list)
    for row in sheet.rows if mapping.rows else ():
        by_number[shown(row.number)].append(row.number)
        for text in row.filled:
            by_word[_word(text)].add(shown(row.number))
    listed = []
    for stated in mapping.rows:
        with_words = [by_word[word] for word in stated.text.split(" | ")]
        now = stated.row
        if stated.text and not all(now in each for each in with_words):
            if len(found := set.intersection(*with_words)) != 1:
                cause = f"The mapping names the row {quoted(stated.text)}"
                warnings.append(f"{cause}; the table has {len(found):,} such rows.")
                continue
            (now,) = found
        for number in by_number[now]:
            if stated.group in (None, number // MovedRow.STRIDE + 1):
                others = tuple(other + number - stated.row for other in stated.refers_to)
                listed.append((number, RowRole(stated.role, others)))
    for role, spans in row_spans(mapping.options).items():
        named = (row for row in sheet.rows if any(shown(row.number) in span for span in spans))
        listed += [(row.number, RowRole(role)) for row in named] if spans else []
    # A task may go on in a row that is kept.
    parts = {number: each for number, each in listed if each.role == "part"}
    return {n: parts.get(n, each) if each.role == "task" else each for n, each in listed}


def row_spans(options: Options) -> dict[str, list[range]]:
    """By role: the rows that the options list. A row with both roles is refused."""
    spans = {}
    for option, role in ROW_OPTIONS.items():
        listed = options.get(option, "").replace(",", " ").split()
        ends = [re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", each) for each in listed]
        if not all(ends):
            raise Ambiguous("Rows are written as 7,12-15.", option, ())
        spans[role] = [range(int(each[1]), int(each[2] or each[1]) + 1) for each in ends if each]
    for one, other in product(*spans.values()):
        if (both := max(one.start, other.start)) < min(one.stop, other.stop):
            raise refusal(
                "/keep_rows", f"The option skip_rows and the option keep_rows both name row {both}."
            )
    return spans
