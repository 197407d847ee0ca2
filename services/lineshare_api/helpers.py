"""Processes that do an API process's large work. A thread could neither be stopped nor share the interpreter.

Run as a module, this is one such process.
"""

import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from lineshare.model.errors import InvalidInput
from lineshare_api.door import busy, within
from lineshare_api.problems import Problem, refusal
from lineshare_jobs.logs import configure_logging

_Answer = TypeVar("_Answer")

MOST_HELPERS = 8
_WORK_SECONDS = 120.0
_IDLE_SECONDS = 600.0
_LOOK_SECONDS = 1.0


class _Helper:
    def __init__(self) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        with theirs:
            level = logging.getLevelName(logging.root.level)
            command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno()), level]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
        self.used_at = time.monotonic()

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.pipe.close()


class Helpers:
    """Each starts when it is first needed, and ends when it has long been idle."""

    def __init__(self) -> None:
        self._places = threading.Semaphore(MOST_HELPERS)
        self._idle: list[_Helper] = []

    def call(self, work: Callable[[], _Answer], is_wanted: Callable[[], bool]) -> _Answer:
        """What `work` returns or raises. It is pickled, so it must be a `partial` of a module's function."""
        with within(self._places):
            helper, deadline = self._take(), time.monotonic() + _WORK_SECONDS
            try:
                helper.pipe.send(work)
                while not helper.pipe.poll(_LOOK_SECONDS):
                    if not is_wanted():
                        raise busy("The client has gone.")
                    if time.monotonic() > deadline:
                        raise InvalidInput(
                            f"This takes more than the service's limit of {_WORK_SECONDS:.0f} s. "
                            "The lineshare command does the same work without a limit."
                        )
                answer: _Answer | Exception = helper.pipe.recv()
            except BaseException:
                helper.end()
                raise
            helper.used_at = time.monotonic()
            self._idle.append(helper)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _take(self) -> _Helper:
        with suppress(IndexError):
            while True:
                helper = self._idle.pop()
                if helper.process.poll() is None and time.monotonic() - helper.used_at < _IDLE_SECONDS - 10:
                    return helper
                helper.end()
        return _Helper()


def _outcome(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except Problem as problem:
        return problem
    except InvalidInput as error:
        return refusal(error)
    except Exception:
        return RuntimeError(traceback.format_exc())


def _serve(descriptor: str, log_level: str) -> None:
    configure_logging(log_level)
    # It ends with its pipe, and so after the requests that a stopping API still answers.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    os.nice(2)
    pipe: Any = Connection(int(descriptor))
    with suppress(EOFError, OSError):
        while pipe.poll(_IDLE_SECONDS):
            pipe.send(_outcome(pipe.recv()))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
