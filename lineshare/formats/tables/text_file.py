"""CSV, TSV and pasted cells: finding the encoding and the separator."""

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from lineshare.formats.tables.header import HEADER_SEARCH_ROWS, known_headers
from lineshare.formats.tables.options import Ambiguous, Options, Reading, cell_fault
from lineshare.formats.tables.sheet import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, SIZE_LIMITS, Row, Sheet, trim
from lineshare.formats.tables.vocabulary import meaning
from lineshare.model.errors import InvalidInput

_SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|"}
_SAMPLE = 2**16
# Each code page, with the letters that the languages saved in it use. On a tie the first wins.
_WESTERN = "àáâãäçèéêëíîïñóôõöùúûüßœåæøÀÁÂÃÄÇÈÉÊÍÑÓÔÕÖÚÜØ"
_LATIN = {
    "cp1252": _WESTERN,
    "cp1254": "çğıöşüâÇĞİÖŞÜ",
    "cp1250": "áäčďéěíňóôřšťúůýžąćęłńśźżőűöüČŘŠŽŁŚŻ",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_SIGNS = "°ºªµ±×²³½¼€£§–—‘’“”«»…\xa0"
_OTHER = ("gb18030", "cp932", "cp949", "cp950", "euc_jp", "cp1251")
_RULED_LINE = re.compile(r"[-=_+:| ]{3,}")


def read_text_sheet(data: bytes, options: Options, reading: Reading) -> Sheet:
    text = _decode(data, options, reading).lstrip("\ufeff").rstrip("\x1a\x00")
    if re.search("[\x00-\x08]", text):
        raise InvalidInput("The file is not a table: CSV, TSV, XLSX, XLS, ODS, JSON, .alb or .IN2 is needed.")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", text, re.IGNORECASE):
        raise InvalidInput("The file is HTML or XML. Open it in a spreadsheet and save it as XLSX or CSV.")
    separator = _SEPARATORS.get(options.get("separator", ""))
    if declared := re.match(r'"?sep=([^\r\n"])"?(\r\n|\r|\n)', text, re.IGNORECASE):
        text, separator = "\n" + text[declared.end() :], separator or declared[1]
    separator = separator or max(_SEPARATORS.values(), key=lambda s: _fit(text[:_SAMPLE], s, options))
    try:
        return Sheet(list(_rows(text, separator, strict=True)), separator=separator)
    except _BrokenQuotes:
        if separator != "\t":
            raise
        # Spreadsheets put a cell such as "Big" bolt on the clipboard without quoting it.
        return Sheet(list(_rows(text, separator, quoting=csv.QUOTE_NONE)), separator=separator)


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
            if not trim(joined) or _RULED_LINE.fullmatch(joined):
                continue
            count, cell_count = count + 1, cell_count + len(cells)
            if count > MAX_ROWS or cell_count > MAX_CELLS or any(cells[MAX_COLUMNS:]):
                raise InvalidInput(f"The table is larger than the limit of {SIZE_LIMITS}.")
            yield Row(number, [trim(cell) for cell in cells[:MAX_COLUMNS]])
    except csv.Error as error:
        detail = f'a cell is too long, or its quotation mark (") is not closed properly ({error}).'
        raise _BrokenQuotes([cell_fault(number + 1, None, detail)]) from None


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


def _decode(data: bytes, options: Options, reading: Reading) -> str:
    encoding = options.get("encoding") or _unicode_form(data)
    try:
        reading.encoding = codecs.lookup(encoding).name
        if reading.encoding in ("punycode", "idna", "utf-7") or "escape" in reading.encoding:
            raise LookupError
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"Line {line} is not valid {encoding} (byte 0x{error.object[error.start]:02X})."
    except (LookupError, ValueError):
        raise Ambiguous(f"{encoding!r:.60} is no known encoding.", "encoding", [*_LATIN, *_OTHER]) from None
    guess = _code_page(data) if encoding == "utf-8" and "encoding" not in options else None
    if guess is None:
        raise Ambiguous(
            f"{cause} Save the file as UTF-8, or name its encoding.", "encoding", [*_LATIN, *_OTHER]
        )
    reading.encoding = guess
    reading.warnings.append(
        f"The file is not UTF-8, and was read as {guess}. If names look wrong, set the option encoding."
    )
    return data.decode(guess)


def _unicode_form(data: bytes) -> str:
    form = json.detect_encoding(data)
    # With no byte-order mark and an East Asian first letter, UTF-16 shows only in its zero bytes.
    even, odd = (data.rstrip(b"\x00")[start:_SAMPLE:2].count(0) for start in (0, 1))
    if form == "utf-8" and even + odd > min(len(data), _SAMPLE) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return form


def _code_page(data: bytes) -> str | None:
    """Statistics mislead on a few rows, so known headers decide first, and then familiar letters."""
    as_utf8 = data.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * broken:
        return None  # Damaged UTF-8, which any code page would garble.
    samples = {}
    for encoding in (*_LATIN, *_OTHER):
        with suppress(UnicodeDecodeError):
            samples[encoding] = data.decode(encoding)[:_SAMPLE]
    known = {encoding: _known_foreign_words(sample) for encoding, sample in samples.items()}
    best = [encoding for encoding in samples if known[encoding] == max(known.values())]
    if len(best) == 1:
        return best[0]
    familiar = {
        encoding: _familiar_part(samples[encoding], encoding) for encoding in best if encoding in _LATIN
    }
    others = [encoding for encoding in best if encoding in _OTHER]
    if max(familiar.values(), default=0) < 0.8 and others:
        match = from_bytes(data[: _SAMPLE * 16].rpartition(b"\n")[0] or data, cp_isolation=others).best()
        if match is not None and match.encoding in others:
            return match.encoding
    return max(familiar, key=familiar.__getitem__) if any(familiar.values()) else None


def _known_foreign_words(sample: str) -> int:
    cells = {cell.strip('" ') for cell in re.split(r"[,;|\t\r\n]", sample[:4096]) if not cell.isascii()}
    # A garbled letter that reads as punctuation must not pass for a match.
    clean = [cell for cell in cells if all(c.isascii() or c.isalpha() or c in "°（）／　" for c in cell)]
    return sum(meaning(cell).role not in (None, "other_time", "one_station") for cell in clean)


def _familiar_part(sample: str, encoding: str) -> float:
    runs = re.findall("[^\x00-\x7f]+", sample)
    familiar = sum(letter in _LATIN[encoding] + _SIGNS for run in runs if len(run) < 4 for letter in run)
    # A sign or a capital inside a word is the mark of the wrong code page.
    misplaced = len(re.findall("[a-z][À-Þ€£§…“”‘±×µ][a-z]", sample))
    return max(0, familiar - misplaced) / sum(map(len, runs)) if runs else 1.0
