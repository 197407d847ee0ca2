"""CSV, TSV and pasted cells: finding the encoding and the separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from lineshare.importing.options import Options, Reading, cell_fault
from lineshare.importing.sources.decoding import decode
from lineshare.importing.sources.sheet import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, SIZE_LIMITS, Row, Sheet, trim
from lineshare.importing.sources.spaced_text import is_spaced, read_spaced_sheet
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS, known_headers
from lineshare.importing.tables.values import is_figure
from lineshare.model.errors import InvalidInput

_SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|"}
_SAMPLE = 2**16
# A CSV guards a cell against being taken for a formula by an apostrophe before it.
_GUARDED = tuple(f"'{start}" for start in "=+-@＝＋－＠")
_RULED_LINE = re.compile(r"[-=_+:| ]+|```\w*")


def read_text_sheet(data: bytes, options: Options, reading: Reading) -> Sheet:
    """The cells of a text file, whatever its encoding and separator."""
    text = decode(data, options, reading).lstrip("\ufeff").rstrip("\x1a\x00")
    if control := re.search("[\x00-\x08]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InvalidInput(
            f"Line {line} holds the control byte 0x{ord(control[0]):02X}, so the file is damaged or "
            "not a table. CSV, TSV, XLSX, XLS, ODS, JSON, .alb and .IN2 are read."
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", text, re.IGNORECASE):
        raise InvalidInput("The file is HTML or XML. Open it in a spreadsheet and save it as XLSX or CSV.")
    separator = _SEPARATORS.get(options.get("separator", ""))
    if declared := re.match(r'"?sep=([^\r\n"])"?(\r\n|\r|\n)', text, re.IGNORECASE):
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    if separator is None:
        fits = {each: _fit(text[:_SAMPLE], each, options) for each in _SEPARATORS.values()}
        separator = max(fits, key=fits.__getitem__)
        may_be_spaced = fits[separator][0] < 2 and is_spaced(text[:_SAMPLE], options)
        if may_be_spaced or options.get("separator") == "space":
            return read_spaced_sheet(text, options, reading)
    try:
        return Sheet(
            list(_rows(text, separator, strict=True)), None, separator, indents=_indents(text, separator)
        )
    except _BrokenQuotes:
        if separator != "\t":
            raise
        # Spreadsheets put a cell such as "Big" bolt on the clipboard without quoting it.
        return Sheet(list(_rows(text, separator, quoting=csv.QUOTE_NONE)), separator=separator)


def _indents(text: str, separator: str) -> dict[int, int]:
    """Spaces before a word, which the reader of cells drops."""
    indented = re.compile(f'(?:^|{re.escape(separator)})"?( +)[^\\W\\d]')
    lines = enumerate(io.StringIO(text, newline=None), 1)
    return {number: len(found[1]) for number, line in lines if (found := indented.search(line))}


class _BrokenQuotes(InvalidInput):
    pass


def _rows(text: str, separator: str, *, strict: bool = False, quoting: int = 0) -> Iterator[Row]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    if strict:
        lines = io.StringIO(re.sub(f'" +(?={re.escape(separator)}|$)', '"', lines.read(), flags=re.MULTILINE))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict, quoting=quoting)  # type: ignore[arg-type]
    number = count = cell_count = 0
    try:
        for number, cells in enumerate(reader, 1):
            joined = "".join(cells)
            if strict and "\n" in joined and _swallows_rows(cells, separator):
                raise csv.Error("it takes in the next rows")
            if not trim(joined) or _RULED_LINE.fullmatch(joined):
                continue
            count, cell_count = count + 1, cell_count + len(cells)
            if count > MAX_ROWS or cell_count > MAX_CELLS or any(cells[MAX_COLUMNS:]):
                raise InvalidInput(f"The table is larger than the limit of {SIZE_LIMITS}.")
            if separator == "|" and "**" in joined:
                cells = [cell.replace("**", "") for cell in cells]  # Bold, in Markdown.
            if "'" in joined:
                cells = [cell[1:] if cell.startswith(_GUARDED) else cell for cell in cells]
            yield Row(number, [trim(cell) for cell in cells[:MAX_COLUMNS]])
    except csv.Error as error:
        detail = f'a cell is too long, or its quotation mark (") is not closed properly ({error}).'
        raise _BrokenQuotes([cell_fault(number + 1, None, detail)]) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether each line that a quoted cell runs over is a row in itself, as after a stray inch mark."""
    lines = [line.split(separator) for line in separator.join(cells).split("\n")]
    return len(set(map(len, lines))) == 1 and all(any(map(is_figure, line[1:])) for line in lines)


def _fit(sample: str, separator: str, options: Options) -> tuple[int, int]:
    """How well the separator splits the text: by the headers it gives, then by rows of one width."""
    try:
        rows = list(islice(_rows(sample, separator), HEADER_SEARCH_ROWS))
    except InvalidInput:
        return 0, 0
    split = [row for row in rows if len(row.cells) > 1]
    widths = Counter(len(row.cells) for row in split)
    headers = max((known_headers(row, options) for row in split), default=0)
    if not split and separator == "\t":
        # A single column, in which a comma can only be a decimal mark.
        headers = int(
            bool(rows) and not re.search("[,;|]", str(rows[0].cells[0])) and known_headers(rows[0], options)
        )
    return headers, max(widths.values(), default=0)
