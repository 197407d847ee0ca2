import os
import subprocess
from urllib.parse import unquote

import pytest

from tests.service.stack import ENDLESS, LINESHARE, PUMP, PUMP_FILE, lineshare


@pytest.mark.parametrize(("format", "media_type"), [("html", "text/html"), ("csv", "text/csv")])
def test_the_route_and_the_command_give_the_same_report(local, tmp_path, format, media_type):
    response = local.get(f"/v1/jobs/{local.run()['id']}/report?format={format}")
    assert response.headers["Content-Type"] == f"{media_type}; charset=utf-8"
    assert f'filename="circulation-pump-solve.{format}"' in response.headers["Content-Disposition"]
    assert lineshare("solve", PUMP_FILE, "--report", tmp_path / f"plan.{format}").returncode == 0
    assert response.content == (tmp_path / f"plan.{format}").read_bytes()


def test_the_route_and_the_command_give_the_same_cards(local, tmp_path):
    response = local.get(f"/v1/jobs/{local.run()['id']}/report?format=cards")
    assert response.headers["Content-Disposition"] == 'inline; filename="circulation-pump-solve-cards.html"'
    assert lineshare("solve", PUMP_FILE, "--cards", path := tmp_path / "cards.html").returncode == 0
    assert response.content == path.read_bytes()
    assert lineshare("solve", PUMP_FILE, "--cards", path, "--report", path).returncode == 2
    assert lineshare("solve", PUMP_FILE, "--cards", tmp_path / "cards.xlsx").returncode == 2


def test_the_route_and_the_command_take_the_same_options(local, tmp_path):
    path = f"/v1/jobs/{local.run(request={'line': PUMP, 'label': 'Spring'})['id']}/report"
    flags = (
        "--scenario",
        "Spring",
        "--margin",
        "2.5",
        "--currency",
        "EUR",
        "--language",
        "es",
        "--changed-only",
    )
    report, cards = tmp_path / "plan.html", tmp_path / "cards.html"
    assert lineshare("solve", PUMP_FILE, "--report", report, "--cards", cards, *flags).returncode == 0
    assert local.get(f"{path}?margin=2.5&currency=EUR").content == report.read_bytes()
    assert local.get(f"{path}?format=cards&language=es&changed_only=true").content == cards.read_bytes()
    assert ("at 2.5 EUR each" in report.read_text(), "Aprobado por" in cards.read_text()) == (True, True)
    assert {
        local.get(f"{path}?{query}").status_code for query in ("language=es", "margin=nan", "margin=0")
    } == {422}
    assert lineshare("solve", PUMP_FILE, "--margin", "2").returncode == 2


@pytest.mark.parametrize(
    ("name", "label", "plain", "full"),
    [
        ("洗衣机 2 线", "夜班", "2-solve.csv", "洗衣机-2-线-夜班-solve.csv"),
        ("Kühler", 'a/"b"\r\nX: y', "kuhler-a-b-x-y-solve.csv", "kühler-a-b-x-y-solve.csv"),
        ("सिलाई", None, "solve.csv", "सिलाई-solve.csv"),
    ],
)
def test_a_download_is_named_after_the_line_and_the_scenario_in_any_script(local, name, label, plain, full):
    job = local.run(request={"line": PUMP | {"name": name}, "label": label})
    header = local.get(f"/v1/jobs/{job['id']}/report?format=csv").headers["Content-Disposition"]
    assert unquote(header) == f"attachment; filename=\"{plain}\"; filename*=UTF-8''{full}"


def test_a_job_without_a_result_has_no_report(local):
    job_id = local.submit("simulate", ENDLESS)
    status = local.get(f"/v1/jobs/{job_id}/report").status_code
    local.cancel(job_id)
    assert status == 409
    assert local.get(f"/v1/jobs/{job_id}/report?format=pdf").status_code == 422


def test_a_frontier_must_be_of_the_same_line(local):
    frontier = local.run(request={"line": PUMP, "goal": "frontier"})["id"]
    own = local.run(request={"line": PUMP, "goal": "given_sharing", "shared_tasks": ["30"]})["id"]
    other = local.run(request={"line": {**PUMP, "time_unit": "min"}})["id"]
    assert 'id="frontier"' not in local.get(f"/v1/jobs/{own}/report").text
    assert "This plan: 50 s for 600" in local.get(f"/v1/jobs/{own}/report?frontier={frontier}").text
    assert local.get(f"/v1/jobs/{other}/report?frontier={frontier}").status_code == 422


def test_a_plant_sees_no_other_plants_report(keyed_service):
    path = f"/v1/jobs/{keyed_service.plant('report-owner').run()['id']}/report"
    assert keyed_service.plant("report-stranger").get(path).status_code == 404


def test_a_report_that_cannot_be_written_is_refused_before_the_work(tmp_path):
    table = tmp_path / "line.csv"
    table.write_text("id,time,station\nA,1,S1\n")
    for path, words in (
        (table, "the input file"),
        (tmp_path / "a.pdf", "must end in"),
        (tmp_path / "b/a.csv", "no folder"),
    ):
        done = lineshare("solve", table, "--report", path)
        assert (done.returncode, done.stdout, words in done.stderr) == (2, "", True)
    assert table.read_text() == "id,time,station\nA,1,S1\n"


def test_a_report_is_written_though_nobody_reads_the_output(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run([*LINESHARE, "solve", PUMP_FILE, "--report", tmp_path / "plan.html"], stdout=writing)
    os.close(writing)
    assert PUMP["name"] in (tmp_path / "plan.html").read_text()
