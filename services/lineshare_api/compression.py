"""Compresses large answers for clients that ask."""

import gzip

from flask import Response, request

_LEAST_BYTES = 4096
# Takes a third of the time of the usual level 6, and JSON comes out only a little larger.
_LEVEL = 3


def compress(response: Response) -> Response:
    """With `Accept-Encoding: gzip`, a large text or JSON answer is sent compressed."""
    is_text = response.is_json or (response.mimetype or "").startswith("text/")
    if not is_text or response.status_code in (206, 304) or (response.content_length or 0) < _LEAST_BYTES:
        return response
    response.vary.add("Accept-Encoding")
    accepted = request.accept_encodings
    if accepted["gzip"] and accepted["gzip"] >= accepted["identity"] and not response.content_encoding:
        # A static file is otherwise handed to the server unread, and its tag is that of the plain bytes.
        response.direct_passthrough = False
        if tag := response.get_etag()[0]:
            response.set_etag(tag, weak=True)
        response.set_data(gzip.compress(response.get_data(), _LEVEL, mtime=0))
        response.content_encoding = "gzip"
    return response
