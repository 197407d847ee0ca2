"""The reports of a fit: what the log shows, against the study and against the prediction."""

import io
from typing import Any

from markupsafe import Markup

from lineshare.model.line import SECONDS_PER_UNIT
from lineshare.model.wording import station_label
from lineshare.reports.cells import Book, Row
from lineshare.reports.drawing import Axis, chart, element
from lineshare.reports.html import template
from lineshare.reports.labels import in_words
from lineshare.reports.sheets import as_csv
from lineshare.reports.study import Study
from lineshare.reports.wording import figure, percent
from lineshare.reports.workbook import add_line

STATES = ("busy", "down", "blocked", "starved")
_HEADLINES = {
    "holds": "The fitted line predicts the log",
    "too_short": "The log is too short to test the fitted line",
    "changed": "The line changed within the log",
    "misses": "The fitted line does not predict the log",
}
_WIDTH, _HEIGHT, _LEFT, _BOTTOM = 980, 190, 46, 22
_MOST_DAYS = 62


def _headline(study: Study) -> str:
    return (
        f"{_HEADLINES[study.result['verdict']]}. The bottleneck is "
        f"{station_label(study.result['observed']['bottleneck'])}."
    )


def _stations(study: Study) -> list[Row]:
    unit, line = f" ({study.line.time_unit})", study.line
    headers = (
        *("Station", "Operators", f"Time in the log{unit}", f"Time in the study{unit}", "Log over study"),
        *(f"Handling{unit}", "Rework", "Scrap", f"Time between stops{unit}", f"Length of a stop{unit}"),
        *("Buffer after it", "Buffer filled", f"Travel after it{unit}", *map(str.capitalize, STATES)),
    )

    def row(seen: dict[str, Any]) -> Row:
        site, was, is_filled = line.station_named(seen["id"]), seen["study_time"], seen["buffer_filled"]
        onward = (
            (None,) * 3
            if is_filled is None
            else (site.buffer, "yes" if is_filled else "no", site.transfer_time)
        )
        return (
            *(site.id, site.operators, seen["time"], was, seen["time"] / was - 1 if was else None),
            *(site.handling_time / site.speed, site.rework_rate, site.scrap_rate, site.mtbf, site.mttr),
            *(*onward, *(seen[state] for state in STATES)),
        )

    return [headers, *map(row, study.result["observed"]["stations"])]


def _hourly(study: Study, period: dict[str, Any]) -> float:
    seconds: float = period["running_time"] * SECONDS_PER_UNIT[study.line.time_unit]
    return 3600 * int(period["units"]) / seconds if seconds else 0.0


def _output_chart(study: Study, periods: list[dict[str, Any]], name: str) -> Markup:
    """Units for each hour that the line ran, against the mean."""
    mean = study.result["observed"]["throughput_per_hour"]
    # The last unit of a day may fall into a period that has only seconds of running time.
    usual = max(each["running_time"] for each in periods)
    periods = [each for each in periods if each["running_time"] >= usual / 20]
    axis, pitch = (
        Axis.over(0, max(mean, *(_hourly(study, each) for each in periods)), 4),
        min(90, (_WIDTH - _LEFT) / len(periods)),
    )
    right, every = _LEFT + pitch * len(periods), 1 + int(44 / pitch)

    def level(value: float) -> float:
        return _HEIGHT - _BOTTOM - (_HEIGHT - _BOTTOM - 10) * axis.part(value)

    parts = [element("line", x1=_LEFT, x2=right, y1=level(t), y2=level(t), class_="grid") for t in axis.ticks]
    parts += [element("text", figure(t), x=_LEFT - 6, y=level(t) + 4, class_="end") for t in axis.ticks]
    for index, period in enumerate(periods):
        x, rate = _LEFT + pitch * index, _hourly(study, period)
        hint = element(
            "title", f"{period['start']}: {figure(rate, 3)} an hour, {period['units']:,} units in all"
        )
        parts.append(
            element(
                "rect",
                hint,
                x=x + 0.15 * pitch,
                y=level(rate),
                width=0.7 * pitch,
                height=level(0) - level(rate),
                class_="after",
            )
        )
        if index % every == 0:
            parts.append(element("text", period["start"][-5:], x=x + pitch / 2, y=_HEIGHT - 6, class_="mid"))
    parts.append(element("line", x1=_LEFT, x2=right, y1=level(mean), y2=level(mean), class_="cycle"))
    return chart(parts, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=name)


def write_html(study: Study) -> bytes:
    """One page for screen and paper."""
    result, seen = study.result, study.result["observed"]
    test = result["back_test"] or {}
    names = {"observed": "The log", "predicted": "A fit to the earlier part", "study": "The study alone"}
    compared = [
        (name, test[key], test.get({"predicted": "error", "study": "study_error"}.get(key, "")))
        for key, name in names.items()
        if test.get(key)
    ]
    page = template("fit.html").render(
        study=study,
        unit=study.line.time_unit,
        headline=_headline(study),
        explanation=result["explanation"],
        notes=[
            in_words(text, study.line) for text in result["warnings"] if text not in result["explanation"]
        ],
        seen=seen,
        hours=_output_chart(study, seen["hours"], "Output through the day"),
        days=_output_chart(study, seen["days"][-_MOST_DAYS:], "Output by day") if seen["days"][1:] else None,
        states=STATES,
        longest=max(max(each["time"], each["study_time"] or 0) for each in seen["stations"]),
        compared=compared,
        split_at=test.get("split_at", ""),
        axis=Axis.over(min(t["low"] for _, t, _ in compared), max(t["high"] for _, t, _ in compared), 4)
        if compared
        else None,
        signed=lambda part: ("+" if part > 0 else "−") + percent(abs(part)),
    )
    return page.encode()


def write_csv(study: Study) -> bytes:
    """A row for each station."""
    return as_csv(_stations(study))


def write_xlsx(study: Study) -> bytes:
    """The same with the output and the pauses, and the fitted line to import again."""
    import xlsxwriter

    result, seen, unit, stream = (
        study.result,
        study.result["observed"],
        f" ({study.line.time_unit})",
        io.BytesIO(),
    )
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        book = Book(workbook, study)
        findings = (
            _headline(study),
            result["explanation"],
            *(in_words(text, study.line) for text in result["warnings"]),
        )
        book.table("Findings", [("Finding",), *((text,) for text in findings)])
        book.table(
            "Observed", _stations(study), ("Log over study", "Rework", "Scrap", *map(str.capitalize, STATES))
        )
        output = [
            (each["start"], each["units"], each["running_time"], _hourly(study, each))
            for each in (*seen["hours"], *seen["days"])
        ]
        book.table("Output", [("Hour or day", "Units", f"Running time{unit}", "Units an hour"), *output])
        if pauses := [(each["start"], each["end"], each["length"], each["kind"]) for each in seen["pauses"]]:
            book.table("Pauses", [("From", "Until", f"Length{unit}", "Kind"), *pauses])
        add_line(workbook, study)
    return stream.getvalue()
