"""A line's stored records, as one step of work reads and changes them.

The store saves a step's changes only if all that it read is still as it was. So a step is atomic, and steps
at different stations do not wait for each other.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Self, TypeVar

_dumps = json.JSONEncoder(separators=(",", ":")).encode


@dataclass
class Record:
    """Its fields are plain JSON, and have defaults. A record that is all defaults is not stored."""

    @property
    def shelf(self) -> str:
        """The list that it is counted in, if any. A full shelf loses the record that changed longest ago."""
        return ""

    def to_json(self) -> str:
        """Empty if there is nothing to store."""
        blank, own = _blank(type(self)), vars(self)
        changed = {name: own[name] for name, usual in blank.items() if own[name] != usual}
        return _dumps(changed) if changed else ""

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Without any fields that a later release has added."""
        stored = json.loads(text) if text else {}
        return cls(**{name: stored[name] for name in stored.keys() & _blank(cls).keys()})


_blank: Callable[[Any], dict[str, Any]] = cache(lambda kind: vars(kind()))


_Record = TypeVar("_Record", bound=Record)


class Change(NamedTuple):
    """An empty text erases the record."""

    name: str
    text: str
    shelf: str = ""
    shelf_before: str = ""


class Records:
    """`fetch` gives the stored texts of some names, with None for one that is missing."""

    def __init__(self, fetch: Callable[[Sequence[str]], Sequence[str | None]]) -> None:
        self._fetch = fetch
        self._held: dict[str, Record] = {}
        self._shelves: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self.read: dict[str, str] = {}
        """What the step depends on."""
        self.events: list[str] = []
        """To be kept for a fit."""
        self.counts: Counter[tuple[str, ...]] = Counter()
        """For the metrics."""
        self.notice: dict[str, Any] | None = None
        """For the plant's webhook."""

    def prefetch(self, names: Iterable[str]) -> None:
        """Saves a call to the store for each."""
        if missing := [name for name in dict.fromkeys(names) if name not in self.read]:
            self.read.update(zip(missing, (text or "" for text in self._fetch(missing)), strict=True))

    def get(self, name: str, kind: type[_Record]) -> _Record:
        """The record, to be changed in place."""
        held = self._held.get(name)
        if not isinstance(held, kind):
            self.prefetch([name])
            held = self._held[name] = kind.from_json(self.read[name])
            self._shelves[name] = held.shelf
        return held

    def document(self, name: str) -> str:
        """A large text that never changes, so that no step depends on it. Empty if it is missing."""
        return self._fetch([name])[0] or ""

    def put(self, name: str, text: str) -> None:
        """Store a document; or, with an empty text, erase it."""
        self._texts[name] = text

    def erase(self, name: str, kind: type[Record]) -> None:
        """Make the record blank."""
        self.get(name, kind)
        self._held[name] = kind()

    def changes(self) -> list[Change]:
        """What the step has changed."""
        now = (
            Change(name, own.to_json(), own.shelf, self._shelves[name]) for name, own in self._held.items()
        )
        changed = [change for change in now if change.text != self.read[change.name]]
        return [*(Change(*document) for document in self._texts.items()), *changed]
