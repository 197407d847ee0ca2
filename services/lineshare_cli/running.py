"""Runs a request here or on a service, with a progress bar. Ctrl-C stops it and keeps the best so far."""

import signal
import threading
import time
from concurrent.futures import Future, wait
from types import FrameType
from typing import Any, NamedTuple, Self

import click
from rich.console import Console
from rich.progress import Progress

from lineshare.kinds import Kind
from lineshare.model.errors import Cancelled
from lineshare_cli.client import Client
from lineshare_cli.compiling import show_compiling
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.printable import printable
from lineshare_jobs.records import FINAL_STATUSES
from lineshare_jobs.settings import core_count

_BAR_AFTER_SECONDS = 1.0


class Ending(NamedTuple):
    """A job's result, and whether Ctrl-C cut it short."""

    result: dict[str, Any]
    interrupted: bool
    job_id: str = ""


class _Terminal:
    """The monitor for work that a person watches."""

    threads = core_count()

    def __init__(self, label: str) -> None:
        console = Console(stderr=True)
        self._bar = Progress(console=console, transient=True, disable=not console.is_terminal)
        self._task = self._bar.add_task(label, total=1)
        self._started = time.monotonic()
        self._interrupted = False

    def report(self, fraction: float) -> None:
        self._bar.update(self._task, completed=fraction)

    def should_stop(self) -> bool:
        return self._interrupted

    def show_if_slow(self) -> None:
        if time.monotonic() - self._started > _BAR_AFTER_SECONDS:
            self._bar.start()

    def __enter__(self) -> Self:
        self._usual_handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._usual_handler)
        if self._bar.live.is_started:
            self._bar.stop()

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self._interrupted = True
        # A second Ctrl-C ends the command at once.
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def run_here(kind: Kind, document: dict[str, Any]) -> Ending:
    """Run the job in this process."""
    show_compiling()
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(kind.run(kind.load(document), terminal))
        except BaseException as error:
            outcome.set_exception(error)

    # Signals reach only the main thread, and only while it is not inside a solver.
    with _Terminal(kind.name) as terminal:
        threading.Thread(target=work, daemon=True).start()
        while wait([outcome], timeout=0.2).not_done:
            terminal.show_if_slow()
    try:
        return Ending(kind.dump(outcome.result()), terminal.should_stop())
    except Cancelled:
        raise _nothing_to_show() from None


def run_on_service(kind: Kind, document: dict[str, Any], url: str, key: str | None) -> Ending:
    """Submit the job, and follow it to its end."""
    client, told = Client(url, key), {"turn"}
    with _Terminal(kind.name) as terminal:
        job = client.submit(kind.name, document)
        while job["status"] not in FINAL_STATUSES:
            waiting = job.get("waiting") or {"code": "turn"}
            if waiting["code"] not in told:
                told.add(waiting["code"])
                click.echo(f"The job has not started. {printable(waiting['detail'])}", err=True)
            terminal.report(job["progress"])
            terminal.show_if_slow()
            job = client.cancel(job["id"]) if terminal.should_stop() else client.follow(job["id"])
    if job["status"] == "failed":
        raise Failure(
            Exit.FAILED, f"Job {job['id']} failed: {job['error']['title']}.", [job["error"]["detail"]]
        )
    if job["result"] is None:
        raise _nothing_to_show()
    return Ending(job["result"], job["status"] == "cancelled", job["id"])


def _nothing_to_show() -> Failure:
    return Failure(Exit.INTERRUPTED, "The work was stopped before it had a result.")
