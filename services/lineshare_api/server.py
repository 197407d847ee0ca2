"""Serves the API with gunicorn."""

import gc
import json
import logging
import os
import socket
import sys
from itertools import count
from typing import Any

from flask import Flask
from gunicorn import glogging, util
from gunicorn.app.base import BaseApplication

from lineshare_api.app import create_app
from lineshare_api.connections import Worker, most_clients
from lineshare_api.problem_types import type_of
from lineshare_api.service import Service
from lineshare_jobs.settings import Settings

# With the usual 5 ms, one busy thread costs another request that much at each read and write.
_SWITCH_SECONDS = 0.0005
_MEMORY_FOLDER = "/dev/shm"


def serve(settings: Settings, listener_fd: int, *, is_open: bool = False, needs_worker: bool = False) -> None:
    """Serve on a listening socket until SIGTERM."""
    service = Service(settings, is_open=is_open, needs_worker=needs_worker)
    app, clients = create_app(service), most_clients()

    def before_fork(arbiter: Any, worker: Any) -> None:
        taken = {other.row for other in arbiter.WORKERS.values()}
        worker.row = next(row for row in count() if row not in taken)

    def after_fork(worker: Any) -> None:
        app.extensions["tally"].row = worker.row
        service.waiting_room.is_closing = lambda: not worker.alive
        service.start()

    util.write_error = _write_problem
    sys.setswitchinterval(_SWITCH_SECONDS)
    options = {
        "bind": f"fd://{listener_fd}",
        "workers": settings.api_processes,
        "worker_class": Worker,
        # They start when needed. gunicorn wants fewer threads than connections.
        "threads": clients - 1,
        "worker_connections": clients,
        # Each process needs an empty file there, and the temporary folder may be full or gone.
        "worker_tmp_dir": _MEMORY_FOLDER if os.access(_MEMORY_FOLDER, os.W_OK) else None,
        # Longer than load balancers keep an idle connection, so that they are the ones to close it.
        "keepalive": 75,
        "limit_request_line": 8190,
        "graceful_timeout": 5,
        "control_socket_disable": True,
        "logger_class": _PlainLogger,
        "pre_fork": before_fork,
        "post_worker_init": after_fork,
    }
    # Spares every collection the walk over all that was imported.
    gc.freeze()
    _Application(app, options).run()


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
