"""The workbook's own charts, which follow its cells."""

from collections.abc import Sequence
from typing import Any

from lineshare.reports.bars import MOST_MODELS
from lineshare.reports.cells import Row
from lineshare.reports.drawing import text_width
from lineshare.reports.study import Study
from lineshare.reports.tables import load_headers

_INK, _GRID = "#1B2430", {"visible": True, "line": {"color": "#DFE4EA"}}
_FILLS = {
    "stays": "#C5CED9",
    "moved": "#1F5C99",
    "shared": "#EEA033",
    "handling": "#7D8896",
    "down": "#3A1414",
}
_MODEL_MARKS = (
    ("circle", "#00785A"),
    ("square", "#7B3294"),
    ("triangle", "#B85400"),
    ("diamond", _INK),
    ("x", "#0A7FC2"),
)
_PLOT_HEIGHT, _TALLEST_NAMES = 380, 200


def load_chart(workbook: Any, study: Study, sheet: str, rows: Sequence[Row], width: int) -> Any:
    """Each station's load stacked by what changes, with marks for its load before and for each model."""
    headers, (present, *stations) = load_headers(study), rows
    bars, marks = (
        workbook.add_chart({"type": "column", "subtype": "stacked"}),
        workbook.add_chart({"type": "line"}),
    )

    def add(chart: Any, header: str, **looks: Any) -> None:
        if header in present:
            at = present.index(header)
            cells = {
                "categories": [sheet, 1, 0, len(stations), 0],
                "values": [sheet, 1, at, len(stations), at],
            }
            chart.add_series({"name": [sheet, 0, at], **cells, **looks})

    def add_marks(header: str, shape: str, colour: str) -> None:
        marker = {"type": shape, "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
        add(marks, header, line={"none": True}, marker=marker)

    for kind, header in headers.parts.items():
        add(bars, header, fill={"color": _FILLS[kind]}, gap=40)
    add(marks, headers.peak, line={"color": "#B3261E", "width": 1.5, "dash_type": "dash"})
    add(marks, headers.target, line={"color": _INK, "width": 1.5, "dash_type": "round_dot"})
    add_marks(headers.before, "long_dash", _INK)
    if len(headers.models) <= MOST_MODELS:
        for header, (shape, colour) in zip(headers.models.values(), _MODEL_MARKS, strict=False):
            add_marks(header, shape, colour)
    bars.combine(marks)
    longest = max(text_width(str(row[0])) for row in stations)
    is_turned = longest > (width - 80) / len(stations)
    bars.set_title({"name": "Work at each station", "name_font": {"size": 12}})
    bars.set_x_axis({"num_font": {"size": 8, "rotation": -90} if is_turned else {"size": 9}})
    bars.set_y_axis(_axis(f"Load ({study.line.time_unit})", min=0))
    bars.set_legend({"position": "bottom", "font": {"size": 9}})
    bars.set_size({"width": width, "height": _PLOT_HEIGHT + is_turned * round(min(longest, _TALLEST_NAMES))})
    return bars


def frontier_chart(workbook: Any, study: Study, sheet: str) -> Any:
    """Cycle time against cost, from the sheet that has every point."""
    chart, last = workbook.add_chart({"type": "scatter"}), len(study.frontier)
    marker = {"type": "circle", "size": 5, "fill": {"color": "#1F5C99"}, "border": {"color": "#1F5C99"}}
    chart.add_series(
        {"categories": [sheet, 1, 0, last, 0], "values": [sheet, 1, 1, last, 1], "marker": marker}
    )
    chart.set_title({"name": "What more sharing buys", "name_font": {"size": 12}})
    chart.set_x_axis(_axis("Cost", min=0))
    chart.set_y_axis(_axis(f"Cycle time ({study.line.time_unit})"))
    chart.set_legend({"none": True})
    return chart


def _axis(name: str, **more: Any) -> dict[str, Any]:
    return {"name": name, "name_font": {"size": 9}, "num_format": "General", "major_gridlines": _GRID, **more}
