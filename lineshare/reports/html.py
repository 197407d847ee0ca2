"""The report as one HTML file that needs nothing else."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from lineshare.reports import frontier, summary, wording
from lineshare.reports.drawing import Axis
from lineshare.reports.study import ChartPoint, Study
from lineshare.reports.yamazumi import Yamazumi
from lineshare.simulation.rules import RULES

_MOST_LISTED_POINTS = 12


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("lineshare.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for function in (wording.figure, wording.amount, wording.percent, wording.estimate, wording.buffers):
        environment.filters[function.__name__] = function
    return environment.get_template("report.html")


def write_html(study: Study) -> bytes:
    """The report as a page for screen and paper."""
    plan, unit = study.plan, study.line.time_unit
    points, chosen = study.frontier, ChartPoint(plan["cost"], plan["cycle_time"]) if plan else None
    if study.designs:
        points = [
            ChartPoint(design["cost"], design["simulated"]["cycle_time"]["mean"]) for design in study.designs
        ]
        chosen = ChartPoint(study.result["cost"], study.result["simulated"]["cycle_time"]["mean"])
    runs = [*study.runs, *study.equal_wip_runs, *(design["simulated"] for design in study.designs)]
    times = [run["cycle_time"] for run in runs]
    page = _template().render(
        study=study,
        unit=unit,
        headline=summary.headline(study),
        figures=summary.main_figures(study),
        notes=summary.notes(study),
        basis=summary.basis(study),
        changes={piece.change for place in study.after for piece in place.pieces},
        yamazumi=Yamazumi(study),
        chart=frontier.frontier_chart(points, chosen, unit, study.target) if len(points) > 1 else None,
        listed=[
            (p, frontier.is_same(p, chosen)) for p in frontier.some_of(points, chosen, _MOST_LISTED_POINTS)
        ],
        axis=Axis.over(min(t["low"] for t in times), max(t["high"] for t in times), 4) if times else None,
        rules=RULES,
        has_heads=all("heads" in run for run in runs),
        states=wording.states_in(runs),
    )
    return page.encode()
