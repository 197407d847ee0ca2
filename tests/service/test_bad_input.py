"""Bad input gets a problem that names its cause and place, and queues nothing."""

import json
import socket
import urllib.error
import urllib.request

import pytest

from tests.service.stack import PUMP, SMALL_SOLVE


def line(*tasks, **more):
    return {"line": {"tasks": [{"time": 1, "station": "S1", **task} for task in tasks], **more}}


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    document = response.json()
    assert document["status"] == status
    assert document["title"]
    assert all(error["code"] for error in document.get("errors", ()))
    return document


@pytest.fixture(autouse=True)
def nothing_is_queued(local):
    before = [job["id"] for job in local.jobs()]
    yield
    assert [job["id"] for job in local.jobs()] == before


@pytest.mark.parametrize(
    ("request_", "pointer", "words"),
    [
        (line({"id": "A", "time": -1}), "/line/tasks/0/time", "Task A"),
        (line({"id": "A", "time": float("nan")}), "/line/tasks/0/time", "finite"),
        (line({"id": "A", "time": float("inf")}), "/line/tasks/0/time", "finite"),
        (line({"id": "A", "time": 10**400}), "/line/tasks/0/time", "finite"),
        (line({"id": "A", "time": "12"}), "/line/tasks/0/time", "number"),
        (line({"id": "A", "time": True}), "/line/tasks/0/time", "number"),
        (line({"id": "\ud800"}), "/line/tasks/0/id", "Unicode"),
        (line({"id": "A", "time": 0}), "/line/tasks", "no work"),
        (line(), "/line/tasks", "at least 1"),
        (line({"id": 1}, {"id": "1"}), "/line/tasks/1/id", "more than once"),
        (line({"id": "A"}, stations=[{"id": "S2"}]), "/line/tasks/0/station", "S1"),
        (line({"id": "A", "predecessors": ["Z"]}), "/line/tasks/0/predecessors/0", "Z"),
        (line({"id": "A", "predecessors": ["A"]}), "/line/tasks/0/predecessors", "loop"),
        (
            line({"id": "A", "predecessors": ["B"]}, {"id": "B", "station": "S2"}),
            "/line/tasks/0/predecessors/0",
            "later station",
        ),
        (line({"id": "A", "share_cots": 1}), "/line/tasks/0/share_cots", "Did you mean share_cost"),
        (line(*({"id": n} for n in range(20_001))), "/line/tasks", "20,000"),
        (line(*({"id": n, "station": n} for n in range(2_001))), "/line/tasks", "2,000"),
        ({"line": PUMP, "goal": "frontier", "budget": 5}, "/budget", "frontier"),
        ({"line": PUMP, "time_limit": 3601}, "/time_limit", "3,600"),
        ({}, "/line", "required"),
        ([], "", "object"),
    ],
)
def test_a_fault_is_named_with_its_place(local, request_, pointer, words):
    errors = problem(local.call("POST", "/v1/jobs/solve", data=json.dumps(request_)), 422)["errors"]
    assert any(error["pointer"] == pointer and words in error["detail"] for error in errors), errors


def test_a_fault_has_its_code_task_and_station_where_they_are_known(local):
    request = line({"id": "A", "time": -1}, stations=[{"id": "S1", "speed": 0}])
    errors = problem(local.post("solve", request), 422)["errors"]
    assert [{name: error[name] for name in error.keys() - {"pointer", "detail"}} for error in errors] == [
        {"code": "invalid", "task": "A"},
        {"code": "invalid", "station": "S1"},
    ]


@pytest.mark.parametrize(
    ("fields", "code"),
    [({"goal": "min_cost"}, "needs_field"), ({"goal": "frontier", "budget": 1}, "conflict")],
)
def test_fields_that_do_not_go_together_have_a_code(local, fields, code):
    errors = problem(local.post("solve", line({"id": "A"}) | fields), 422)["errors"]
    assert [error["code"] for error in errors] == [code]


def test_all_faults_come_at_once(local):
    request = line({"id": "A", "time": -1}, {"id": "A"}, {"id": "B", "predecessors": ["Z"]}, time_unit="days")
    errors = problem(local.post("solve", {**request, "goal": "min_cost", "colour": 1}), 422)["errors"]
    assert {error["pointer"] for error in errors} == {
        *("/line/tasks/0/time", "/line/tasks/1/id", "/line/tasks/2/predecessors/0", "/line/time_unit"),
        *("/cycle_time", "/colour"),
    }


def test_a_plan_that_does_not_fit_its_line_is_refused(local):
    plan = {"stations": [{"id": "S1", "tasks": [{"id": "A", "share": 0.5}, {"id": "Z", "share": 1}]}]}
    errors = problem(local.post("simulate", {**line({"id": "A"}, {"id": "B"}), "plan": plan}), 422)["errors"]
    pointers = {"/plan/stations/0/tasks/0", "/plan/stations/0/tasks/1", "/plan/stations"}
    assert {error["pointer"] for error in errors} == pointers


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b'{"line":\n  {"tasks": [}}', 400, "line 2, column 14"),
        (b"", 400, "empty"),
        ('{"line": "ä"}'.encode("cp1252"), 400, "UTF-8"),
        (b"[" * 33 + b"]" * 33, 422, "32"),
        (b"[" * 100_000, 422, "32"),
        (b'{"line": 1, "line": 2}', 422, "twice"),
        (b" " * (10 * 2**20 + 1), 413, "10 MB"),
        (iter([b" " * 2**20] * 11), 413, "10 MB"),
    ],
    ids=["broken", "empty", "code page", "deep", "very deep", "repeated field", "large", "large in chunks"],
)
def test_a_body_that_cannot_be_read_is_refused(local, body, status, words):
    assert words in problem(local.call("POST", "/v1/jobs/solve", data=body), status)["detail"]


def test_a_client_that_sends_all_of_a_large_body_before_it_reads_still_gets_the_413(local):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError) as refusal:
        opener.open(f"{local.url}/v1/jobs/solve", data=b" " * (30 * 2**20))
    assert refusal.value.code == 413


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/nowhere", {}, 404),
        ("GET", "/v1/jobs/" + "0" * 32, {}, 404),
        ("GET", "/v1/jobs/a:b", {}, 404),
        ("PUT", "/v1/jobs", {}, 405),
        ("GET", "/v1/jobs?limit=0", {}, 422),
        ("GET", "/v1/jobs?cursor=x", {}, 422),
        ("GET", "/v1/jobs?state=queued", {}, 422),
        ("GET", "/v1/jobs?kind=solve&kind=simulate", {}, 422),
        ("POST", "/v1/jobs/solve?budget=1", {}, 422),
        ("POST", "/v1/jobs/solve", {"Idempotency-Key": "k" * 256}, 422),
        ("POST", "/v1/jobs/solve", {"Content-Type": "text/csv"}, 415),
        ("GET", "/healthz", {"X-Long": "x" * 20_000}, 431),
    ],
)
def test_every_error_is_a_problem(local, method, path, headers, status):
    problem(local.call(method, path, json=SMALL_SOLVE, headers=headers), status)


def test_a_request_that_is_not_http_gets_a_problem_too(open_service):
    with socket.create_connection(("127.0.0.1", open_service.port)) as connection:
        connection.sendall(b"hello\r\n\r\n")
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert b"application/problem+json" in head
    assert json.loads(body)["status"] == 400
