import csv
import io

import pytest

from lineshare.reports.formats import FORMATS
from tests.reports.support import SHORT, page, study, text, workbook

NAMES = [
    "=1+1",
    "<b>",
    '"><script>x()</script>',
    "@SUM(A1)",
    "<r>&</r>",
    "https://example.com",
    "{{ 7*7 }}",
    "-2+3",
]
HOSTILE = {
    "name": "</title><b>",
    "tasks": [
        {"id": name, "name": name, "time": 20 - at, "station": NAMES[at // 2]}
        for at, name in enumerate(NAMES)
    ],
}


def csv_rows(of):
    return list(csv.DictReader(io.StringIO(FORMATS["csv"].write(of).decode("utf-8-sig"))))


def test_the_csv_and_the_workbook_hold_the_plan():
    found = study()
    rows = csv_rows(found)
    for station in ("S1", "S2", "S3", "S4"):
        own = [row for row in rows if row["station"] == station]
        assert sum(float(row["time"]) * float(row["share"]) for row in own) == pytest.approx(44)
    assert [row["task"] for row in rows if row["change"] == "moved"] == ["C", "F", "I"]
    book = workbook(found)
    assert [row[2] for row in book["Plan"].values][1:] == [row["task"] for row in rows]
    assert [row[:3] for row in book["Stations"].values][1] == ("S1", 54, 44)
    assert [row[:2] for row in book["Frontier"].values][-1] == (49, 44)


def test_the_workbook_holds_every_run():
    found = study("simulate", buffers=[0, 2], **SHORT)
    book = workbook(found)
    means = [row[5] for row in book["Runs"].values][1:]
    assert means == pytest.approx([run["cycle_time"]["mean"] for run in found.result["runs"]])
    assert book["Station time"].max_row == 1 + 4 * len(means)


@pytest.mark.parametrize(("kind", "fields"), [("solve", {}), ("simulate", SHORT)])
def test_names_stay_text_everywhere(kind, fields):
    found = study(kind, HOSTILE, **fields)

    report = page(found)
    assert all(name in text(report.find("body")) for name in NAMES)
    assert {element.tag for element in report.iter()}.isdisjoint({"script", "r", "a", "img"})
    assert all(element.text for element in report.iter("b"))
    assert [e.get("href") for e in report.iter() if {"href", "src"} & e.attrib.keys()] == ["data:,"]

    book = workbook(found)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert set(NAMES) <= {row[3] for row in book["Plan"].values}

    written = {value for row in csv_rows(found) for value in row.values()}
    assert {"'=1+1", "<b>"} <= written
    assert not any(value.startswith(tuple("=+-@")) for value in written)
