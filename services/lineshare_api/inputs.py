"""Reading a request's body and headers, within the limits."""

import io
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from flask import Response, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_BODY_BYTES
from lineshare_api.problems import Problem

MAX_WAIT_SECONDS = 60
_CHUNK_BYTES = 2**20
_MOST_FORM_PARTS = 60
_IDEMPOTENCY_KEY = re.compile(r"[ -~]{1,255}")
_DISCARD_SECONDS = 5.0
# A refused body has no place in its plant's queue, so all are read at one modest pace.
_DISCARD_PAUSE_SECONDS = 0.01
_discarding = threading.Lock()
# curl sends the second when it is told nothing.
_TYPES_READ_AS_JSON = ("application/json", "application/x-www-form-urlencoded", "")


def check_length(length: int = 0, limit: int = MAX_BODY_BYTES) -> None:
    """Refuses a body that is, or says that it is, past the limit."""
    if max(length, request.content_length or 0) > limit:
        raise Problem(413, f"The body is larger than the limit of {limit // 2**20} MB.")


def body_bytes(limit: int = MAX_BODY_BYTES) -> bytes:
    """The whole body, if it is within the limit."""
    check_length(0, limit)
    if request.headers.get("Content-Encoding", "identity").lower() != "identity":
        raise Problem(415, "Send the body as it is, without a Content-Encoding.")
    body = bytearray()
    try:
        while chunk := request.stream.read(_CHUNK_BYTES):
            body += chunk
            check_length(len(body), limit)
    except OSError:
        raise Problem(400, "The body broke off, or its chunks are malformed.") from None
    return bytes(body)


def discard_unread_body(response: Response) -> Response:
    """After a refusal, read the rest of the body for a while.

    Many clients send it all before they read, and would see a broken connection in place of the answer.
    """
    body, client = request.environ["wsgi.input"], request.environ.get("gunicorn.socket")

    def discard() -> None:
        deadline = time.monotonic() + _DISCARD_SECONDS
        with suppress(OSError):
            if client:
                client.settimeout(_DISCARD_SECONDS)
            while body.read(_CHUNK_BYTES) and time.monotonic() < deadline:
                with _discarding:
                    time.sleep(_DISCARD_PAUSE_SECONDS)

    if response.status_code >= 400:
        response.call_on_close(discard)
    return response


def json_bytes() -> bytes:
    """The body, if its type may hold JSON."""
    if request.mimetype not in _TYPES_READ_AS_JSON and not request.mimetype.endswith("+json"):
        raise Problem(415, "Send the request as application/json.")
    return body_bytes()


def form_type() -> dict[str, str] | None:
    """What `read_form` needs to know; None if the body is no form."""
    return dict(request.mimetype_params) if request.mimetype == "multipart/form-data" else None


def read_form(body: bytes, form_type: dict[str, str]) -> Iterator[tuple[str, bytes, str | None]]:
    """Each part's name and content, and its file's name if it is a file."""
    parser = FormDataParser(lambda **_: io.BytesIO(), silent=False, max_form_parts=_MOST_FORM_PARTS)  # type: ignore[arg-type]
    try:
        _, form, files = parser.parse(io.BytesIO(body), "multipart/form-data", len(body), form_type)
    except RequestEntityTooLarge:
        raise Problem(413, f"The form has more than the limit of {_MOST_FORM_PARTS} parts.") from None
    except (ValueError, LookupError):
        raise Problem(400, "The multipart body is broken.") from None
    yield from ((name, value.encode(errors="replace"), None) for name, value in form.items(multi=True))
    yield from ((name, upload.read(), upload.filename or "") for name, upload in files.items(multi=True))


def add_once(fields: dict[str, Any], name: str, value: Any) -> None:
    """Refuses a field that the query or the form has given already."""
    if name in fields:
        raise InvalidInput([Fault(f"/{name}", "This option is given twice.", "repeated")])
    fields[name] = value


def preferred_wait() -> float:
    """The seconds of `Prefer: wait=SECONDS`. As in RFC 7240, a long wait is cut, and the rest ignored."""
    for preference in re.findall(r'(?:"[^"]*"|[^,;])+', request.headers.get("Prefer", "")):
        name, _, value = preference.partition("=")
        if name.strip().lower() == "wait" and re.fullmatch(
            r"[0-9]+(\.[0-9]+)?", seconds := value.strip(' "')
        ):
            return min(float(seconds), MAX_WAIT_SECONDS)
    return 0.0


def idempotency_key() -> str:
    """The request's key; empty if it has none."""
    key = request.headers.get("Idempotency-Key")
    if key is not None and not _IDEMPOTENCY_KEY.fullmatch(key):
        raise InvalidInput("Idempotency-Key must be 1 to 255 printable ASCII characters.")
    return key or ""
