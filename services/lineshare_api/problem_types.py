"""The kinds of problem. A name is part of an error's `type`, so it never changes."""

from typing import NamedTuple

PATH = "/docs/problems/"


class ProblemType(NamedTuple):
    """The first of a status is that of any error which names none."""

    status: int
    meaning: str
    advice: str


PROBLEM_TYPES = {
    "malformed": ProblemType(400, "The JSON or the HTTP is broken.", "Mend what the detail names."),
    "no-key": ProblemType(401, "The key is missing, unknown or revoked.", "Ask the operator for a key."),
    "not-from-this-host": ProblemType(
        403,
        "The service runs without keys, and the request came through a proxy or from another site.",
        "Call it on the loopback address, or start it with keys.",
    ),
    "read-only-key": ProblemType(403, "This key may only read.", "Use a key that may write."),
    "floor-key": ProblemType(403, "This key is only for the stations of one line.", "Use the plant's key."),
    "not-found": ProblemType(
        404,
        "There is no such route, or the plant has no such job, line or unit.",
        "Check the id. A job expires unless it is kept.",
    ),
    "wrong-method": ProblemType(405, "The route does not take this method.", "Use one that Allow lists."),
    "no-result": ProblemType(
        409, "The job has no result to report.", "Wait for it to end, or read its error."
    ),
    "no-operation": ProblemType(
        409,
        "No design is at work on the line.",
        "Do the task at this station. PUT /operation starts a design.",
    ),
    "outdated": ProblemType(
        412, "Someone else has changed the line.", "Fetch it again, and make your change to that version."
    ),
    "too-large": ProblemType(413, "The body is past its limit.", "Send a smaller one."),
    "wrong-media-type": ProblemType(415, "A body of this type is not read.", "Send what the detail names."),
    "invalid-input": ProblemType(422, "The input has faults.", "Mend each of those that errors lists."),
    "ambiguous-file": ProblemType(
        422, "The file can be read in several ways.", "Send it again with one of the choices as its option."
    ),
    "idempotency-key-reused": ProblemType(
        422, "The Idempotency-Key belongs to another request.", "Use a new key for a new request."
    ),
    "rate-limit": ProblemType(429, "The plant sends too many requests a second.", "Wait for Retry-After."),
    "too-many-jobs": ProblemType(429, "The plant has too many unfinished jobs.", "Wait, or cancel some."),
    "too-many-large-requests": ProblemType(
        429, "The plant has too many requests, or too many large ones, under way.", "Wait for Retry-After."
    ),
    "storage-quota": ProblemType(
        429,
        "The plant stores all that it may.",
        "Delete jobs or lines, or ask the operator for a larger quota.",
    ),
    "internal": ProblemType(500, "lineshare has a fault.", "Give the operator the request id in the detail."),
    "store-unavailable": ProblemType(
        503, "Redis is down, full or without its replica.", "Try again after Retry-After, with the same key."
    ),
    "starting": ProblemType(503, "The workers are still starting.", "Wait for Retry-After."),
}


def type_of(status: int, kind: str | None = None) -> str:
    """The path of the page that explains it. A rare fault of HTTP counts as malformed."""
    usual = (name for name, each in PROBLEM_TYPES.items() if each.status == status)
    return PATH + (kind or next(usual, "malformed" if status < 500 else "internal"))
