"""gunicorn's threaded worker, fitted to clients that are many, idle or slow."""

import resource
import socket
import struct
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from gunicorn import util
from gunicorn.workers import gthread

from lineshare_jobs.connection import MOST_SESSIONS

_MOST_CLIENTS = 2_000
# For Redis, Celery, the helpers and the page's files.
_OTHER_FILES = 3 * MOST_SESSIONS
_SILENT_SECONDS = 30
_IDLE_SECONDS = 0.25


def most_clients() -> int:
    """How many connections one process can hold. Raises the limit on open files as far as that needs."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = _MOST_CLIENTS + _OTHER_FILES
    if 0 <= soft < needed:
        soft = min(hard, needed) if hard >= 0 else needed
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    return min(_MOST_CLIENTS, max(soft // 4, soft - _OTHER_FILES)) if soft >= 0 else _MOST_CLIENTS


class Worker(gthread.ThreadWorker):  # type: ignore[misc]
    """No connection has a thread before it sends a request, and none holds up the loop that accepts them."""

    def init_process(self) -> None:
        """Idle connections need no limit of their own, since they make room for new ones."""
        self.max_keepalived = self.worker_connections
        super().init_process()

    def enqueue_req(self, conn: Any) -> None:
        """A new connection goes to the poller, where gunicorn would put it after 5 s on a thread."""
        if conn.initialized or conn.data_ready or not self.alive:
            super().enqueue_req(conn)
            return
        # Unlike Python's timeouts, these outlast gunicorn's changes of the blocking mode.
        with suppress(OSError):
            for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
                conn.sock.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _SILENT_SECONDS, 0))
        deferred: Future[object] = Future()
        deferred.set_result(gthread._DEFER)
        self.finish_request(conn, deferred)

    def handle(self, conn: Any) -> Any:
        """Closing waits up to 2 s for the client, so it is done on the request's thread."""
        keeps_alive = super().handle(conn)
        if not keeps_alive:
            util.close_graceful(conn.sock)
        return keeps_alive

    def wait_for_and_dispatch_events(self, timeout: float) -> None:
        """At the limit, the connection that has been idle longest makes room for a new one."""
        is_full = self.nr_conns >= self.worker_connections
        super().wait_for_and_dispatch_events(min(timeout, 0.01) if is_full else timeout)
        idle = [queue[0] for queue in (self.pending_conns, self.keepalived_conns) if queue]
        if idle and self.nr_conns >= self.worker_connections:
            oldest = min(idle, key=lambda conn: conn.timeout)
            if time.monotonic() - (oldest.timeout - self.cfg.keepalive) > _IDLE_SECONDS:
                oldest.timeout = 0
