"""A simulation's result for the terminal."""

from collections.abc import Sequence
from typing import Any

from rich.console import Console

from lineshare.reports.wording import states_in
from lineshare.simulation.rules import RULES
from lineshare_cli.views.common import figure, plain, print_table, print_warnings

Json = dict[str, Any]
_MOST_STATIONS = 60


def show(console: Console, request: Json, result: Json) -> None:
    """Print every run, what each rule takes, and then the stations of the fastest."""
    unit = request["line"].get("time_unit", "s")
    sizes = request.get("buffers") or ()
    print_heading(console, request, result)
    print_table(
        console,
        ["Rule", ">Buffer", f">Cycle time ({unit})", ">Change", ">Units/h", ">WIP", f">Flow ({unit})"],
        (_run_row(run, sizes) for run in result["runs"]),
    )
    _print_effort(console, result["runs"])
    _print_equal_wip(console, result.get("equal_wip_runs", []), unit)
    best = min(result["runs"], key=_cycle_time)
    console.print(plain(f"The fastest run: {best['rule']}, buffer {_buffer(best, sizes)}", "bold"))
    print_stations(console, best)
    console.print(
        plain(f"With unlimited buffers the plan gives {figure(result['plan']['cycle_time'])} {unit}.")
    )
    console.print(plain(result["explanation"]))
    print_warnings(console, result["warnings"])


def _print_effort(console: Console, runs: list[Json]) -> None:
    # Results of an older service have no head counts.
    if "heads" not in runs[0]:
        return
    rules = dict.fromkeys(run["rule"] for run in runs)
    fastest = [min((run for run in runs if run["rule"] == rule), key=_cycle_time) for rule in rules]
    console.print(plain("What each rule takes, in its fastest run", "bold"))
    print_table(
        console,
        ["Rule", ">People", ">Units/h each", ">WIP", ">Tasks to learn", ">Their cost"],
        (
            [*_staff_cells(run), f"{run['training']['tasks']:,}", figure(run["training"]["cost"])]
            for run in fastest
        ),
    )


def _print_equal_wip(console: Console, runs: list[Json], unit: str) -> None:
    if runs:
        console.print(plain(f"At equal WIP: at most {runs[0]['wip_limit']:,} units in the line", "bold"))
        print_table(
            console,
            ["Rule", ">People", ">Units/h each", ">WIP", f">Cycle time ({unit})"],
            ([*_staff_cells(run), with_margin(run["cycle_time"])] for run in runs),
        )


def _staff_cells(run: Json) -> list[str]:
    return [
        run["rule"],
        f"{run['heads']:,}",
        *(mean_or_growth(run[key]) for key in ("output_per_head", "wip")),
    ]


def _cycle_time(run: Json) -> float:
    return float(run["cycle_time"]["mean"])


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
    states, loads = states_in([run]), ["load"] * ("load" in stations[0])
    kept = "Own share" if (rule := RULES.get(run["rule"])) and rule.movement else "Share kept"
    print_table(
        console,
        ["Station", *(f">{key.capitalize()}" for key in (*loads, *states)), f">{kept}", ">Buffer after"],
        (
            [
                station["id"],
                *(figure(station[key]) for key in loads),
                *(f"{station[key]:.1%}" for key in (*states, "share")),
                size,
            ]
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


def _buffer(run: Json, sizes: Sequence[int | None]) -> str:
    # A newer service may know rules that this command does not.
    if (rule := RULES.get(run["rule"])) and not rule.has_buffers:
        # The size is that of the run which it is compared with.
        is_compared = run["buffer"] is not None and run["cycle_time_change"] and sizes
        return f"none, vs {run['buffer']}" if is_compared else "none"
    if run["buffer"] is not None:
        return str(run["buffer"])
    return "unlimited" if set(run["buffers"]) == {None} else "own"


def _run_row(run: Json, sizes: Sequence[int | None]) -> list[str]:
    change = run["cycle_time_change"]
    before = change and run["cycle_time"]["mean"] - change["mean"]
    return [
        run["rule"],
        _buffer(run, sizes),
        with_margin(run["cycle_time"]),
        f"{change['mean'] / before:+.1%}" if before else "–",
        *(mean_or_growth(run[key]) for key in ("throughput_per_hour", "wip", "flow_time")),
    ]
