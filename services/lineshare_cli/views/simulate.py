"""A simulation's result for the terminal."""

from typing import Any

from rich.console import Console

from lineshare.simulation.rules import RULES
from lineshare_cli.views.common import figure, plain, print_table, print_warnings

Json = dict[str, Any]
_MOST_STATIONS = 60


def show(console: Console, request: Json, result: Json) -> None:
    """Print every run, then the stations of the fastest."""
    unit = request["line"].get("time_unit", "s")
    print_heading(console, request, result)
    print_table(
        console,
        ["Rule", ">Buffer", f">Cycle time ({unit})", ">Change", ">Units/h", ">WIP", f">Flow ({unit})"],
        map(_run_row, result["runs"]),
    )
    best = min(result["runs"], key=lambda run: run["cycle_time"]["mean"])
    console.print(plain(f"The fastest run: {best['rule']}, buffer {_buffer(best)}", "bold"))
    print_stations(console, best)
    console.print(
        plain(f"With unlimited buffers the plan gives {figure(result['plan']['cycle_time'])} {unit}.")
    )
    console.print(plain(result["explanation"]))
    print_warnings(console, result["warnings"])


def print_heading(console: Console, request: Json, result: Json) -> None:
    """Print the line's name and how it was simulated."""
    console.print(plain(request["line"].get("name") or "Line", "bold"))
    console.print(
        plain(
            f"{result['replications']:,} × {result['units']:,} units; {result['distribution']} times, "
            f"cv {result['cv']:g}; seed {result['seed']}; ± gives the 95% interval.",
            "dim",
        )
    )


def print_stations(console: Console, run: Json) -> None:
    """Print how each station of a run spent its time, and its instruction."""
    buffers = ["unlimited" if size is None else str(size) for size in run["buffers"]]
    stations = run["stations"][:_MOST_STATIONS]
    print_table(
        console,
        ["Station", ">Busy", ">Blocked", ">Starved", ">Share kept", ">Buffer after"],
        (
            [station["id"], *(f"{station[key]:.1%}" for key in ("busy", "blocked", "starved", "share")), size]
            for station, size in zip(stations, [*buffers, ""], strict=False)
        ),
    )
    for station in stations:
        console.print(plain(f"{station['id']}: ", "bold") + plain(station["instruction"]))
    if left_out := len(run["stations"]) - len(stations):
        console.print(plain(f"{left_out:,} stations are left out; --json gives them all.", "dim"))
    console.print()


def with_margin(estimate: Json) -> str:
    """A mean ± the half width of its interval."""
    margin = estimate["high"] - estimate["mean"]
    if margin <= 1e-9 * estimate["mean"]:
        return figure(estimate["mean"])
    return f"{figure(estimate['mean'])} ± {figure(float(f'{margin:.2g}'))}"


def mean_or_growth(estimate: Json | None) -> str:
    """An estimate's mean, or a word for a figure that has none."""
    return "grows" if estimate is None else figure(estimate["mean"])


def _buffer(run: Json) -> str:
    # A newer service may know rules that this command does not.
    if (rule := RULES.get(run["rule"])) and not rule.has_buffers:
        # The size is that of the run which it is compared with.
        return (
            "none" if run["buffer"] is None or not run["cycle_time_change"] else f"none, vs {run['buffer']}"
        )
    if run["buffer"] is not None:
        return str(run["buffer"])
    return "unlimited" if set(run["buffers"]) == {None} else "own"


def _run_row(run: Json) -> list[str]:
    change = run["cycle_time_change"]
    before = change and run["cycle_time"]["mean"] - change["mean"]
    return [
        run["rule"],
        _buffer(run),
        with_margin(run["cycle_time"]),
        f"{change['mean'] / before:+.1%}" if before else "–",
        *(mean_or_growth(run[key]) for key in ("throughput_per_hour", "wip", "flow_time")),
    ]
