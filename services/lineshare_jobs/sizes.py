"""Amounts of memory, as people write them."""

import re
from typing import Self

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_SIZE = re.compile(r"(\d{1,15}(?:\.\d+)?) ?([kmgt]?)i?b?", re.IGNORECASE)
# The scripts count in doubles, and print up to 14 digits.
_LARGEST = 10**14 - 1


class Size(int):
    """A number of bytes, which can be read from text such as `500mb`. Units are powers of 1,024."""

    def __new__(cls, amount: int | str) -> Self:
        if isinstance(amount, str):
            parts = _SIZE.fullmatch(amount.strip())
            if parts is None:
                raise ValueError(f"{amount!r} is no size such as 500mb or 2gb.")
            amount = round(float(parts[1]) * _UNITS[parts[2].lower()])
        return super().__new__(cls, min(amount, _LARGEST))


def size_in_words(amount: int) -> str:
    """Such as `900 bytes` or `1.5 MB`."""
    for unit, size in reversed(_UNITS.items()):
        if unit and amount >= size:
            return f"{amount / size:,.1f}".removesuffix(".0") + f" {unit.upper()}B"
    return f"{amount:,} bytes"
