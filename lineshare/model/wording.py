"""Figures as they read in a sentence."""

from collections.abc import Sequence

from lineshare.model.line import Line


def amount(value: float) -> str:
    """A figure with as many digits as a reader needs."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.4g}"


def duration(line: Line, time: float) -> str:
    """A time with the line's unit."""
    return f"{amount(time)} {line.time_unit}"


def precise_duration(line: Line, time: float) -> str:
    """For a target and the best that misses it, which must not read as the same figure."""
    return f"{time:,.10g} {line.time_unit}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(phrases: Sequence[str]) -> str:
    """Phrases that may hold commas of their own, as one list."""
    separator = "; " if any("," in phrase for phrase in phrases) else ", "
    if len(phrases) < 3 and separator == ", ":
        return " and ".join(phrases)
    return separator.join([*phrases[:-1], f"and {phrases[-1]}"] if len(phrases) > 1 else phrases)


def machines(count: int, kind: str) -> str:
    """A kind of equipment, with its count if there are several."""
    return kind if count == 1 else f"{count:,} × {kind}"
