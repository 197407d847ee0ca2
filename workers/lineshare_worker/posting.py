"""One HTTP POST within one deadline."""

import socket
import threading
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from queue import Empty, SimpleQueue

from urllib3 import Retry
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError
from urllib3.util import parse_url


@dataclass(frozen=True)
class Reply:
    """What a receiver answered, or why it did not."""

    status: int = 0
    """0 if none came."""
    retry_after_seconds: float = 0
    error: str = ""

    @property
    def failure(self) -> str | None:
        """Why the notice was not taken; None if it was."""
        return None if 200 <= self.status < 300 else self.error or f"HTTP {self.status}"


class _FinalResponse(HTTPResponse):
    def begin(self) -> None:
        """Skip informational answers such as 103 Early Hints, of which Python knows only 100."""
        super().begin()
        while self.status < 200:
            vars(self)["headers"] = None
            super().begin()


def post(url: str, body: str, headers: Mapping[str, str], seconds: float) -> Reply:
    """Redirects are not followed, and the answer's body is not read.

    A socket's timeout holds for each read alone, and not for looking up a name. So the call gets a thread
    of its own, and its socket is shut at the deadline.
    """
    address = parse_url(url)
    connection_class = HTTPSConnection if address.scheme == "https" else HTTPConnection
    # Without a port, the end of an IPv6 address would be taken for one.
    port = address.port or connection_class.default_port
    connection = connection_class((address.host or "").strip("[]"), port, timeout=seconds)
    connection.response_class = _FinalResponse
    answers: SimpleQueue[Reply] = SimpleQueue()
    too_late = threading.Event()

    def call() -> None:
        try:
            with closing(connection):
                connection.connect()
                if too_late.is_set():
                    return
                connection.request("POST", address.request_uri, body, headers, preload_content=False)
                with connection.getresponse() as response:
                    answers.put(Reply(response.status, _seconds(response.headers.get("Retry-After"))))
        except (HTTPError, HTTPException, OSError, ValueError) as error:
            # The error's text may hold the address, and that may hold a token.
            answers.put(Reply(error=type(error).__name__))

    threading.Thread(target=call, daemon=True).start()
    try:
        return answers.get(timeout=seconds)
    except Empty:
        too_late.set()
        with suppress(OSError):
            if open_socket := connection.sock:
                open_socket.shutdown(socket.SHUT_RDWR)
        return Reply(error=f"No answer within {seconds:g} s")


def _seconds(retry_after: str | None) -> float:
    """From a number of seconds or a date, and at most six hours."""
    with suppress(HTTPError, ValueError, OverflowError):
        return min(Retry().parse_retry_after(retry_after or "0"), 6 * 3600)
    return 0
