"""Figures as they read in a sentence."""

from lineshare.model.line import Line


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1000 else f"{value:.6g}"


def duration(line: Line, time: float) -> str:
    return f"{amount(time)} {line.time_unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
