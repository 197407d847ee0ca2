"""A log goes in by the API or the command, and a line comes out. No row of it stays."""

import gzip
import json

import pytest

import lineshare as library
from benchmarks.floor import EXAMPLES
from tests.fitting.support import LINE, fitted, plain_log, stale
from tests.service.cluster import Cluster
from tests.service.stack import lineshare

NAMED = plain_log().replace(b"Task\n", b"Operator\n").replace(b",,\n", b",,Somebody\n")
WAIT = {"Prefer": "wait=60"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("fit")) as cluster:
        yield cluster


def test_a_form_a_bare_body_and_json_give_the_librarys_fit_and_no_row_is_kept(cluster):
    plant, study = cluster.plant("north"), stale(LINE)
    files = {"log": ("scans.gz", gzip.compress(NAMED)), "line": ("study.json", json.dumps(study))}
    jobs = [
        plant.call("POST", "/v1/jobs/fit", files=files, data={"label": "Week 6"}).json(),
        plant.call("POST", "/v1/jobs/fit", json={"log": NAMED.decode(), "line": study}).json(),
        plant.call("POST", "/v1/jobs/fit?stamp=finish", data=NAMED).json(),
    ]
    queued = plant.metric("lineshare_stored_bytes")
    worker = cluster.start_worker()
    results = [plant.until_ended(job["id"])["result"] for job in jobs]
    assert results[:2] == [fitted(NAMED, study)] * 2
    assert results[2]["line"] == fitted(NAMED)["line"]
    assert plant.job(jobs[0]["id"])["label"] == "Week 6"
    assert plant.get(f"/v1/jobs/{jobs[1]['id']}/request").json() == {"line": study}
    assert plant.metric("lineshare_stored_bytes") < queued / 2
    assert plant.run("solve", {"line": results[0]["line"]})["status"] == "succeeded"
    worker.stop()
    written = b"".join(path.read_bytes() for path in cluster.folder.rglob("*") if path.is_file())
    assert b"Week 6" in written
    assert not any(word in written for word in (b"Somebody", b"SN000"))


def test_the_same_log_under_one_key_is_one_job(cluster):
    plant = cluster.plant("south")
    first, again, other = (
        plant.call("POST", "/v1/jobs/fit", data=log, headers={"Idempotency-Key": "week"})
        for log in (NAMED, NAMED, NAMED[:-999])
    )
    assert (again.json()["id"], other.status_code) == (first.json()["id"], 422)
    plant.cancel(first.json()["id"])
    assert not cluster.client.hexists(f"lineshare:job:{first.json()['id']}", "attachment")


def test_a_log_that_cannot_be_told_is_refused_at_once_with_its_preview(cluster):
    plant, log = cluster.plant("east"), b"serial,station,timestamp\n1,A,2026-02-02 06:00:00\n"
    for route in ("/v1/jobs/fit", "/v1/logs/preview"):
        problem = plant.call("POST", route, data=log).json()
        assert (problem["status"], problem["errors"][0]["pointer"], problem["choices"]) == (
            422,
            "/stamp",
            ["finish", "leave"],
        )
        assert problem["grid"]["rows"][0]["cells"] == ["1", "A", "2026-02-02 06:00:00"]
    assert plant.call("POST", "/v1/logs/preview?stamp=leave", data=log).json()["events"] == 1
    assert plant.call("POST", "/v1/jobs/fit", data=bytes(151 * 2**20)).status_code == 413
    assert plant.jobs() == []


def test_the_command_fits_here_and_on_a_service_and_writes_its_files(cluster, tmp_path):
    plant, worker = cluster.plant("west"), cluster.start_worker()
    files = [tmp_path / name for name in ("fit.html", "fit.xlsx", "line.json")]
    given = ("fit", EXAMPLES / "scooter_log.csv.gz", "--line", EXAMPLES / "scooter.xlsx")
    here = lineshare(*given, "--report", files[0], "--report", files[1], "--save-line", files[2])
    assert "Verdict: holds" in here.stdout
    there = json.loads(lineshare(*given, "--json", "--url", plant.url, "--key", plant.key).stdout)
    worker.stop()
    assert there["line"] == json.loads(files[2].read_text())
    assert library.to_dict(library.read_line(files[1])) == there["line"]
    for heading in ("Output through the day", "The study against the log", "Predicted against observed"):
        assert heading in files[0].read_text()
    assert plant.get(f"/v1/jobs/{plant.jobs()[0]['id']}/report?format=cards").status_code == 422
