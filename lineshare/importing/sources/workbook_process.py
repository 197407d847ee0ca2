"""Reads a workbook from standard input and prints its sheets as JSON. It is run as a script.

A few bytes of workbook can make calamine ask for gigabytes, which aborts its process. So this one is
apart from the caller's, under limits of its own, and imports nothing of lineshare so as to start quickly.
"""

import datetime
import io
import json
import resource
import runpy
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import python_calamine as calamine


class _Refusal(Exception):
    pass


def _check_unpacked_size(data: bytes, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise _Refusal("unpacked")
        # A member that understates its size fails its checksum here.
        if archive.testzip() is not None:
            raise _Refusal("damaged")


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return {"seconds": round(value.total_seconds(), 3)}
    return {"date": value.isoformat()} if isinstance(value, datetime.date) else value


def _read(data: bytes, task: dict[str, Any]) -> dict[str, Any]:
    if data.startswith(b"PK"):
        _check_unpacked_size(data, task["unpacked"])
    book = calamine.load_workbook(io.BytesIO(data))
    listed = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in listed]
    visible = [s.name for s in listed if s.visible == calamine.SheetVisibleEnum.Visible]
    if set(task["with_hidden"]["if"]) <= set(names):
        visible += task["with_hidden"]["then"]
    named = []
    if (wanted := task["sheet"]) is not None:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        named = alike[:1] or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    chosen = [name for name in names if name in named or (name in visible and not task["alone"])]
    sheets, cell_count = [], 0
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        (top, left), (_, right) = sheet.start or (0, 0), sheet.end or (0, 0)
        cell_count += sheet.height * (right + 1)
        if sheet.height > task["rows"] or right >= task["columns"] or cell_count > task["cells"]:
            raise _Refusal("size")
        rows = [
            (number, [""] * left + [value if type(value) in (str, float) else _cell(value) for value in row])
            for number, row in enumerate(sheet.to_python(), top + 1)
            if row.count("") < len(row)
        ]
        sheets.append({"name": name, "rows": rows, "merged": sheet.merged_cell_ranges or []})
    read_marks = runpy.run_path(str(Path(__file__).with_name("workbook_marks.py")))["read_marks"]
    try:
        marks = read_marks(data, chosen)
    except Exception:  # The cells were read, so the caller only warns.
        marks = None
    return {"names": names, "visible": visible, "named": named, "sheets": sheets, "marks": marks}


def _cause(error: BaseException, data: bytes) -> str:
    if isinstance(error, _Refusal):
        return str(error)
    if isinstance(error, calamine.PasswordError) or "EncryptedPackage".encode("utf-16-le") in data:
        return "password"
    # For an ODS file, calamine reports a passed limit as a format that it does not know.
    is_ods = isinstance(error, calamine.CalamineError) and b"opendocument.spreadsheet" in data[:200]
    return "size" if is_ods or isinstance(error, MemoryError) or "limit" in str(error) else "damaged"


def main() -> None:
    """Set the process's limits, read the workbook, and print its sheets or the refusal."""
    task = json.loads(sys.argv[1])
    limits = {
        resource.RLIMIT_AS: task["memory"],
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_CPU: task["seconds"],
    }
    for name, limit in limits.items():
        # macOS refuses a limit on memory, and a lower limit may be in force already.
        with suppress(ValueError, OSError):
            resource.setrlimit(name, (limit, limit))
    data = sys.stdin.buffer.read()
    try:
        answer = json.dumps(_read(data, task))
    except BaseException as error:  # A Rust panic is no Exception.
        answer = json.dumps({"refusal": _cause(error, data)})
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
