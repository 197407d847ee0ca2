"""`demand` and `horizon` in place of a target: the takt time."""

from collections.abc import Iterator, Mapping
from typing import Any

from lineshare.model.errors import Fault
from lineshare.model.limits import MAX_AMOUNT

TAKT_FIELDS = ("cycle_time", "demand", "horizon")


def takt_faults(data: Mapping[str, Any], original: Mapping[str, Any]) -> Iterator[Fault]:
    """`data` holds the fields that loaded, and `original` all that was sent."""
    given = [name for name in ("demand", "horizon") if name in original]
    if given and "cycle_time" in original:
        yield Fault(f"/{given[0]}", "Give either cycle_time, or demand and horizon.", "conflict")
    elif len(given) == 1:
        missing = "horizon" if given == ["demand"] else "demand"
        yield Fault(
            f"/{missing}",
            f"The takt time is horizon over demand, so {given[0]} needs {missing}.",
            "needs_field",
        )
    elif "demand" in data and "horizon" in data and not 0 < _takt(data) <= MAX_AMOUNT:
        yield Fault(
            "/demand", "The takt time, horizon over demand, must be above 0 and at most 1e18.", "conflict"
        )


def with_takt(data: dict[str, Any]) -> dict[str, Any]:
    """The fields of a checked request, with the takt time as its `cycle_time` in place of `demand`."""
    if "demand" not in data:
        return data
    return {**{name: value for name, value in data.items() if name != "demand"}, "cycle_time": _takt(data)}


def target_of(document: Mapping[str, Any]) -> float | None:
    """The target in the JSON form of a checked request, in whichever way it is given."""
    is_takt = "demand" in document and document.get("goal") != "max_profit"
    return _takt(document) if is_takt else document.get("cycle_time")


def _takt(data: Mapping[str, Any]) -> float:
    return float(data["horizon"] / data["demand"]) if data["demand"] else 0.0
