"""The service keeps to its spec, and the spec is enough to generate a working client."""

import os
import subprocess
import sys
from pathlib import Path

from tests.service.stack import PUMP_FILE, ROOT, Up

SPEC = ROOT / "api_spec" / "openapi.yaml"
PROGRAMS = Path(sys.executable).parent

CLIENT_PROGRAM = """
import json, sys
from generated import AuthenticatedClient
from generated.api.jobs import get_job, list_jobs, simulate, solve
from generated.models import GivenPlan, Line, SimulateRequest, SolveRequest

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2], httpx_args={"trust_env": False})
line = Line.from_dict(json.load(open(sys.argv[3])))
job = solve.sync(client=client, body=SolveRequest(line=line, budget=600))
plan = get_job.sync(job.id, client=client, prefer="wait=60").result.plan
request = SimulateRequest(line=line, plan=GivenPlan.from_dict(plan.to_dict()), units=200)
job = simulate.sync(client=client, body=request, prefer="wait=60")
listed = list_jobs.sync(client=client).jobs
print(plan.cycle_time, job.status, job.result.runs[0].cycle_time.mean > 0, len(listed))
"""


def run(*command, cwd):
    path = f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "NO_PROXY": "127.0.0.1"}
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, "\n".join(line[:300] for line in (done.stdout + done.stderr).splitlines())
    return done.stdout


def test_schemathesis_finds_no_departure_from_the_spec(tmp_path):
    with Up(
        tmp_path, "--auth", drain_seconds=0, max_unfinished_jobs=100_000, requests_per_second=100_000
    ) as up:
        plant = up.plant("fuzz")
        # A list with too many long items is refused for the size of its body.
        refusals = (
            "[checks.negative_data_rejection]\nexpected-statuses = [400, 401, 404, 409, 413, 414, 415, 422]"
        )
        # With all options at their longest, the request line is refused before its method is seen.
        import_only = (
            '[[operations]]\ninclude-path = "/v1/lines/import"\nphases.coverage.unexpected-methods = []'
        )
        assert plant.call("TRACE", "/v1/lines/import").status_code == 405
        (tmp_path / "schemathesis.toml").write_text(f"{refusals}\n{import_only}")
        run(
            *("schemathesis", "run", SPEC, "--url", up.url, "--header", f"Authorization: Bearer {plant.key}"),
            *("--checks", "all", "--max-examples", "20", "--seed", "1", "--generation-database", "none"),
            # JSON Schema cannot say that ids are unique or that predecessors form no loop.
            *("--exclude-checks", "positive_data_acceptance"),
            *("--suppress-health-check", "all", "--no-color"),
            cwd=tmp_path,
        )
        assert plant.jobs(status="succeeded")
        # Recommend fails a job whose restrictions leave no plan.
        assert {job["error"]["type"] for job in plant.jobs(status="failed")} <= {
            "urn:lineshare:invalid-input"
        }


def test_a_generated_client_runs_a_job(tmp_path, new_plant):
    plant = new_plant()
    (tmp_path / "config.yml").write_text("post_hooks: []")
    options = ("--meta", "none", "--config", "config.yml", "--output-path", "generated", "--fail-on-warning")
    run("openapi-python-client", "generate", "--path", SPEC, *options, cwd=tmp_path)
    output = run(sys.executable, "-c", CLIENT_PROGRAM, plant.url, plant.key, PUMP_FILE, cwd=tmp_path)
    assert output.split() == ["50.0", "succeeded", "True", "2"]
