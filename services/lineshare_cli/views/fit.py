"""A fit in the terminal."""

from typing import Any

from rich.console import Console

from lineshare_cli.fitting import in_flags
from lineshare_cli.views.common import figure, plain, print_table, print_warnings

_STATES = ("busy", "down", "blocked", "starved")


def show(console: Console, request: dict[str, Any], result: dict[str, Any]) -> None:
    """The verdict, each station as the log shows it, and the fitted figures."""
    seen, unit = result["observed"], result["line"]["time_unit"]
    sites = {station["id"]: station for station in result["line"]["stations"]}
    console.print(plain(f"Verdict: {result['verdict']}", "bold"))
    console.print(plain(result["explanation"]))
    columns = ", ".join(
        f"{c['role']} = {c.get('header', c['column'])}"
        for c in result["mapping"]["columns"]
        if c["role"] != "none"
    )
    console.print(
        plain(f"Read {seen['events']:,} events. Columns: {columns}. Pauses cut out: {len(seen['pauses']):,}.")
    )

    def spent(station: dict[str, Any]) -> list[str]:
        time, was = station["time"], station["study_time"]
        study = [figure(was), f"{time / was - 1:+.0%}"] if was else ["–", "–"]
        return [station["id"], figure(time), *study, *(f"{station[state]:.0%}" for state in _STATES)]

    def fitted(station: dict[str, Any]) -> list[str]:
        site, is_filled = sites[station["id"]], station["buffer_filled"]
        times = (
            figure(site[name]) if site.get(name) else "–"
            for name in ("handling_time", "transfer_time", "mtbf", "mttr")
        )
        rates = (f"{site[name]:.1%}" if site.get(name) else "–" for name in ("rework_rate", "scrap_rate"))
        buffer = (
            "–"
            if is_filled is None
            else f"{'unlimited' if site['buffer'] is None else site['buffer']}{'' if is_filled else '?'}"
        )
        return [station["id"], str(site.get("operators", 1)), buffer, *times, *rates]

    print_table(
        console,
        ["Station", f">Time ({unit})", ">Study", ">Off by", *(f">{s.capitalize()}" for s in _STATES)],
        map(spent, seen["stations"]),
    )
    headers = ("Operators", "Buffer", "Handling", "Travel", "MTBF", "MTTR", "Rework", "Scrap")
    print_table(console, ["Station", *(f">{header}" for header in headers)], map(fitted, seen["stations"]))
    print_warnings(
        console, (in_flags(text) for text in result["warnings"] if text not in result["explanation"])
    )
