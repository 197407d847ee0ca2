"""The Compose file's own commands, run as plain processes against Debian's Redis and Prometheus."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from tests.service.stack import ENDLESS, ROOT, Plant, Process, environment, eventually, free_port

PROGRAMS = Path(sys.executable).parent
PROMETHEUS_FOLDER = ROOT / "deploy" / "prometheus"
DASHBOARD = json.loads((ROOT / "deploy" / "grafana" / "dashboards" / "lineshare.json").read_text())
SECRETS = {"REDIS_PASSWORD": "redis-secret", "METRICS_TOKEN": "metrics-secret", "GRAFANA_PASSWORD": "other"}


def compose_config(secrets):
    command = [PROGRAMS / "docker-compose", "--env-file", os.devnull, "config", "--format", "json"]
    return subprocess.run(command, cwd=ROOT, env={"PATH": "", **secrets}, capture_output=True, text=True)


@pytest.fixture(scope="module")
def deployment(tmp_path_factory, program):
    folder = tmp_path_factory.mktemp("compose")
    program("redis-server")
    services = json.loads(compose_config(SECRETS).stdout)["services"]
    redis_port, api_port, prometheus_port = free_port(), free_port(), free_port()
    # What Docker would provide: host names, ports of one's own, and mounts.
    on_this_host = {
        "redis:6379": f"127.0.0.1:{redis_port}",
        "api:8000": f"127.0.0.1:{api_port}",
        "0.0.0.0": "127.0.0.1",
        "6379": str(redis_port),
        "8000": str(api_port),
        "/etc/prometheus": str(folder),
        "/run/secrets": str(folder),
        "=/prometheus": f"={folder}/series",
        "15s": "500ms",
    }

    def local(text):
        return re.sub("|".join(map(re.escape, on_this_host)), lambda match: on_this_host[match[0]], text)

    def variables(name):
        own = {key: local(value) for key, value in services[name].get("environment", {}).items()}
        return environment() | {"PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}", "NO_PROXY": "*"} | own

    def execute(name, command):
        return subprocess.run(command, env=variables(name), capture_output=True, text=True)

    def is_healthy(name):
        form, *command = map(local, services[name]["healthcheck"]["test"])
        return execute(name, ["sh", "-c", *command] if form == "CMD-SHELL" else command).returncode == 0

    with ExitStack() as stack:

        def start(name, log_name, *, first=(), last=()):
            command = [*first, *map(local, services[name]["command"]), *last]
            return stack.enter_context(Process(command, folder / log_name, env=variables(name), cwd=folder))

        assert not is_healthy("redis")
        start("redis", "redis.log", last=("--port", str(redis_port), "--bind", "127.0.0.1"))
        eventually(lambda: is_healthy("redis"))
        assert not is_healthy("worker")
        start("api", "api.log")
        workers = [
            start("worker", f"worker-{n}.log") for n in range(services["worker"]["deploy"]["replicas"])
        ]
        eventually(lambda: is_healthy("api") and is_healthy("worker"), 240)

        (folder / "prometheus.yml").write_text(local((PROMETHEUS_FOLDER / "prometheus.yml").read_text()))
        (folder / "metrics_token").write_text(SECRETS["METRICS_TOKEN"])
        shutil.copy(PROMETHEUS_FOLDER / "alerts.yml", folder)
        listen = f"--web.listen-address=127.0.0.1:{prometheus_port}"
        start("prometheus", "prometheus.log", first=[program("prometheus")], last=[listen])

        url = f"http://127.0.0.1:{api_port}"
        key = execute("api", ["lineshare", "keys", "add", "north"]).stdout.strip()
        prometheus = Plant(f"http://127.0.0.1:{prometheus_port}")
        yield SimpleNamespace(plant=Plant(url, key), workers=workers, prometheus=prometheus)


def test_the_compose_file_is_valid_and_every_service_has_a_health_check():
    done = compose_config(SECRETS)
    assert done.returncode == 0, done.stderr
    services = json.loads(done.stdout)["services"]
    assert services.keys() == {"redis", "api", "worker", "prometheus", "grafana"}
    assert all(service["healthcheck"]["test"] for service in services.values())
    mounts = [volume for service in services.values() for volume in service.get("volumes", ())]
    assert all(Path(mount["source"]).is_dir() for mount in mounts if mount["type"] == "bind")


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(secret):
    done = compose_config({name: value for name, value in SECRETS.items() if name != secret})
    assert done.returncode != 0
    assert f"set {secret} in .env" in done.stderr


def test_the_alert_rules_pass_their_tests_and_each_is_tested_and_explained(program):
    subprocess.run([program("promtool"), "test", "rules", PROMETHEUS_FOLDER / "alerts.test.yml"], check=True)
    (group,) = yaml.safe_load((PROMETHEUS_FOLDER / "alerts.yml").read_text())["groups"]
    for path in (PROMETHEUS_FOLDER / "alerts.test.yml", ROOT / "docs" / "monitoring.md"):
        assert [rule["alert"] for rule in group["rules"] if rule["alert"] not in path.read_text()] == []


def test_both_workers_take_jobs(deployment):
    plant = deployment.plant
    assert Plant(plant.url).get("/v1/jobs").status_code == 401
    job_ids = [plant.submit("simulate", ENDLESS) for _ in range(3)]
    for job_id in job_ids:
        plant.until_running(job_id)
    eventually(lambda: all(worker.log("Job started", lane="long") for worker in deployment.workers))
    for job_id in job_ids:
        plant.cancel(job_id)
    assert not any("can be lost" in worker.output() for worker in deployment.workers)


def test_every_dashboard_query_returns_data(deployment):
    def has_data(query):
        query = query.replace("$__rate_interval", "1m").replace("$plant", ".*")
        answer = deployment.prometheus.get("/api/v1/query", params={"query": query})
        return answer.ok and any(
            math.isfinite(float(row["value"][1])) for row in answer.json()["data"]["result"]
        )

    empty = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
    empty += [re.search(r"\((\w+)", variable["query"])[1] for variable in DASHBOARD["templating"]["list"]]

    def load_and_look():
        deployment.plant.run()
        empty[:] = [query for query in empty if not has_data(query)]
        return not empty

    try:
        eventually(load_and_look)
    finally:
        assert empty == []


def test_alerts_name_only_metrics_that_exist(deployment):
    deployment.plant.run()
    exposed = Plant(deployment.plant.url, SECRETS["METRICS_TOKEN"]).get("/metrics").text
    names = set(re.findall(r"lineshare_\w+", (PROMETHEUS_FOLDER / "alerts.yml").read_text()))
    assert names <= set(re.findall(r"^\w+", exposed, re.MULTILINE))
