"""Figures as they read in a sentence."""

from collections.abc import Sequence
from math import floor, log10

from lineshare.model.line import Line, Task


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


def task_label(task: Task) -> str:
    """Its name and id. An id that starts with a figure says what it is, or it would read as an amount."""
    own = f"task {task.id}" if task_mark(task) != task.id else task.id
    return f"{task.name} ({own})" if task.name else own


def task_mark(task: Task) -> str:
    """Its id where there is no room for a word, or no telling the language."""
    return f"#{task.id}" if task.id.lstrip("+-.$€")[:1].isdecimal() else task.id


def station_label(name: str, numbered: str = "station {id}") -> str:
    """A name that is just a number says what it is."""
    return numbered.format(id=name) if name.replace(".", "").isdecimal() else name


def with_margin(mean: float, margin: float) -> str:
    """A mean ± its margin, to the digits that the margin bears, and at most four that count."""
    most = max(0, 3 - floor(log10(abs(mean) or margin or 1)))
    if margin < 0.5 * 10**-most:
        return f"{mean:,.{most}f}".rstrip("0").rstrip(".") if most else f"{mean:,.0f}"
    decimals = min(most, max(0, 1 - floor(log10(margin))))
    return f"{mean:,.{decimals}f} ± {margin:,.{decimals}f}"


def machines(count: int, kind: str) -> str:
    """A kind of equipment, with its count if there are several."""
    return kind if count == 1 else f"{count:,} × {kind}"
