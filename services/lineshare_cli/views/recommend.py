"""A recommendation for the terminal."""

from rich.console import Console

from lineshare_cli.views.common import figure, plain, print_table, print_warnings
from lineshare_cli.views.simulate import Json, mean_or_growth, print_heading, print_stations, with_margin


def show(console: Console, request: Json, result: Json) -> None:
    """Print the design beside the line as it stands, then its alternatives."""
    unit = result["line"]["time_unit"]
    print_heading(console, request, result)
    labels = ["Rule", f"Cycle time ({unit})", "Units per hour", "WIP", f"Flow time ({unit})", "Buffer places"]
    before, after = result["baseline"], result["simulated"]
    rows = zip(labels, _column(before) if before else ["–"] * len(labels), _column(after), strict=True)
    print_table(console, ["", ">Before", ">After"], [*rows, ["Cost", "–", figure(result["cost"])]])
    print_stations(console, after)
    if result["alternatives"]:
        console.print(plain("Alternatives", "bold"))
        print_table(
            console,
            [">Cost", f">Cycle time ({unit})", "Rule", ">Shared tasks", ">Buffer places"],
            map(_alternative_row, result["alternatives"]),
        )
    console.print(plain(result["explanation"]))
    print_warnings(console, result["warnings"])


def _places(run: Json) -> str:
    return "unlimited" if None in run["buffers"] else str(sum(run["buffers"]))


def _column(run: Json) -> list[str]:
    figures = (mean_or_growth(run[key]) for key in ("throughput_per_hour", "wip", "flow_time"))
    return [run["rule"], with_margin(run["cycle_time"]), *figures, _places(run)]


def _alternative_row(design: Json) -> list[str]:
    run = design["simulated"]
    shared = sum(len(boundary["tasks"]) for boundary in run["rule_data"])
    return [figure(design["cost"]), with_margin(run["cycle_time"]), run["rule"], str(shared), _places(run)]
