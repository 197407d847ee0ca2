"""Serves the API with gunicorn."""

import gc
import json
import logging
import os
import shutil
import socket
import tempfile
from typing import Any

from flask import Flask
from gunicorn import glogging, util
from gunicorn.app.base import BaseApplication

from lineshare_api.problem_types import type_of
from lineshare_jobs.settings import Settings

_THREADS_BESIDE_WAITERS = 112


def serve(settings: Settings, listener_fd: int, *, is_open: bool = False, needs_worker: bool = False) -> None:
    """Serve on a listening socket until SIGTERM."""
    # prometheus-client reads this when it is first imported, so the application is imported after it.
    metrics_folder = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="lineshare-metrics-")
    from lineshare_api.app import create_app
    from lineshare_api.service import Service
    from lineshare_api.waiting import SEATS

    service = Service(settings, is_open=is_open, needs_worker=needs_worker)

    def after_fork(worker: Any) -> None:
        service.waiting_room.is_closing = lambda: not worker.alive
        service.start()

    util.write_error = _write_problem
    options = {
        "bind": f"fd://{listener_fd}",
        "workers": settings.api_processes,
        "worker_class": "gthread",
        "threads": SEATS + _THREADS_BESIDE_WAITERS,
        "worker_connections": 2_000,
        # Longer than load balancers keep an idle connection, so that they are the ones to close it.
        "keepalive": 75,
        "limit_request_line": 8190,
        "graceful_timeout": 5,
        "control_socket_disable": True,
        "logger_class": _PlainLogger,
        "post_worker_init": after_fork,
        "on_exit": lambda _: shutil.rmtree(metrics_folder, ignore_errors=True),
    }
    application = _Application(create_app(service), options)
    # Spares every collection the walk over all that was imported.
    gc.freeze()
    application.run()


class _Application(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, options: dict[str, Any]) -> None:
        self._app = app
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


class _PlainLogger(glogging.Logger):  # type: ignore[misc]
    """Leaves the format to the root logger."""

    def setup(self, cfg: Any) -> None:
        self.loglevel = logging.WARNING
        self.error_log.propagate = True

    def warning(self, message: str, *arguments: Any, **options: Any) -> None:
        # gunicorn quotes a malformed header, which may be the one with the key.
        if message.startswith("Invalid request"):
            message, arguments = "A request was not valid HTTP", ()
        super().warning(message, *arguments, **options)


def _write_problem(client: socket.socket, status: int, reason: str, message: str) -> None:
    """Stands in for gunicorn's HTML page for requests that never reach Flask."""
    body = json.dumps(
        {"type": type_of(status), "title": reason, "status": status, "detail": message or reason}
    )
    head = f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\nContent-Type: application/problem+json\r\n"
    util.write_nonblock(client, f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode())
