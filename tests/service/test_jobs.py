"""A line goes in over HTTP, and its plan and simulation come out."""

import json
import re
import subprocess
import sys

import pytest
import yaml
from flask import Flask

import lineshare
from lineshare_api.inputs import preferred_wait
from lineshare_jobs.records import FORMAT
from tests.service.stack import ENDLESS, PUMP, ROOT, SMALL_SOLVE

JOB_FIELDS = {"id", "kind", "plant", "status", "created_at", "started_at", "finished_at", "progress"}


def test_a_job_is_accepted_and_can_be_fetched_from_its_location(local):
    response = local.post("solve", SMALL_SOLVE)
    assert response.status_code == 202
    assert response.json().keys() >= JOB_FIELDS | {"result", "error"}

    job = local.get(response.headers["Location"], headers={"Prefer": "wait=60"}).json()
    assert (job["status"], job["plant"], job["progress"], job["error"]) == ("succeeded", "local", 1, None)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["result"]["plan"]["cycle_time"] == pytest.approx(44)


def test_a_plan_can_be_simulated_as_it_came_and_gives_what_the_library_gives(local):
    solved = local.post("solve", {"line": PUMP, "budget": 900}, wait=60)
    assert solved.status_code == 200
    fields = {"plan": solved.json()["result"]["plan"], "units": 500, "seed": 7}
    job = local.run("simulate", {"line": PUMP, **fields})
    assert job["result"] == lineshare.to_dict(lineshare.simulate(PUMP, **fields))


def test_a_target_out_of_reach_is_a_succeeded_job(local):
    job = local.run("solve", {"line": PUMP, "goal": "min_cost", "cycle_time": 30})
    assert (job["status"], job["result"]["status"], job["result"]["plan"]) == (
        "succeeded",
        "infeasible",
        None,
    )


def test_a_wait_that_runs_out_answers_202(local):
    response = local.post("simulate", ENDLESS, wait=0.2)
    local.cancel(response.json()["id"])
    assert response.status_code == 202
    assert response.json()["result"] is None


def test_a_wait_above_the_limit_is_shortened_and_not_refused(local):
    assert local.post("solve", SMALL_SOLVE, wait=3600).json()["status"] == "succeeded"
    with Flask(__name__).test_request_context(headers={"Prefer": "wait=3600"}):
        assert preferred_wait() == 60


def test_the_request_can_be_fetched_again(local):
    assert local.get(f"/v1/jobs/{local.submit()}/request").json() == SMALL_SOLVE


def test_pages_list_every_job_once_newest_first_without_results(local):
    ids = [local.run()["id"] for _ in range(5)]
    listed, query = [], {"limit": 2}
    while True:
        page = local.get("/v1/jobs", params=query).json()
        listed += page["jobs"]
        if page["next_cursor"] is None:
            break
        query["cursor"] = page["next_cursor"]
    assert [job["id"] for job in listed[:5]] == ids[::-1]
    assert [job["id"] for job in listed] == [job["id"] for job in local.jobs()]
    assert not any("result" in job for job in listed)


def test_the_list_filters_by_kind_and_status(local):
    solved, stopped = local.run()["id"], local.submit("simulate", ENDLESS)
    local.cancel(stopped)
    local.until_ended(stopped)
    assert local.jobs(kind="solve")[0]["id"] == local.jobs(status="succeeded")[0]["id"] == solved
    assert local.jobs(kind="simulate", status="cancelled")[0]["id"] == stopped
    assert local.jobs(status="running") == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_reads_in_any_unicode_encoding(local, encoding):
    request = {"line": {"tasks": [{"id": "Gehäuse 台", "time": 3, "station": 1}]}}
    body = json.dumps(request, ensure_ascii=False).encode(encoding)
    job = local.call("POST", "/v1/jobs/solve", data=body, headers={"Prefer": "wait=60"}).json()
    assert job["result"]["plan"]["stations"][0] == {
        "id": "1",
        "load": 3,
        "tasks": [{"id": "Gehäuse 台", "share": 1}],
        "operators": 1,
        "worker": None,
        "model_loads": {},
        "idle": 0,
        "equipment": {},
    }


def test_records_are_versioned_json(open_service, local):
    record = open_service.redis().hgetall(f"lineshare:job:{local.run()['id']}")
    assert (record["format"], record["written_in"]) == ("2", str(FORMAT))
    assert json.loads(record["request"]) == SMALL_SOLVE
    assert json.loads(record["result"])["status"] == "optimal"


def test_the_committed_spec_is_the_one_served(local):
    committed = yaml.safe_load((ROOT / "api_spec" / "openapi.yaml").read_text(encoding="utf-8"))
    assert local.get("/openapi.json").json() == committed, "run `make spec`"


def test_the_examples_in_the_spec_run(local):
    paths = local.get("/openapi.json").json()["paths"]
    bodies = {
        name: path.get("post", {}).get("requestBody", {}).get("content", {}) for name, path in paths.items()
    }
    examples = {
        name: body["application/json"]["example"]
        for name, body in bodies.items()
        # A log is sent as a file, and the floor's examples need a design at work.
        if "application/json" in body and name != "/v1/logs/preview" and "{id}" not in name
    }
    assert examples.keys() >= {"/v1/jobs/solve", "/v1/jobs/simulate", "/v1/jobs/recommend"}
    for name, example in examples.items():
        if name.startswith("/v1/jobs/"):
            assert local.run(name.rpartition("/")[2], example)["status"] == "succeeded"
        else:
            assert local.call("POST", name, json=example).status_code == 200


def test_the_docs_page_loads_only_what_the_service_serves(local):
    addresses = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', local.get("/docs").text)
    assert len(addresses) == 3
    assert all(local.get(f"/{address}").ok for address in addresses)


@pytest.mark.parametrize("module", ["lineshare_api.app", "lineshare_cli.main", "lineshare"])
def test_no_solver_is_loaded_until_it_is_needed(module):
    code = f"import sys, {module}; print(sorted({{'numba', 'ortools', 'scipy'}} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_recommendation_can_be_simulated_as_it_came(local):
    request = {"line": PUMP, "cv": 0.4, "cycle_time": 48, "buffer_cost": 50, "units": 2000}
    advice = local.run("recommend", request)["result"]
    fields = {"plan": advice["plan"], "rules": [advice["rule"]], "thresholds": advice["thresholds"]}
    (run,) = local.run("simulate", {"line": advice["line"], "cv": 0.4, **fields})["result"]["runs"]
    assert advice["target_met"]
    assert run["cycle_time"]["mean"] == pytest.approx(advice["simulated"]["cycle_time"]["mean"], rel=0.01)


def test_a_real_line_is_solved_checked_and_reported(local):
    line = json.loads((ROOT / "examples" / "coffee_machines.json").read_text())
    solved = local.run("solve", {"line": line, "max_model_load": 90})
    plan = solved["result"]["plan"]
    assert max(load for station in plan["stations"] for load in station["model_loads"].values()) < 90.000001
    assert "Equipment to add: torque driver" in local.get(f"/v1/jobs/{solved['id']}/report").text

    checked = local.run("solve", {"line": line, "goal": "given_plan", "plan": plan, "max_model_load": 70})
    assert (checked["status"], checked["result"]["plan"]["cost"]) == ("succeeded", plan["cost"])
    assert "over “Highest load for one model”" in local.get(f"/v1/jobs/{checked['id']}/report").text
