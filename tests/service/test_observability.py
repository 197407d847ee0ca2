"""Metrics and logs."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.stack import ENDLESS, SMALL_SOLVE, Plant, eventually


@pytest.fixture
def scraper(keyed_service):
    return Plant(keyed_service.url, "scraper-token")


def test_metrics_need_their_own_token(keyed_service, new_plant, scraper):
    assert scraper.get("/metrics").ok
    assert new_plant().get("/metrics").status_code == 401
    assert Plant(keyed_service.url).get("/metrics").status_code == 401


def test_requests_are_counted_across_api_processes(keyed_service, new_plant, scraper):
    plant = new_plant()
    labels = {"route": "/v1/jobs/{id}", "method": "GET", "status": "404"}
    before, sent = scraper.metric("lineshare_http_requests_total", **labels), []

    def send_until_both_processes_have_answered():
        with ThreadPoolExecutor(8) as pool:
            sent.extend(pool.map(lambda n: Plant(plant.url, plant.key).get(f"/v1/jobs/{n:032x}"), range(20)))
        return len({entry["pid"] for entry in keyed_service.log(plant=plant.name)}) == 2

    eventually(send_until_both_processes_have_answered)
    assert scraper.metric("lineshare_http_requests_total", **labels) == before + len(sent)


def test_callers_cannot_add_labels(new_plant, scraper):
    new_plant().call("BREW", "/v1/made-up")
    text = scraper.get("/metrics").text
    assert 'method="other",route="unmatched"' in text
    assert "made-up" not in text


def test_job_figures_are_right(new_plant, scraper):
    plant = new_plant()
    runs_before = scraper.metric("lineshare_job_run_seconds_count", kind="solve")
    plant.run()
    plant.run()
    running, cancelled, _, _ = (plant.submit("simulate", ENDLESS) for _ in range(4))
    plant.until_running(running)
    plant.cancel(cancelled)

    def figure(name, **labels):
        return scraper.metric(f"lineshare_{name}", plant=plant.name, **labels)

    assert figure("jobs_submitted_total") == 6
    assert figure("jobs_finished_total", kind="solve", outcome="succeeded") == 2
    assert figure("jobs_finished_total", kind="simulate", outcome="cancelled") == 1
    assert (figure("queue_depth", lane="long"), figure("queue_depth", lane="quick")) == (2, 0)
    assert figure("queue_oldest_seconds", lane="long") > 0
    assert figure("plan_throughput_gain_ratio_sum") == pytest.approx(2 * (54 / 44 - 1))
    assert [figure("plan_throughput_gain_ratio_bucket", le=bound) for bound in ("0.2", "0.3")] == [0, 2]
    assert scraper.metric("lineshare_job_run_seconds_count", kind="solve") == runs_before + 2
    assert (scraper.metric("lineshare_jobs_running"), scraper.metric("lineshare_workers")) == (1, 2)


def test_a_request_id_ties_the_logs_of_api_and_worker_together(keyed_service, new_plant):
    plant = new_plant()
    response = plant.post("solve", SMALL_SOLVE, wait=60, headers={"X-Request-ID": "mes-4711"})
    assert response.headers["X-Request-ID"] == "mes-4711"
    facts = {"request_id": "mes-4711", "job_id": response.json()["id"], "plant": plant.name}
    eventually(lambda: len(keyed_service.log(**facts)) == 3)
    messages = {entry["message"] for entry in keyed_service.log(**facts)}
    assert messages == {"Request answered", "Job started", "Job ended"}


def test_logs_are_json_and_never_hold_a_key(keyed_service, new_plant):
    plant = new_plant()
    plant.get(f"/v1/jobs/{plant.key}?key={plant.key}", headers={"X-Request-ID": plant.key})
    plant.get("/v1/jobs", headers={f"Bearer {plant.key}": "in the wrong place"})
    assert plant.key not in keyed_service.output()
    for_people = [line for line in keyed_service.output().splitlines() if not line.startswith("{")]
    assert [line.split()[0] for line in for_people] == ["Starting.", "lineshare"]
