"""Keeps compiled code on disk, so that it is never stale and never fatal.

numba's own cache sees changes to a kernel's own file only, though constants and functions of other files go
into the kernel too. And it raises if its folder cannot be written, or a file in it is cut off.
"""

import inspect
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.serialize import dumps

from lineshare.model.monitor import COMPILING_LOG

_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_ADVICE = "Each start compiles it again, until NUMBA_CACHE_DIR names a folder with room."


def kept_on_disk(kernel: Any, passed_in: Iterable[Callable[..., Any]] = ()) -> Any:
    """A numba dispatcher, with its cache. `passed_in` are functions that it calls but does not import."""
    if not hasattr(kernel, "py_func"):  # NUMBA_DISABLE_JIT
        return kernel
    function = kernel.py_func
    package = Path(inspect.getfile(sys.modules[function.__module__.partition(".")[0]])).parent
    stamp = tuple(_stamp(Path(inspect.getfile(each)), package) for each in (function, *passed_in))
    try:
        kernel._cache = _Cache(function, stamp)
    except RuntimeError:
        kernel._cache = _Nowhere()
    return kernel


@cache
def _stamp(file: Path, package: Path) -> bytes:
    """Of the file, and all of the package that it imports, however indirectly."""
    digests, pending = dict[Path, bytes](), [file]
    while pending:
        if (path := pending.pop()) not in digests:
            digests[path], imported = _read(path, package)
            pending += imported
    return sha256(b"".join(sorted(digests.values()))).digest()


@cache
def _read(file: Path, package: Path) -> tuple[bytes, list[Path]]:
    source, modules = file.read_bytes(), set[str]()
    for origin, names in _IMPORT.findall(source.decode()):
        modules |= {origin, *(f"{origin}.{name}".lstrip(".") for name in re.findall(r"[\w.]+", names))}
    own = (
        package.parent.joinpath(*name.split(".")) for name in modules if name.startswith(f"{package.name}.")
    )
    files = (file for path in own for file in (path.with_suffix(".py"), path / "__init__.py"))
    return sha256(source).digest(), [file for file in files if file.is_file()]


@cache
def _warn(message: str) -> None:
    logging.getLogger(COMPILING_LOG).warning(message)


class _Files(IndexDataCacheFile):
    """An entry says what it was made for. A failed or racing write may have left the wrong one."""

    def save(self, key: Any, data: Any) -> None:
        entry = dumps((self._source_stamp, key, data))
        super().save(key, (sha256(entry).digest(), entry))  # type: ignore[no-untyped-call]

    def load(self, key: Any) -> Any:
        if (found := self._unless_damaged(lambda: self._checked(key))) is None:
            return None
        return found[2] if found[:2] == (self._source_stamp, key) else None

    def _checked(self, key: Any) -> Any:
        if (found := super().load(key)) is None:  # type: ignore[no-untyped-call]
            return None
        checksum, entry = found
        if sha256(entry).digest() != checksum:
            raise ValueError("wrong checksum")
        return pickle.loads(entry)

    def _load_index(self) -> Any:
        return self._unless_damaged(super()._load_index) or {}

    def _unless_damaged(self, read: Callable[[], Any]) -> Any:
        try:
            return read()
        except Exception:  # A broken pickle can raise anything.
            _warn(f"Compiled code in {self._cache_path} cannot be read, so it is compiled again.")
            return None


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any], stamp: object) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, stamp)  # type: ignore[no-untyped-call]
        if (named := os.environ.get("NUMBA_CACHE_DIR")) and not self.cache_path.startswith(named):
            _warn(f"NUMBA_CACHE_DIR names {named}, which cannot be written. Compiled code is kept elsewhere.")

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)  # type: ignore[no-untyped-call]
        except OSError as error:
            _warn(f"Compiled code cannot be kept in {self.cache_path}: {error.strerror}. {_ADVICE}")


class _Nowhere(NullCache):
    def save_overload(self, signature: Any, compiled: Any) -> None:
        _warn(f"Compiled code cannot be kept, as no folder for it can be written. {_ADVICE}")
