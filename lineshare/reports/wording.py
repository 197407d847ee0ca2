"""Figures and terms as a report shows them."""

import math
from typing import Any

from lineshare.model.wording import counted, machines, with_margin
from lineshare.simulation.rules import rule_named

_MOST_EDITS = 30


def figure(value: float, digits: int = 4) -> str:
    """About `digits` significant digits, never in exponent form and never with whole units rounded away."""
    if not value:
        return "0"
    text = f"{value:,.{min(12, max(0, digits - 1 - math.floor(math.log10(abs(value)))))}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def amount(value: float) -> str:
    """A cost or a count, to two decimals from 10 up."""
    return figure(round(value, 2), 15) if abs(value) >= 10 else figure(value)


def percent(part: float) -> str:
    """A part that is neither nothing nor all never reads as 0% or 100%."""
    if 1e-9 < part < 0.0005 or 0.9995 <= part < 1 - 1e-9:
        return "<0.1%" if part < 0.5 else ">99.9%"
    return f"{part:.1%}".replace(".0%", "%")


def estimate(value: dict[str, float] | None) -> str:
    """A mean ± its margin, to the digits that the margin leaves meaningful."""
    if value is None:
        return "grows without end"
    return with_margin(value["mean"], (value["high"] - value["low"]) / 2).replace("-", "−")


def buffers(run: dict[str, Any]) -> str:
    """A run's buffer sizes in a few words."""
    sizes = ["unlimited" if size is None else str(size) for size in run["buffers"]]
    if not rule_named(run["rule"]).has_buffers or not sizes:
        return "none"
    if len(set(sizes)) == 1:
        return sizes[0]
    if len(sizes) <= 8:
        return ", ".join(sizes)
    limited = [size for size in run["buffers"] if size is not None]
    return f"{min(limited)} to {max(limited) if len(limited) == len(sizes) else 'unlimited'}"


def moved_in(move: dict[str, Any]) -> str:
    """Machines that come to a station."""
    return f"{machines(move['count'], move['id'])} from {move['from'] or 'the spare ones'}"


def states_in(runs: list[dict[str, Any]]) -> tuple[str, ...]:
    """How the stations of these runs spent their time; `down` only if any ever stopped."""
    has_stops = any(station.get("down") for run in runs for station in run["stations"])
    return ("busy", *["down"] * has_stops, "blocked", "starved")


def sequence(value: str | list[dict[str, Any]]) -> str:
    """A request's order of models in a few words."""
    if isinstance(value, str):
        return value
    batches = [f"{batch['units']:,.0f} × {batch['model']}" for batch in value[:8]]
    return f"batches of {', '.join(batches)}{', …' if len(value) > 8 else ''}"


def edits(listed: list[dict[str, Any]]) -> str:
    """A request's edits, the fixed ones first."""
    named = sorted(listed, key=lambda edit: edit.get("fixed") is False)[:_MOST_EDITS]
    rest = [f"and {len(listed) - len(named):,} more"] if len(listed) > len(named) else []
    return "; ".join([*map(_edit, named), *rest])


def _edit(edit: dict[str, Any]) -> str:
    if edit.get("operators"):
        return f"{edit['station']} has {counted(int(edit['operators']), 'operator')}"
    places = {"station": "at", "after": "after task", "before": "before task"}
    where = ", ".join(f"{word} {edit[name]}" for name, word in places.items() if edit.get(name) is not None)
    if (share := edit.get("share") or 1) < 1:
        where += f", for {percent(share)} of the units"
    return f"task {edit['task']} {'starts out' if edit.get('fixed') is False else 'is fixed'} {where}"
