"""Names for the files that the API hands out."""

import unicodedata
from collections.abc import Iterable
from urllib.parse import quote

_MOST_WORDS, _MOST_BYTES = 8, 80
"""Of each name."""


def disposition(how: str, names: Iterable[str | None], ending: str) -> str:
    """A Content-Disposition: the first words of each name before `ending`, and the same in ASCII."""
    full = "-".join([*filter(None, (_words(name or "") for name in names)), ending])
    unaccented = unicodedata.normalize("NFKD", full).encode("ascii", "ignore").decode().lower()
    plain = "-".join(
        filter(None, "".join(c if c.isalnum() or c == "." else "-" for c in unaccented).split("-"))
    )
    return f'{how}; filename="{plain}"' + ("" if plain == full else f"; filename*=UTF-8''{quote(full)}")


def _words(name: str) -> str:
    # Many scripts write vowels as marks, which are no letters.
    spaced = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in name.lower())
    return "-".join(spaced.split()[:_MOST_WORDS]).encode()[:_MOST_BYTES].decode(errors="ignore").rstrip("-")
