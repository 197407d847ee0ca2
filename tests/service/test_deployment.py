"""The Compose file's own commands, run as plain processes against Debian's packages."""

import json
import math
import re
import shutil
import subprocess
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from lineshare_jobs.settings import Settings
from tests.operating.live_floor import ServedLine
from tests.operating.support import THREE
from tests.service.compose import SECRETS, PlainCompose, compose_config
from tests.service.stack import ENDLESS, ROOT, Plant, eventually, free_port

PROMETHEUS_FOLDER = ROOT / "deploy" / "prometheus"
DASHBOARD = json.loads((ROOT / "deploy" / "grafana" / "dashboards" / "lineshare.json").read_text())


@pytest.fixture(scope="module")
def deployment(tmp_path_factory, program):
    folder = tmp_path_factory.mktemp("compose")
    program("redis-server")
    redis_port, api_port, prometheus_port, alerts_port = (free_port() for _ in range(4))
    # What Docker would provide: host names, ports of one's own, and mounts.
    on_this_host = {
        "redis:6379": f"127.0.0.1:{redis_port}",
        "api:8000": f"127.0.0.1:{api_port}",
        "alertmanager:9093": f"127.0.0.1:{alerts_port}",
        "9093": str(alerts_port),
        "/etc/alertmanager": str(ROOT / "deploy" / "alertmanager"),
        "=/alertmanager": f"={folder}/alerts",
        "0.0.0.0": "127.0.0.1",
        "6379": str(redis_port),
        "8000": str(api_port),
        "/etc/prometheus": str(folder),
        "/run/secrets": str(folder),
        "=/prometheus": f"={folder}/series",
        "15s": "500ms",
    }
    with PlainCompose(folder, compose_config(SECRETS), on_this_host) as compose:
        assert not compose.is_healthy("redis")
        compose.start("redis", last=("--port", str(redis_port), "--bind", "127.0.0.1"))
        eventually(lambda: compose.is_healthy("redis"))
        assert not compose.is_healthy("worker")
        compose.start("api")
        replicas = compose.services["worker"]["deploy"]["replicas"]
        workers = [compose.start("worker", number) for number in range(replicas)]
        eventually(lambda: compose.is_healthy("api") and compose.is_healthy("worker"), 240)

        listen = "--web.listen-address=127.0.0.1:{}".format
        compose.start("alertmanager", first=[program("prometheus-alertmanager")], last=[listen(alerts_port)])
        eventually(lambda: compose.is_healthy("alertmanager"))
        (folder / "prometheus.yml").write_text(
            compose.local((PROMETHEUS_FOLDER / "prometheus.yml").read_text())
        )
        (folder / "metrics_token").write_text(SECRETS["METRICS_TOKEN"])
        shutil.copy(PROMETHEUS_FOLDER / "alerts.yml", folder)
        compose.start("prometheus", first=[program("prometheus")], last=[listen(prometheus_port)])

        yield SimpleNamespace(
            plant=Plant(
                f"http://127.0.0.1:{api_port}", compose.execute("api", "lineshare keys add north").strip()
            ),
            compose=compose,
            workers=workers,
            prometheus=Plant(f"http://127.0.0.1:{prometheus_port}"),
            alertmanager=Plant(f"http://127.0.0.1:{alerts_port}"),
        )


def test_the_compose_file_is_valid_and_every_service_has_a_health_check():
    done = compose_config(SECRETS)
    assert done.returncode == 0, done.stderr
    services = json.loads(done.stdout)["services"]
    assert services.keys() == {"redis", "api", "worker", "prometheus", "alertmanager", "grafana"}
    assert all(service["healthcheck"]["test"] for service in services.values())
    mounts = [volume for service in services.values() for volume in service.get("volumes", ())]
    assert all(Path(mount["source"]).is_dir() for mount in mounts if mount["type"] == "bind")


def test_the_tuning_variables_are_passed_on():
    fixed = {"redis_url", "host", "port", "metrics_token", "embedded_maxmemory"}
    given = {
        f"LINESHARE_{each.name.upper()}": each.name for each in fields(Settings) if each.name not in fixed
    }
    services = json.loads(compose_config(SECRETS | given).stdout)["services"]
    for name in ("api", "worker"):
        assert given.items() <= services[name]["environment"].items()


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

    empty = [target["expr"] for panel in DASHBOARD["panels"] for target in panel.get("targets", ())]
    empty += [re.search(r"\((\w+)", variable["query"])[1] for variable in DASHBOARD["templating"]["list"]]

    line = ServedLine("pump", deployment.plant).operate(THREE)

    def load_and_look():
        line.ask(unit=deployment.plant.run()["id"], station="S1")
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


def test_an_alert_reaches_alertmanager(deployment):
    def lose_a_record_and_look():
        job_id = deployment.plant.run()["id"]
        deployment.compose.execute("redis", f"redis-cli -p 6379 del lineshare:job:{job_id}")
        deployment.plant.jobs()
        alerts = deployment.alertmanager.get("/api/v2/alerts").json()
        return "LineshareRecordsMissing" in [alert["labels"]["alertname"] for alert in alerts]

    eventually(lose_a_record_and_look)


def test_the_sentinel_override_outlives_its_primary_and_keeps_the_new_roles(tmp_path, program):
    program("redis-sentinel")
    api_port = free_port()
    # Each container has an address of its own, and loopback has enough of them.
    variables = SECRETS | {"REDIS_NETWORK": f"127.{api_port // 256}.{api_port % 256}"}
    config = compose_config(variables, "docker-compose.yml", "deploy/compose.sentinel.yml")
    servers = ("redis", "redis-replica", "redis-replica-2", "sentinel-1", "sentinel-2", "sentinel-3")
    on_this_host = {
        "0.0.0.0": "127.0.0.1",
        "8000": str(api_port),
        "/etc/lineshare": str(ROOT / "deploy" / "redis"),
    }
    with PlainCompose(tmp_path, config, on_this_host) as compose:

        def role_of(name):
            return compose.execute(name, ["sh", "-c", "redis-cli -h $OWN_ADDRESS role"]).split()

        processes = {name: compose.start(name) for name in (*servers, "api", "worker")}
        eventually(lambda: all(map(compose.is_healthy, processes)), 240)
        key = eventually(lambda: compose.execute("api", "lineshare keys add north").strip())
        plant = Plant(f"http://127.0.0.1:{api_port}", key)
        before = plant.run()
        eventually(lambda: all("connected" in role_of(name) for name in servers[1:3]))
        eventually(lambda: all(processes[name].output().count("+slave ") >= 2 for name in servers[3:]))

        processes["redis"].stop()
        eventually(lambda: plant.get("/readyz").ok, 120)
        assert plant.until_ended(plant.accepted("after"))["status"] == "succeeded"
        assert plant.job(before["id"]) == before
        compose.start("redis")
        eventually(lambda: "connected" in role_of("redis"))
        (promoted,) = [name for name in servers[1:3] if role_of(name)[0] == "master"]
        processes[promoted].stop()
        compose.start(promoted)
        assert eventually(lambda: role_of(promoted))[0] == "master"


def test_the_manuals_setting_gives_every_compose_command_the_sentinels():
    (files,) = re.findall(r"COMPOSE_FILE=([\w./:-]+)", (ROOT / "docs" / "operations.md").read_text())
    worker = json.loads(compose_config(SECRETS | {"COMPOSE_FILE": files}).stdout)["services"]["worker"]
    assert worker["environment"]["LINESHARE_REDIS_URL"].startswith("redis+sentinel://")
    assert worker["environment"]["LINESHARE_MIN_REPLICAS"] == "1"
