"""The Redis servers that operators bring: what is said of them at the start, and that jobs run on them."""

import re
import subprocess

import pytest

from tests.service.cluster import Cluster
from tests.service.replicated import Server
from tests.service.stack import ENDLESS, ROOT, Plant, eventually, free_port, lineshare

(DOCUMENTED_RULES,) = re.findall(
    r"ACL SETUSER lineshare on >PASSWORD (.*)", (ROOT / "docs/operations.md").read_text()
)


def as_user(cluster, rules):
    cluster.client.execute_command("ACL", "SETUSER", "ours", "reset", "on", ">secret", *rules.split())
    return cluster.redis_url.replace("//", "//ours:secret@")


def restart_api_on(cluster, url):
    cluster.api.stop()
    cluster.redis_url = cluster.settings["redis_url"] = url
    cluster.start_api()
    return Plant(cluster.url, cluster.admin("keys", "add", "north"))


def test_the_documented_acl_line_is_enough_for_everything(cluster):
    plant = restart_api_on(cluster, as_user(cluster, DOCUMENTED_RULES))
    worker = cluster.start_worker(celery_events=True)
    cluster.admin("webhooks", "set", "north", "http://127.0.0.1:1/")
    assert plant.run()["status"] == "succeeded"
    plant.until_running(plant.submit("simulate", ENDLESS))
    for command in (
        "plants list",
        "plants cancel north",
        "plants purge north --yes",
        "audit",
        "worker --check",
    ):
        cluster.admin(*command.split())
    assert plant.metric("lineshare_redis_up") == 1
    worker.stop()
    # The look at appendfsync may be refused.
    assert {entry["object"] for entry in cluster.client.acl_log(100)} <= {"config|get"}


def test_missing_rights_are_named_in_one_message(cluster):
    for rules, lacking in {
        "~* &* +@all -@dangerous": "the command INFO (",
        "~lineshare:* ~_kombu.binding.* &* +@all": "the keys _kombu.binding_permanent.* (",
        "~* +@all": "the channels lineshare:* (",
        "~_kombu.* &* +@all -brpop -info": "the command INFO, the keys lineshare:* (",
        "~* &* +@all -@scripting": "the commands EVAL and EVALSHA (",
    }.items():
        done = cluster.command("worker", redis_url=as_user(cluster, rules))
        assert done.returncode == 1
        assert f"may not use {lacking}" in done.stderr
        assert DOCUMENTED_RULES in done.stderr
        assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize("command", ["api", "worker", "up"])
def test_a_wrong_password_stops_the_start(cluster, command):
    url = as_user(cluster, "+@all").replace("secret", "mistyped")
    done = cluster.command(command, redis_url=url, port=0)
    assert (done.returncode, "refuses the user name or password" in done.stderr) == (1, True)
    assert "mistyped" not in done.stderr


def test_a_redis_that_can_lose_jobs_is_named_although_config_is_disabled(cluster):
    cluster.redis.stop()
    cluster.start_redis(
        "--appendonly", "no", "--maxmemory-policy", "allkeys-lru", "--rename-command", "CONFIG", ""
    )
    worker = cluster.start_worker(wait=False)
    warning, *_ = eventually(lambda: worker.log(level="warning"))
    assert "appendonly no, not yes" in warning["message"]
    assert "maxmemory-policy allkeys-lru, not noeviction" in warning["message"]


def test_the_options_of_redis_py_work_in_the_url(cluster):
    url = cluster.redis_url.removesuffix("/0") + "?db=3&health_check_interval=10&client_name=ours"
    plant = restart_api_on(cluster, url)
    cluster.start_worker(wait=False)
    assert plant.run()["status"] == "succeeded"
    assert {client["db"] for client in cluster.client.client_list() if client["name"] == "ours"} == {"3"}


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("redis://:secret@127.0.0.1:1?colour=red", "option colour cannot be used"),
        ("redis://:secret@127.0.0.1:1?decode_responses=no", "option decode_responses cannot be used"),
        ("redis://:secret@127.0.0.1:1?ssl_ca_certs=ca.pem", "option ssl_ca_certs cannot be used"),
        ("rediss://:secret@127.0.0.1:1?ssl_cert_reqs=maybe", "option ssl_cert_reqs cannot be used"),
        ("redis://:secret@127.0.0.1:1?socket_timeout=soon", "socket_timeout"),
        ("redis://:secret@127.0.0.1:1/main", "database must be a number"),
        ("redis://:secret/1@127.0.0.1:1", "%-escape its password"),
        ("redis+sentinel://:secret@127.0.0.1:1", "HOST[:PORT]/NAME"),
    ],
)
def test_a_url_that_cannot_be_used_is_refused_without_its_password(url, words):
    done = lineshare("api", "--redis-url", url)
    assert (done.returncode, words in done.stderr, "secret" in done.stderr) == (2, True, False), done.stderr


def test_jobs_run_over_tls_and_the_certificate_is_checked(tmp_path, program):
    certificate, key, port = tmp_path / "certificate.pem", tmp_path / "key.pem", free_port()
    self_signed = "req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [program("openssl"), *self_signed.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    with Cluster(tmp_path, api_processes=1) as cluster:
        tls = (
            f"tls-port {port}",
            f"tls-cert-file {certificate}",
            f"tls-key-file {key}",
            "tls-auth-clients no",
        )
        Server(cluster, program("redis-server"), "tls", *tls)
        untrusting = cluster.command("keys", "list", redis_url=f"rediss://127.0.0.1:{port}/0")
        assert (untrusting.returncode, "CERTIFICATE_VERIFY_FAILED" in untrusting.stderr) == (4, True)
        plant = restart_api_on(cluster, f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
        cluster.start_worker(wait=False)
        assert {plant.run()["status"] for _ in range(5)} == {"succeeded"}
