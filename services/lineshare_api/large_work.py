"""Routes hand work that may be long to a helper process, a plant's one at a time."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from flask import request

from lineshare_api import inputs
from lineshare_api.door import busy, within
from lineshare_api.service import service, ticket

_Answer = TypeVar("_Answer")

SMALL_BODY_BYTES = 32 * 1024


@contextmanager
def admitted() -> Iterator[None]:
    """Wraps the reading of a large input and the work on it, so that few are in memory at a time."""
    with ticket().standing_aside(), within(ticket().queue.bodies[_group()]):
        yield


def by_helper(function: Callable[..., _Answer], *arguments: Any) -> _Answer:
    """The function's answer. It has no request and no service, and its arguments are pickled."""
    with within(ticket().queue.helpers[_group()]):
        if not _is_wanted():
            raise busy("The client has gone.")
        return service().helpers.call(partial(function, *arguments), _is_wanted)


def on_json_body(function: Callable[..., _Answer], *arguments: Any) -> _Answer:
    """`function(body, *arguments)`, by a helper unless the body is small."""
    if request.content_length is not None and request.content_length <= SMALL_BODY_BYTES:
        with ticket().standing_aside():
            body = inputs.json_bytes()
        return function(body, *arguments)
    inputs.check_length()
    with admitted():
        return by_helper(function, inputs.json_bytes(), *arguments)


def _group() -> str:
    """Reading a log takes long, so it holds up no other submit."""
    return "logs" if request.endpoint == "jobs.fit" else request.blueprint or ""


def _is_wanted() -> bool:
    """A job is wanted even if its sender does not wait for the answer."""
    client = request.environ.get("gunicorn.socket")
    if client is None or request.blueprint == "jobs":
        return True
    try:
        return bool(client.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT))
    except OSError as error:
        return isinstance(error, BlockingIOError)
