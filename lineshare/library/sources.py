"""Where a program's line can come from."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump
from lineshare.importing.files import UserFile, as_request, read_file
from lineshare.importing.options import Ambiguous, RefusedTable
from lineshare.library.frames import Frame, as_workbook
from lineshare.model.errors import InvalidInput
from lineshare.model.limits import MAX_LOG_BYTES
from lineshare.model.line import Line


@runtime_checkable
class Readable(Protocol):
    """An open file, of text or of bytes."""

    def read(self) -> str | bytes:
        """All that is left of it."""


Source = str | os.PathLike[str] | Readable | Frame | Mapping[str, Any]
LineLike = Line | Source
LogLike = str | os.PathLike[str] | Readable | Frame | bytes | Sequence[Mapping[str, Any]]
Option = str | int | Sequence[str | float] | None


def read_line(source: Source, *, mapping: Mapping[str, Any] | None = None, **options: Option) -> Line:
    """Read and check a line: from a path, an open file, a data frame or its JSON form.

    Raises `InvalidInput` with every fault. `options` are those of a table's import, such as `sheet` and
    `time_unit`; one that lists columns or rows takes a list too. They edit the `mapping`, if one is given.
    What was assumed or left out, and a takt that the file states, is in the line's `warnings`.
    """
    return _open(source, _as_text(options), mapping).line()


def propose_mapping(source: Source, **options: Option) -> dict[str, Any]:
    """What `read_line` makes of a table, as far as it gets: a mapping to correct and to keep."""
    try:
        reading = _open(source, _as_text(options)).reading
    except RefusedTable as error:
        if error.mapping is None:
            raise
        return error.mapping
    if reading is None:
        raise InvalidInput("Only a table has a mapping.")
    return reading.mapping


def _as_text(options: dict[str, Option]) -> dict[str, str]:
    return {
        name: ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for name, value in options.items()
        if value is not None
    }


def request_in(source: LineLike) -> tuple[dict[str, Any], tuple[str, ...] | None]:
    """The JSON form of the source's request, and the warnings of a line that has been read already."""
    if isinstance(source, Line):
        return {"line": dump(LineSchema, source)}, source.warnings
    try:
        opened = _open(source, {})
    except Ambiguous as error:
        error.add_note(
            f"read_line takes that option: pass read_line(source, {error.option}=...) as the line."
        )
        raise
    return opened.request, opened.checked_line.warnings if opened.checked_line else None


def log_in(source: LogLike) -> dict[str, Any]:
    """As the field of a fit's request."""
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return {"log": file.read(MAX_LOG_BYTES + 1)}
    if isinstance(source, Frame):
        frame: Any = source
        return {
            "log": frame.write_csv()
            if hasattr(frame, "write_csv")
            else frame.to_csv(index=any(frame.index.names))
        }
    if isinstance(source, Readable | bytes):
        return {"log": source if isinstance(source, bytes) else source.read()}
    return {"events": list(source)}


def _open(source: Source, options: dict[str, str], mapping: Any = None) -> UserFile:
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source).read_bytes(), Path(source).name, options, mapping)
    # Before files, since a data frame has an attribute for each of its columns.
    if isinstance(source, Frame):
        return read_file(as_workbook(source), "", options, mapping)
    if isinstance(source, Readable):
        content, name = source.read(), getattr(source, "name", None)
        data = content.encode(errors="replace") if isinstance(content, str) else content
        return read_file(data, Path(name).name if isinstance(name, str) else "", options, mapping)
    if names := [*options, *["mapping"] * (mapping is not None)]:
        raise TypeError(f"The options {', '.join(names)} are for files only.")
    return UserFile(as_request(source))
