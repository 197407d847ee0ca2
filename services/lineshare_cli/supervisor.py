"""Keeps a set of processes running, and leaves none behind."""

import ctypes
import logging
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from lineshare_jobs.logs import facts

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SET_PARENT_DEATH_SIGNAL = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_HEALTHY_AFTER_SECONDS = 5.0
_LONGEST_PAUSE_SECONDS = 2.0

log = logging.getLogger(__name__)


@dataclass
class Part:
    """One supervised process, and how it is started and stopped."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    inherited_fds: Sequence[int] = ()
    stop_seconds: float = 10.0
    stops_last: bool = False
    orphan_signal: signal.Signals = signal.SIGTERM
    """What the part gets, on Linux, if the supervisor is killed."""
    cause_of_death: Callable[[], str | None] = lambda: None

    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0.0
    pause: float = 0.0
    restart_at: float = 0.0
    kill_at: float = math.inf

    def start(self) -> None:
        """Start the process."""
        # In a session of its own, the part does not see Ctrl-C, and its children can be found by their group.
        self.process = subprocess.Popen(
            self.command,
            env={**os.environ, **self.environment},
            stdin=subprocess.DEVNULL,
            # Logs go to standard error; all that is left is Celery's plain-text chatter.
            stdout=subprocess.DEVNULL,
            pass_fds=self.inherited_fds,
            start_new_session=True,
            preexec_fn=_prctl and (lambda: _prctl(_SET_PARENT_DEATH_SIGNAL, int(self.orphan_signal))),
        )
        self.started_at = time.monotonic()
        log.info("Part started", extra=facts(part=self.name, part_pid=self.process.pid))

    @property
    def is_restarting(self) -> bool:
        """Whether it has been asked to stop, and has not yet."""
        return self.kill_at < math.inf

    def restart(self) -> None:
        """Ask the part to stop. The supervisor kills it if it does not, and starts it again."""
        if self.process is not None:
            self.process.terminate()
            self.kill_at = time.monotonic() + self.stop_seconds

    def clear_away(self) -> None:
        """Kill whatever is left of the part and its children."""
        if self.process is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process, self.kill_at = None, math.inf


class Supervisor:
    """Use it as a context: leaving it stops every part."""

    def __init__(self) -> None:
        self._stop_requested = False
        self._parts: list[Part] = []
        self._looks: list[Callable[[], None]] = []

    def add(self, *parts: Part) -> None:
        """Start these parts, and keep them running."""
        for part in parts:
            self._parts.append(part)
            part.start()

    def keep_calling(self, look: Callable[[], None]) -> None:
        """Call `look` in every round of `run`."""
        self._looks.append(look)

    def run(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Restart parts that die, until the condition holds (True) or a signal asks to stop (False)."""
        while not self._stop_requested:
            if until():
                return True
            for part in self._parts:
                _keep_alive(part)
            for look in self._looks:
                look()
            time.sleep(0.1)
        return False

    def __enter__(self) -> Self:
        for number in _STOP_SIGNALS:
            # Under nohup a hang-up stays ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._request_stop)
        return self

    def __exit__(self, *_: object) -> None:
        for stops_last in (False, True):
            stopping = [(p, p.process) for p in self._parts if p.process and p.stops_last == stops_last]
            began = time.monotonic()
            for _part, process in stopping:
                process.terminate()
            for part, process in stopping:
                while process.poll() is None and time.monotonic() - began < part.stop_seconds:
                    time.sleep(0.02)
                part.clear_away()

    def _request_stop(self, *_: object) -> None:
        self._stop_requested = True


def _keep_alive(part: Part) -> None:
    now = time.monotonic()
    if part.process is None:
        if now >= part.restart_at:
            part.start()
    elif (exit_code := part.process.poll()) is not None or now >= part.kill_at:
        if not part.is_restarting:
            about = facts(part=part.name, exit_code=exit_code, cause=part.cause_of_death())
            log.warning("Part died, and will be restarted", extra=about)
        part.clear_away()
        died_young = now - part.started_at < _HEALTHY_AFTER_SECONDS
        part.pause = min(2 * part.pause + 0.1, _LONGEST_PAUSE_SECONDS) if died_young else 0.0
        part.restart_at = now + part.pause
