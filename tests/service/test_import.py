import json

import pytest

from lineshare.importing.options import ImportOptionsSchema
from lineshare.kinds import KINDS
from tests.service.stack import PUMP, lineshare
from tests.tables.support import SAMPLES
from tests.tables.test_workbooks import far_away_xlsx

ODOO = SAMPLES / "odoo_two_products.csv"


def upload(plant, **options):
    return plant.call("POST", "/v1/lines/import", **options)


def test_raw_and_multipart_uploads_give_one_line_that_solves(local):
    data = (SAMPLES / "leuchte_cp1252.csv").read_bytes()
    raw = upload(local, data=data, params={"filename": "Leuchte.csv"}).json()
    assert raw == upload(local, files={"file": ("Leuchte.csv", data)}).json()
    assert (raw["line"]["name"], raw["columns"]["time"]) == ("Leuchte", "Zeit [min]")
    assert local.run(request={"line": raw["line"]})["result"]["baseline"]["cycle_time"] == 1


def test_an_ambiguity_names_its_option_and_choices(local):
    problem = upload(local, data=ODOO.read_bytes())
    assert (problem.status_code, problem.headers["Content-Type"]) == (422, "application/problem+json")
    assert (problem.json()["errors"][0]["pointer"], problem.json()["choices"]) == (
        "/product",
        ["Stool", "Table"],
    )
    as_field = upload(local, files={"file": ODOO.read_bytes()}, data={"product": "Table"})
    assert len(as_field.json()["line"]["tasks"]) == 3


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ({"data": b"id,time\nA,\n"}, 422, "Row 2, column “time”"),
        ({"data": b"id,time\nA,1\n", "params": {"shet": "1"}}, 422, "Did you mean sheet"),
        ({"data": b'{"tasks": '}, 400, "Broken JSON"),
        ({"data": b"x", "headers": {"Content-Type": "multipart/form-data"}}, 400, "multipart"),
        ({"files": {"a": b"1", "b": b"2"}}, 422, "one file"),
        ({"files": {"file": bytes(11 * 2**20)}}, 413, "10 MB"),
        ({"data": far_away_xlsx()}, 422, "larger than the limit"),
    ],
    ids=range(7),
)
def test_a_bad_upload_is_refused_and_the_service_lives_on(local, options, status, words):
    response = upload(local, **options)
    assert (response.status_code, words in response.json()["detail"]) == (status, True)
    assert upload(local, json=PUMP).json()["line"]["name"] == PUMP["name"]


def test_the_command_prints_the_line_and_tells_what_it_read():
    refused = lineshare("import", ODOO)
    assert (refused.returncode, "option --product to one of “Stool”, “Table”" in refused.stderr) == (2, True)
    done = lineshare("import", "-", "--product", "Table", input=ODOO.read_text())
    assert json.loads(done.stdout)["time_unit"] == "min"
    assert "time = time_cycle_manual" in done.stderr
    assert "Rows 2, 3 were left out" in done.stderr


def test_the_command_spells_advice_as_flags():
    refused = lineshare("import", "-", input="Task,Sedan,Coupe\nSeat,10,30\nTrim,4,6\n")
    assert "Set the option --model-columns to “B,C”" in refused.stderr
    done = lineshare("import", "-", "--model-columns", "B,C", input="Takt,9\nTask,Sedan,Coupe\nSeat,10,30\n")
    assert ("--model-mix" in done.stderr, "set --cycle-time" in done.stderr) == (True, True)


def test_the_template_of_the_api_and_the_command_imports_back(local, tmp_path):
    path = tmp_path / "line.xlsx"
    assert lineshare("template", path).returncode == 0
    line = upload(local, data=local.call("GET", "/v1/lines/template").content).json()["line"]
    assert line == json.loads(lineshare("import", path).stdout)
    assert line["workers"]
    path.write_bytes(b"filled in")
    assert (lineshare("template", path).returncode, path.read_bytes()) == (2, b"filled in")


def test_an_exported_line_imports_back(local):
    response = local.call("POST", "/v1/lines/export", json={"line": PUMP, "demand": 600, "horizon": 27_000})
    assert response.headers["Content-Disposition"] == 'attachment; filename="circulation-pump-line.xlsx"'
    answer = upload(local, data=response.content).json()
    assert answer["line"] == upload(local, json=PUMP).json()["line"]
    assert (answer["demand"], answer["horizon"], answer["takt"]) == (600, 27_000, 45)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"line": PUMP, "demand": 600}, "/horizon"),
        ({"line": PUMP, "goal": "frontier"}, "/goal"),
        ({"line": {"tasks": [{"id": "A"}]}}, "/line/tasks/0/time"),
        ([], ""),
    ],
)
def test_a_faulty_export_is_refused(local, body, pointer):
    response = local.call("POST", "/v1/lines/export", json=body)
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (422, pointer)


def test_every_command_takes_a_table_and_its_options():
    done = lineshare("solve", ODOO, "--product", "Table", "--json")
    assert json.loads(done.stdout)["plan"]["cycle_time"] == 8.5
    for kind in (kind for kind in KINDS.values() if not kind.loader):
        assert not kind.request_schema().fields.keys() & ImportOptionsSchema().fields.keys()


def test_a_refusals_mapping_is_corrected_and_sent_back(local):
    table = b"Wat,Duur\nFit,2\nWire,3\n"
    problem = upload(local, files={"file": table}).json()
    assert problem["grid"]["rows"][1]["cells"] == ["Fit", "2"]
    problem["mapping"]["columns"][1] |= {"role": "time", "unit": "min"}
    text = json.dumps(problem["mapping"])
    for form in (
        {"data": {"mapping": text}, "files": {"file": table}},
        {"files": {"file": table, "mapping": text}},
    ):
        line = upload(local, **form).json()["line"]
        assert (line["time_unit"], [task["time"] for task in line["tasks"]]) == ("min", [2, 3])
    refused = upload(local, params={"mapping": "{"}, files={"file": table})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/mapping")


def test_the_command_saves_a_mapping_and_takes_it(tmp_path):
    table, mapping = tmp_path / "week.csv", tmp_path / "mapping.json"
    table.write_text("Wat,Plek,Duur\nFit,P1,2\nWire,P2,3\n")
    lineshare("import", table, "--time-column", "C", "--station-column", "B", "--save-mapping", mapping)
    table.write_text("Wat,Plek,Duur\nFit,P1,4\nWire,P2,5\n")
    assert (
        json.loads(lineshare("solve", table, "--mapping", mapping, "--json").stdout)["baseline"]["cycle_time"]
        == 5
    )
