import re

import pytest

from lineshare.reports.notebook import notebook_html
from tests.reports.support import long_line, page, study, text
from tests.reports.test_changes import COFFEE, POLO
from tests.reports.test_sheets_and_text import HOSTILE


def test_names_stay_text_on_cards_and_in_a_notebook():
    found = study(line=HOSTILE)
    assert all(task["name"] in text(page(found, "cards")) for task in HOSTILE["tasks"])
    assert not page(found, "cards").findall(".//script")
    assert "<script" not in notebook_html(found)


def test_a_notebooks_styles_reach_only_its_chart():
    fragment = notebook_html(study())
    assert ("22.7% more output" in fragment, "<svg" in fragment, "<html" in fragment) == (True, True, False)
    styles = re.sub(r"/\*.*?\*/", "", "".join(re.findall("<style>(.*?)</style>", fragment, re.DOTALL)))
    selectors = [each.strip() for rule in re.findall(r"([^{}]+)\{", styles) for each in rule.split(",")]
    assert all(selector.startswith(".lineshare-chart") for selector in selectors)
    assert "out of reach" in notebook_html(study(goal="min_cost", cycle_time=1))


def test_a_long_line_has_lying_bars_on_one_scale_and_every_name_in_full():
    found = study(line=long_line(45))
    (chart,) = page(found).iterfind(".//section[@id='loads']//figure//svg")
    names = [" ".join(map(text, group.findall("text"))) for group in chart.iterfind("g[title]")]
    assert names == [place.id for place in found.before]
    lengths = [
        sum(float(block.get("width")) for block in bar.iter("rect")) for bar in chart.iterfind("g[rect]")
    ]
    loads = [s["load"] for side in ("baseline", "plan") for s in found.result[side]["stations"]]
    assert lengths == pytest.approx([load * lengths[0] / loads[0] for load in loads], rel=0.005)


def test_charts_show_models_operators_and_stops():
    found = study(line=COFFEE)
    hints = [
        text(hint)
        for hint in page(found).findall(".//section[@id='loads']//figure//svg")[1].iterfind(".//path/title")
    ]
    loads = [load for station in found.plan["stations"] for load in station["model_loads"].values()]
    assert [float(hint.split()[1]) for hint in hints] == pytest.approx(loads, abs=0.06)
    stations = [POLO["stations"][0] | {"mtbf": 30, "mttr": 10}, *POLO["stations"][1:]]
    chart = page(study(line=POLO | {"stations": stations})).find(".//section[@id='loads']//figure//svg")
    *tasks, stops = (float(block.get("height")) for block in chart.find("g[rect]").iter("rect"))
    assert stops == pytest.approx(sum(tasks) / 3, rel=0.02)
    assert "3 operators" in text(chart)
