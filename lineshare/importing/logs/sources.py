"""From a log's bytes to its columns, whatever its format."""

import csv
import gzip
import io
import json
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple
from xml.parsers import expat

import pandas as pd

from lineshare.importing.logs.words import is_known
from lineshare.importing.options import Ambiguous, Options, Reading, refusal
from lineshare.importing.sources.decoding import decode
from lineshare.importing.sources.opening import read_sheets
from lineshare.importing.sources.sheet import as_text, trim
from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_LOG_BYTES, MAX_LOG_ROWS, MAX_UNPACKED_LOG_BYTES

SAMPLE_ROWS = 500
_HEAD_BYTES = 2**18
_HEADER_ROWS = 30
_MOST_FIELDS = 200
_CHUNK_ROWS = 50_000
_AS_TEXT = {
    "dtype": object,
    "index_col": False,
    "skipinitialspace": True,
    "keep_default_na": False,
    "na_values": [""],
}
_SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}


class Source(NamedTuple):
    """A table whose first rows are at hand, and whose columns are read when it is known which are needed."""

    headers: list[str]
    sample: list[list[str]]
    columns: Callable[[Sequence[int]], Any]
    """A data frame of texts or numbers, with those indexes as its labels."""


def open_log(data: bytes, options: Options, reading: Reading) -> Source:
    """The content tells the format."""
    if len(data) > MAX_LOG_BYTES:
        raise _too_large(f"{MAX_LOG_BYTES // 2**20} MB")
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, options, reading)
    start = data[:200].decode(json.detect_encoding(data), "ignore").lstrip("\ufeff \t\r\n")
    is_table = not re.match(r"[<{]|\[\s*[{\]]", start)
    for name in ("sheet", *(() if is_table else ("header_row", "separator"))):
        if name in options:
            raise refusal(f"/{name}", f"The option {name} is not for this kind of file.", "conflict")
    if start.startswith("<"):
        return from_records(_xes_events(data))
    data = _as_utf8(data, options, reading)
    return _text_table(data, options, reading) if is_table else from_records(_json_records(data, reading))


def _too_large(limit: str) -> InvalidInput:
    return refusal(
        "/log", f"The log is larger than the limit of {limit}. Export a shorter period.", "too_large"
    )


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MAX_UNPACKED_LOG_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InvalidInput("The gzip file is damaged or cut short.") from None
    if len(data) > MAX_UNPACKED_LOG_BYTES:
        raise _too_large(f"{MAX_UNPACKED_LOG_BYTES // 2**20} MB unpacked")
    return data


def _as_utf8(data: bytes, options: Options, reading: Reading) -> bytes:
    """A code page is guessed from the first rows that need one, since a guess at all of a log takes long."""
    if (
        "encoding" not in options
        and json.detect_encoding(data).startswith("utf-8")
        and b"\0" not in data[:99]
    ):
        try:
            return data if data.isascii() else data.decode("utf-8-sig").encode()
        except UnicodeDecodeError as error:
            rows = data[max(0, data.rfind(b"\n", 0, error.start)) :][:_HEAD_BYTES]
            decode(rows.rpartition(b"\n")[0] or rows, options, reading)
            options = options | {"encoding": reading.encoding or ""}
    return decode(data, options, reading).lstrip("\ufeff").encode(errors="replace")


def _header_at(rows: Sequence[Sequence[str]], options: Options) -> tuple[int, int]:
    """How many known headers the best row has, and its index."""
    if "header_row" in options:
        if not re.fullmatch("[0-9]{1,3}", options["header_row"]) or int(options["header_row"]) > len(rows):
            raise refusal("/header_row", "This must be the number of one of the first rows, or 0.")
        index = int(options["header_row"]) - 1
        return len(rows[max(0, index)]) if rows else 0, index
    counts = [sum(map(is_known, row[:_MOST_FIELDS])) * (len(row) > 1) for row in rows[:_HEADER_ROWS]]
    # A cell such as Machine 1 looks like a header too, but a row of headers holds no time.
    counts = [
        n * (not re.search(r"\d:\d\d|\d{9}", " ".join(row))) for n, row in zip(counts, rows, strict=False)
    ]
    return (max(counts), counts.index(max(counts))) if any(counts) else (0, -2)


def _table(rows: list[list[str]], index: int, columns: Callable[..., Any], reading: Reading) -> Source:
    filled = [at for at, row in enumerate(rows) if any(row)]
    if not filled:
        raise InvalidInput("The log is empty.")
    if index == -2:
        has_time = re.search(r"\d:\d\d|\d{9}", " ".join(rows[filled[0]]))
        index = -1 if has_time else filled[0]
    reading.header_row, below = index + 1, rows[index + 1 :]
    width = min(_MOST_FIELDS, len(rows[index if index >= 0 else filled[0]]))
    headers = rows[index][:width] if index >= 0 else [""] * width
    sample = [[*row, *[""] * width][:width] for row in below[:SAMPLE_ROWS]]
    return Source(headers, sample, lambda wanted: columns(index + 1, width, list(wanted)))


def _workbook(data: bytes, options: Options, reading: Reading) -> Source:
    sheets = read_sheets(data, True, options, reading)
    if not sheets:
        raise InvalidInput("The log is empty.")
    sheet = max(sheets, key=lambda each: (each.name == reading.sheet, len(each.rows)))
    reading.sheet, rows = sheet.name, [list[str]() for _ in range(sheet.rows[-1].number)]
    for row in sheet.rows:
        rows[row.number - 1] = list(map(as_text, row.cells))

    def columns(first: int, width: int, wanted: list[int]) -> Any:
        return pd.DataFrame([row for row in rows[first:] if row]).reindex(columns=wanted).replace("", None)

    return _table(rows, _header_at(rows, options)[1], columns, reading)


def _text_table(data: bytes, options: Options, reading: Reading) -> Source:
    # A crash leaves a run of zeros in a file, and what is no text has them all over.
    if len(re.findall(b"\0+", data[:_HEAD_BYTES])) > 2:
        raise InvalidInput("The file is no log. CSV, XLSX, JSON lines and XES are read, gzipped or not.")
    data = data.replace(b"\0", b"")
    if (line_count := max(data.count(b"\n"), data.count(b"\r"))) > MAX_LOG_ROWS + _HEADER_ROWS:
        raise _too_large(f"{MAX_LOG_ROWS:,} rows")
    lines = data[:_HEAD_BYTES].splitlines()[: SAMPLE_ROWS + _HEADER_ROWS]
    texts = [line.decode(errors="replace")[:10_000] for line in lines]

    def split(separator: str) -> list[list[str]]:
        rows = (
            csv.reader(
                [text.strip() if separator == " " else text], delimiter=separator, skipinitialspace=True
            )
            for text in texts
        )
        return [list(map(trim, next(row, []))) for row in rows]

    def fit(separator: str) -> tuple[int, int]:
        """Rows with as many cells as the headers, and then the headers that are known."""
        rows = split(separator)
        known, index = _header_at(rows, options)
        width = len(rows[max(0, index)]) if rows else 0
        return (2 * sum(len(row) == width for row in rows) > sum(map(bool, rows))) * (width > 2), known * (
            2 - (separator == " ")
        )

    separator = _SEPARATORS.get(options.get("separator", "")) or max(_SEPARATORS.values(), key=fit)

    def columns(first: int, width: int, wanted: list[int]) -> Any:
        def read(quoting: int) -> Any:
            stream = io.BytesIO(data)
            stream.seek(sum(map(len, data[:_HEAD_BYTES].splitlines(keepends=True)[:first])))
            layout = {
                "sep": r"\s+" if separator == " " else separator,
                "names": range(width),
                "usecols": wanted,
            }
            return pd.read_csv(stream, quoting=quoting, **layout, **_AS_TEXT)

        # A stray quotation mark takes in all rows up to the next one.
        with suppress(ValueError):
            frame = read(csv.QUOTE_MINIMAL)
            if len(frame) + first + 2 >= line_count or not 0 < data.count(b'"') < line_count / 100:
                return frame
        try:
            return read(csv.QUOTE_NONE).apply(lambda cells: cells.str.strip('"'))
        except (ValueError, AttributeError):
            raise Ambiguous("The rows do not fit the headers.", "separator", _SEPARATORS) from None

    rows = split(separator)
    return _table(rows, _header_at(rows, options)[1], columns, reading)


def from_records(records: Iterable[dict[str, Any]]) -> Source:
    """Each key is a column. Those of objects within a record are joined with dots."""
    frames, records = list[Any](), iter(records)
    while chunk := list(islice(records, _CHUNK_ROWS)):
        if len(frames) * _CHUNK_ROWS + len(chunk) > MAX_LOG_ROWS:
            raise _too_large(f"{MAX_LOG_ROWS:,} rows")
        if any(isinstance(value, dict) for value in chunk[0].values()):
            chunk = [dict(_flat(record)) for record in chunk]
        if len(set().union(*chunk, *(frame.columns for frame in frames))) > _MOST_FIELDS:
            raise _too_large(f"{_MOST_FIELDS} fields")
        frames.append(pd.DataFrame(chunk, dtype=object).astype("string").astype("category"))
    if not frames:
        raise InvalidInput("The log is empty.")
    headers = list(dict.fromkeys(name for frame in frames for name in frame.columns))

    def columns(wanted: Sequence[int]) -> Any:
        names = [headers[index] for index in wanted]
        parts = (frame.reindex(columns=names).astype(object) for frame in frames)
        return pd.concat(parts, ignore_index=True).set_axis(list(wanted), axis=1).replace("", None)

    sample = frames[0][:SAMPLE_ROWS].reindex(columns=headers).astype(object).fillna("")
    return Source(
        [str(name).encode(errors="replace").decode() for name in headers], sample.to_numpy().tolist(), columns
    )


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 3:
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _json_records(data: bytes, reading: Reading) -> Iterator[dict[str, Any]]:
    """An object on each line; or one list of objects, which may stand in an object."""
    if data.count(b"{") > 4 * MAX_LOG_ROWS:
        raise _too_large(f"{MAX_LOG_ROWS:,} rows")
    records: Iterable[Any] = _json_lines(data, reading)
    with suppress(ValueError, RecursionError):
        whole = json.loads(data) if not re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", data[:_HEAD_BYTES]) else None
        lists = [
            each
            for each in (whole.values() if isinstance(whole, dict) else [whole])
            if isinstance(each, list)
        ]
        records = sorted(lists, key=len)[-1] if lists else records
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InvalidInput(f"Event {number:,} of the log is no JSON object.")
        yield record


def _json_lines(data: bytes, reading: Reading) -> Iterator[Any]:
    for number, line in enumerate(io.BytesIO(data), 1):
        try:
            yield from [json.loads(line.decode())] if line.strip() else []
        except (ValueError, RecursionError):
            if number == 1 or line.endswith(b"\n"):
                raise InvalidInput(f"Line {number:,} of the log is not JSON.") from None
            reading.warnings.append("The last line is cut short, and was left out.")


def _xes_events(data: bytes) -> Iterator[dict[str, str]]:
    """Each event with its own attributes, and those of its trace under `case:`."""
    parser, path, ready = expat.ParserCreate(), [""], list[dict[str, str]]()
    trace, events = dict[str, str](), list[dict[str, str]]()

    def opened(name: str, attributes: dict[str, str]) -> None:
        if (name := name.rpartition(":")[2]) == "event":
            events.append({})
        elif path[-1] == "event" and "key" in attributes:
            events[-1][attributes["key"]] = attributes.get("value", "")
        elif path[-1] == "trace" and "key" in attributes:
            trace[f"case:{attributes['key']}"] = attributes.get("value", "")
        elif len(path) == 1 and name != "log":
            raise InvalidInput("The file is XML or HTML, but not XES.")
        path.append(name)

    def closed(name: str) -> None:
        if path.pop() in ("trace", "log") and "event" not in path:
            ready.extend(trace | event for event in events)
            trace.clear()
            events.clear()

    def refuse(*_: Any) -> None:
        raise InvalidInput("An XES log must not declare entities.")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = opened, closed, refuse
    try:
        for start in range(0, len(data), _HEAD_BYTES):
            parser.Parse(data[start : start + _HEAD_BYTES], start + _HEAD_BYTES >= len(data))
            yield from ready
            ready.clear()
    except (expat.ExpatError, LookupError) as error:
        raise InvalidInput(f"The XES file is damaged: {error}.") from None
