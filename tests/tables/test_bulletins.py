"""An operation bulletin: its planned efficiency, its machines and their stock, and its workers' skills."""

import io

import openpyxl
import pytest
import xlwt

import lineshare
from lineshare.importing.saved.template import write_workbook
from tests.tables.support import ROOT, read, refusal, saved, warned, xlsx

HEADERS = ["Op no.", "Operation", "Machine", "SMV"]
ROWS = [
    [10, "Hem", "SNLS", 0.5],
    [20, "Join", "OL", 0.4],
    [30, "Label", "SNLS", 0.2],
    [40, "Trim", "Manual", 0.3],
]
TASKS = [HEADERS, *ROWS]


def csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def kinds(answer):
    return {kind.pop("id"): kind for kind in answer["line"]["equipment"]}


@pytest.mark.parametrize(
    "content",
    [
        csv([["Planned efficiency", "80%"], *TASKS]),
        csv([["Style 17", "Target efficiency: 80%"], *TASKS]),
        csv([*TASKS, [], ["", "Plan eff. %", 80]]),
        csv([[*HEADERS, "Planned efficiency"], *([*row, 0.8] for row in ROWS)]),
        xlsx([["Style", "Planned efficiency"], ["17", 0.8], [], *TASKS]),
        xlsx(TASKS, Header=[["Buyer", "None"], ["Geplante Effizienz", 0.8]]),
    ],
    ids=range(6),
)
def test_a_planned_efficiency_is_found_and_the_option_outranks_it(content):
    answer = read(content)
    assert (answer["line"]["planned_efficiency"], len(answer["line"]["tasks"])) == (0.8, 4)
    assert read(content, planned_efficiency="65%")["line"]["planned_efficiency"] == 0.65
    assert "planned_efficiency" not in read(content, planned_efficiency="none")["line"]


def test_an_efficiency_that_may_be_a_result_is_only_named_and_two_planned_ones_are_refused():
    answer = read(csv([["Line efficiency", "62%"], *TASKS]))
    assert ("planned_efficiency" in answer["line"], warned(answer, "option planned_efficiency")) == (
        False,
        True,
    )
    assert "“80%”, “70%”" in refusal(
        csv([["Planned efficiency", "80%"], ["Target efficiency", "70%"], *TASKS])
    )


@pytest.mark.parametrize(
    "content",
    [
        xlsx(TASKS, Machines=[["Machine type", "Available"], ["snls", 14], ["OL", 3], ["Total", 17]]),
        xlsx(TASKS, Sheet2=[["Machine", "Qty"], ["SNLS", 14], ["OL", 3]]),
        csv([*TASKS, [], ["Machine stock"], ["Machine", "In stock"], ["SNLS", 14], ["OL", 3]]),
        csv(
            [
                [*HEADERS, "Machines available"],
                *([*row, n] for row, n in zip(ROWS, (14, 3, 14, ""), strict=True)),
            ]
        ),
    ],
    ids=range(4),
)
def test_the_stock_of_machines_is_read(content):
    answer = read(content)
    assert kinds(answer) == {"SNLS": {"cost": None, "owned": 14}, "OL": {"cost": None, "owned": 3}}
    assert (len(answer["line"]["tasks"]), warned(answer, "no more can be added")) == (4, True)


def test_machines_are_for_each_operator_only_when_asked():
    answer = read(csv(TASKS))
    assert ("equipment" in answer["line"], warned(answer, "option per_operator")) == (False, True)
    each = {"cost": 0, "per_operator": True}
    assert kinds(read(csv(TASKS), per_operator="all")) == {"SNLS": each, "OL": each}
    assert kinds(read(csv(TASKS), per_operator="ol")) == {"OL": each}
    assert not warned(read(csv(TASKS), per_operator="none"), "per_operator")
    assert "No task needs “BH”" in refusal(csv(TASKS), per_operator="OL,BH")


def test_a_stock_below_what_stands_in_the_line_is_refused():
    placed = [[*HEADERS, "Station"], *([*row, f"S{n}"] for n, row in enumerate(ROWS, 1))]
    assert "1 at S1, 1 at S3" in refusal(xlsx(placed, Machines=[["Machine", "Owned"], ["SNLS", 1]]))


def as_percentages(kind, matrix):
    if kind == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(xlsx(TASKS, Skills=matrix)))
        for cell in (cell for row in book["Skills"].iter_rows(min_row=2, min_col=2) for cell in row):
            cell.number_format = "0.0%"
        return saved(book)
    book = xlwt.Workbook()
    for name, rows, style in (("Line", TASKS, "General"), ("Skills", matrix, "0%")):
        sheet = book.add_sheet(name)
        for (number, index), value in (((n, i), v) for n, row in enumerate(rows) for i, v in enumerate(row)):
            sheet.write(number, index, value, xlwt.easyxf(num_format_str=style))
    return saved(book)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_skills_that_are_shown_as_percentages_are_efficiencies_and_no_times(kind):
    matrix = [["Worker", "Hem", "Join"], ["W1", 0.5, 0.8], ["W2", 1.25, ""]]
    workers = read(as_percentages(kind, matrix))["line"]["workers"]
    assert [worker["times"] for worker in workers] == [{"10": 1, "20": 0.5}, {"10": 0.4, "20": None}]


def test_skills_and_prices_of_training_by_machine():
    skills, prices = (
        [["Worker", "SNLS", "OL"], ["W1", 50, ""], ["W2", "", 80]],
        [["Worker", "OL"], ["W1", 90]],
    )
    first, second = read(xlsx(TASKS, **{"Training costs": prices, "Skills": skills}))["line"]["workers"]
    assert first == {"id": "W1", "times": {"10": 1, "20": None, "30": 0.4}, "training": {"20": 90}}
    assert second["times"] == {"10": None, "20": 0.5, "30": None}


def test_a_workers_figures_are_no_tasks_though_they_look_like_ids():
    matrix = [["Op no.", "W1 (%)", "W2 (%)"], [10, 40, 100], [20, 40, 100], [30, 20, 100]]
    workers = read(xlsx(TASKS, Skills=matrix))["line"]["workers"]
    assert workers[0] == {"id": "W1", "times": {"10": 1.25, "20": 1, "30": 1}}


def test_workers_go_by_their_names_and_other_sheets_may_use_their_numbers():
    skills = [["Card No", "Operator Name", "Hem", "Join"], ["P-1", "Ann", "x", ""], ["P-2", "Bo", "x", "x"]]
    sheets = {"Skills": skills, "Schulungskosten": [["Worker", "Join"], ["P-1", 700]]}
    workers = read(xlsx(TASKS, **sheets))["line"]["workers"]
    assert workers == [{"id": "Ann", "times": {"20": None}, "training": {"20": 700}}, {"id": "Bo"}]


def test_a_second_matrix_does_not_overwrite_the_first():
    first, second = ([["Worker", "Hem", "Join"], ["W1", figure, figure]] for figure in ("x", 700))
    assert "another sheet says already" in refusal(xlsx(TASKS, Skills=first, Lernen=second))


EXAMPLE = ROOT / "examples" / "shirt_bulletin.xlsx"


@pytest.mark.parametrize("target", [None, {}], ids=["as a template", "saved"])
def test_the_example_comes_back_from_a_workbook(target):
    line = lineshare.to_dict(lineshare.read_line(EXAMPLE))
    answer = read(write_workbook(line, target))
    assert (answer["line"], warned(answer, "passed over")) == (line, False)


def test_the_example_goes_from_the_file_to_the_cards():
    result = lineshare.solve(EXAMPLE, cycle_time=1, time_limit=15)
    assert (result.status, sum(each.station is not None for each in result.plan.people)) == ("optimal", 16)
    assert "Buttonhole" in [each.id for each in result.plan.equipment_added]
    cards = lineshare.report(result, format="cards").decode().split('<section class="card"')[1:]
    for station, card in zip(result.plan.stations, cards, strict=True):
        assert all(name in card for name in (*station.crew, *station.equipment))
