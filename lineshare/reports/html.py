"""The report and the station cards, each as one HTML file that needs nothing else."""

from functools import cache
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from lineshare.reports import frontier, summary, tables, wording
from lineshare.reports.brief import Brief
from lineshare.reports.card_pages import pages_of
from lineshare.reports.cards import Cards
from lineshare.reports.changes import changes_of
from lineshare.reports.drawing import Axis
from lineshare.reports.labels import in_words
from lineshare.reports.options import ReportOptions
from lineshare.reports.profile import profile_chart
from lineshare.reports.study import ChartPoint, Study
from lineshare.reports.yamazumi import Yamazumi
from lineshare.simulation.rules import RULES

_MOST_LISTED_POINTS = 12


@cache
def template(name: str) -> Template:
    """One of the folder templates, which escapes all text."""
    environment = Environment(
        loader=PackageLoader("lineshare.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for function in (wording.figure, wording.amount, wording.percent, wording.estimate, wording.buffers):
        environment.filters[function.__name__] = function
    return environment.get_template(name)


def write_cards(study: Study) -> bytes:
    """The station cards alone, one to a printed page."""
    cards = Cards(study, study.options)
    page = template("cards.html").render(
        study=study,
        origin=" · ".join(filter(None, [study.title, study.options.scenario])),
        headline=summary.headline(study),
        notes=summary.notes_in_words(study),
        cards=list(cards),
        words=cards.words,
        pages_of=pages_of,
    )
    return page.encode()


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
    changes = changes_of(study)
    page = template("report.html").render(
        study=study,
        unit=unit,
        headline=summary.headline(study),
        figures=summary.main_figures(study),
        brief=Brief(study) if plan else None,
        profile=profile_chart(study) if plan else None,
        explanation=in_words(study.result["explanation"], study.line),
        cards=list(Cards(study, ReportOptions())),
        notes=summary.notes_in_words(study),
        basis=summary.basis_in_words(study),
        changes={topic: list(listed) for topic, listed in groupby(changes, lambda change: change.topic)},
        total_cost=sum(change.cost or 0 for change in changes),
        means={
            "People": tables.people(study, changes_only=bool(study.absent)),
            "Machines": tables.equipment(study),
        },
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
