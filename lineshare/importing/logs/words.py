"""What a log's headers and events are called. The words are in words.toml."""

import re
import tomllib
from importlib.resources import files

from lineshare.importing.vocabulary import key, words

_DATA = tomllib.loads((files(__package__) / "words.toml").read_text(encoding="utf-8"))
_HEADERS = {role: [key(term) for term in listed.split(",")] for role, listed in _DATA["headers"].items()}
_EVENTS = {key(term): event for event, listed in _DATA["events"].items() for term in listed.split(",")}
_PLACEHOLDERS = {key(term) for term in _DATA["placeholders"].split(",")}
PASSED = "passed"
_TOO_COMMON = ("id", "tag", "part", "to", "from", "type", "line")
"""These count only as a whole header."""
_UNRELATED = 1_000


def rank(header: str, role: str) -> int | None:
    """The lower, the surer that the header means the role; None if it does not."""
    terms, own = _HEADERS[role], words(re.sub("(?<=[a-z])(?=[A-Z])", " ", header))
    if key(header) in terms:
        return terms.index(key(header)) + _UNRELATED * 2 * (key(header) in _TOO_COMMON)
    runs = {"".join(own[first:end]) for first in range(len(own)) for end in range(first + 1, first + 4)}
    return next(
        (_UNRELATED + at for at, term in enumerate(terms) if term in runs and term not in _TOO_COMMON), None
    )


def is_known(header: str) -> bool:
    """Whether the header has any role."""
    return any(rank(header, role) is not None for role in _HEADERS)


def event_named(text: str) -> str | None:
    """Of a dotted name such as CFX.Production.WorkStarted, the last part counts."""
    return _EVENTS.get(key(text.rpartition(".")[2] or text))


def is_placeholder(text: str) -> bool:
    """Whether a scanner writes this where it has read nothing."""
    return key(text) in _PLACEHOLDERS
