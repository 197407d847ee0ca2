"""The tables that programs read, and the plan as CSV. Their names, columns and values stay as they are."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from lineshare.reports import summary
from lineshare.reports.language import language
from lineshare.reports.orders import orders_at
from lineshare.reports.study import Json, Study
from lineshare.reports.wording import buffers

Rows = Iterator[Sequence[str | float | None]]
_FORMULA_STARTS = (*"=+-@＝＋－＠",)
_ESTIMATES = ("cycle_time", "cycle_time_change", "throughput_per_hour", "wip", "flow_time")
_ENDS = ("mean", "low", "high")


def _plan(study: Study) -> Rows:
    yield (
        *("station", "position", "task", "name", "time", "time_unit"),
        *("share", "load", "change", "home_station", "shared_with"),
        *(("simulated_share", "simulated_load") if study.ran_plan else ()),
        *(("simulated_station_load",) if study.moves_workers else ()),
    )
    for place, ran in zip(study.planned, study.after, strict=True):
        for position, (piece, done) in enumerate(zip(place.pieces, ran.pieces, strict=True), 1):
            task, partner = piece.task, piece.other if piece.change == "shared" else None
            yield (
                *(place.id, position, task.id, task.name, task.time, study.line.time_unit),
                *(piece.share, piece.load, piece.change, task.station, partner),
                *((done.share, done.load) if study.ran_plan else ()),
                *((ran.load,) if study.moves_workers else ()),
            )


def summary_rows(study: Study) -> Rows:
    """Labels with their values."""
    yield (study.line.name or "Line", summary.headline(study))
    yield ("Explanation", study.result["explanation"])
    for item in summary.main_figures(study):
        yield (item.label, item.value)
        if item.before is not None:
            yield (f"{item.label}, before", item.before)
    yield from (("Note", note) for note in summary.notes(study))
    yield from summary.basis(study).items()


def _stations(study: Study) -> Rows:
    yield (
        "station",
        "load_before",
        "load_after",
        "speed",
        "instruction",
        "operators",
        "worker",
        "equipment_added",
    )
    before = {place.id: place.load for place in study.before}
    after = {place.id: place for place in study.after}
    told = {
        place.id: " ".join(orders_at(study, at, language("en"))) for at, place in enumerate(study.by_cards)
    }
    for name in dict.fromkeys([*after, *before]):
        place = after.get(name)
        yield (
            name,
            before.get(name),
            place.load if place else None,
            study.line.station_named(name).speed,
            told.get(name),
            *(
                (place.operators, place.workers, ", ".join(place.equipment_added) or None)
                if place
                else [None] * 3
            ),
        )


def _frontier(study: Study) -> Rows:
    yield ("cost", "cycle_time", "throughput_per_hour")
    yield from ((*point, study.line.units_per_hour(point.cycle_time)) for point in study.frontier)


def costed_runs(study: Study) -> list[tuple[Json, float | None]]:
    """Every run with its cost, which the line as it stands lacks beside a recommendation."""
    if not study.designs:
        return [(run, run["sharing_cost"]) for run in (*study.runs, *study.equal_wip_runs)]
    standing: list[tuple[Json, float | None]] = [(study.baseline_run, None)] if study.baseline_run else []
    return standing + [(design["simulated"], design["cost"]) for design in study.designs]


def _runs(study: Study) -> Rows:
    yield (
        "run",
        "rule",
        "buffers",
        "cost",
        "chosen",
        *(f"{name}_{end}" for name in _ESTIMATES for end in _ENDS),
        *("wip_limit", "heads", "output_per_head", "training_tasks", "training_cost"),
    )
    for number, (run, cost) in enumerate(costed_runs(study), 1):
        figures = (run[name][end] if run[name] else None for name in _ESTIMATES for end in _ENDS)
        training, per_head = run.get("training", {}), run.get("output_per_head", {}).get("mean")
        yield (
            *(number, run["rule"], buffers(run), cost, "yes" if run is study.chosen_run else None, *figures),
            *(run.get("wip_limit"), run.get("heads"), per_head, training.get("tasks"), training.get("cost")),
        )


def _station_time(study: Study) -> Rows:
    states = ("busy", "blocked", "starved", "share")
    yield ("run", "rule", "station", *states, "buffer", "threshold", "down", "load")
    for number, (run, _) in enumerate(costed_runs(study), 1):
        sizes = ["unlimited" if size is None else size for size in run["buffers"]]
        for at, station in enumerate(run["stations"]):
            after = (values[at] if at < len(values) else None for values in (sizes, run["thresholds"] or ()))
            parts = (station[state] for state in states)
            yield (
                number,
                run["rule"],
                station["id"],
                *parts,
                *after,
                station.get("down"),
                station.get("load"),
            )


TABLES = {
    "Plan": _plan,
    "Stations": _stations,
    "Frontier": _frontier,
    "Runs": _runs,
    "Station time": _station_time,
}


def write_csv(study: Study) -> bytes:
    """The plan as CSV, with a row for each task at each station."""
    return as_csv(_plan(study))


def as_csv(rows: Iterable[Iterable[str | float | None]]) -> bytes:
    """In which no text passes for a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    # Excel needs the byte-order mark to read UTF-8.
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{value:.12g}"
    return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) or value[:1] in ("\t", "\r") else value
