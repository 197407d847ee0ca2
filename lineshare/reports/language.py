"""The station cards' fixed sentences: one file for each language, in the folder languages."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lineshare.model.wording import station_label

_STATIONS = ("first", "next", "previous", "station")
_FOLDER = Path(__file__).with_name("languages")
LANGUAGES = tuple(
    sorted((path.stem for path in _FOLDER.glob("*.toml")), key=lambda code: (code != "en", code))
)


@dataclass(frozen=True)
class Language:
    """One of those files."""

    code: str
    name: str
    decimal: str
    thousands: str
    words: dict[str, str]
    rules: dict[str, str]
    """By the name of a rule under which workers move: what every station is told."""

    def say(self, key: str, /, **values: object) -> str:
        """The sentence with its gaps filled."""
        return self.words[key].format(**self.with_stations_named(values))

    def with_stations_named(self, values: Mapping[str, object]) -> dict[str, object]:
        """So that a station called 2 does not read as an amount."""
        return {
            gap: station_label(value, self.words["numbered"])
            if gap in _STATIONS and isinstance(value, str)
            else value
            for gap, value in values.items()
        }

    def number(self, english: str) -> str:
        """A figure with this language's marks."""
        return english.translate({ord("."): self.decimal, ord(","): self.thousands})


@cache
def language(code: str) -> Language:
    """One of `LANGUAGES`."""
    return Language(code, **tomllib.loads((_FOLDER / f"{code}.toml").read_text(encoding="utf-8")))
