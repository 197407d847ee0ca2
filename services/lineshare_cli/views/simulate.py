"""A simulation's result as tables."""

from typing import Any

from rich.console import Console

from lineshare_cli.views.common import figure, plain, print_table, print_warnings

Json = dict[str, Any]


def show(console: Console, request: Json, result: Json) -> None:
    unit = request["line"].get("time_unit", "s")
    console.print(
        plain(
            f"{result['replications']:,} replications of {result['units']:,} units; "
            f"{result['distribution']} times, cv {result['cv']:g}; seed {result['seed']}. "
            f"The plan's steady-state cycle time is {figure(result['plan']['cycle_time'])} {unit}."
        )
    )
    print_table(
        console,
        ["Rule", ">Buffer", f">Cycle time ({unit})", ">Units/hour", ">WIP", f">Flow time ({unit})"],
        map(_run_row, result["runs"]),
    )
    best = min(result["runs"], key=lambda run: run["cycle_time"]["mean"])
    console.print(plain(f"Stations under {best['rule']}, buffer {_buffer(best)}:", "bold"))
    print_stations(console, best)
    print_warnings(console, result["warnings"])


def print_stations(console: Console, run: Json) -> None:
    print_table(
        console,
        ["Station", ">Busy", ">Blocked", ">Starved", ">Share kept"],
        (
            [station["id"], *(f"{station[key]:.1%}" for key in ("busy", "blocked", "starved", "share"))]
            for station in run["stations"]
        ),
    )


def with_margin(estimate: Json) -> str:
    return f"{figure(estimate['mean'])} ± {estimate['high'] - estimate['mean']:.2g}"


def _buffer(run: Json) -> str:
    if run["buffer"] is not None:
        return str(run["buffer"])
    return "unlimited" if set(run["buffers"]) == {None} else "own"


def _run_row(run: Json) -> list[str]:
    return [
        run["rule"],
        _buffer(run),
        with_margin(run["cycle_time"]),
        figure(run["throughput_per_hour"]["mean"]),
        *("grows" if run[key] is None else figure(run[key]["mean"]) for key in ("wip", "flow_time")),
    ]
