"""`lineshare up`: the whole service under one supervisor."""

import signal
import socket
import stat
from pathlib import Path

import pytest

from tests.service.stack import (
    ENDLESS,
    PUMP_FILE,
    Up,
    eventually,
    is_gone,
    lineshare,
)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_process_and_a_restart_loses_nothing(tmp_path, number):
    # A name that can be neither a socket's path nor part of a URL.
    folder = tmp_path / ("Werk Süd #1? " * 8)
    folder.mkdir()
    with Up(folder) as up:
        solved, running = up.local.run(), up.local.submit("simulate", ENDLESS)
        up.local.until_running(running)
        family = up.family()
        assert up.stop(number) == 0
        assert all(map(is_gone, family))
    with Up(folder, port=up.port) as again:
        assert again.local.job(solved["id"]) == solved
        again.local.until_running(running)
        again.local.cancel(running)


def test_the_parts_do_not_outlive_a_killed_supervisor(tmp_path):
    with Up(tmp_path) as up:
        family = up.family()
        up.popen.kill()
        eventually(lambda: all(map(is_gone, family)))


def test_the_example_comes_through_the_service_and_is_printed(tmp_path):
    with Up(tmp_path, "--example", str(PUMP_FILE)) as up:
        eventually(lambda: f"serving at {up.url}" in up.output())
        assert "Fit impeller" in up.output()
        assert up.log(level="warning") == []
        assert [job["status"] for job in up.local.jobs()] == ["succeeded"]


@pytest.mark.parametrize("name", ["api", "worker-quick", "housekeeper", "redis"])
def test_a_part_that_dies_is_restarted(open_service, name):
    part = open_service.part(name)
    family = [part, *part.children(recursive=True)]
    part.kill()
    eventually(lambda: all(map(is_gone, family)) and started_last(open_service, name) != part.pid)
    open_service.until_ready()
    assert open_service.local.run()["status"] == "succeeded"


def started_last(up, name):
    return up.log("Part started", part=name)[-1]["part_pid"]


def test_other_users_cannot_reach_the_embedded_redis(open_service):
    server = open_service.part("redis")
    assert server.net_connections("inet") == []
    config = open_service.redis().config_get("*")
    assert stat.S_IMODE(Path(config["dir"], config["unixsocket"]).stat().st_mode) == 0o600
    assert stat.S_IMODE((open_service.data_dir / "redis").stat().st_mode) == 0o700


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = lineshare("up", "--port", port, "--data-dir", tmp_path)
    assert done.returncode == 1
    assert f"Port {port} on 127.0.0.1 is already in use" in done.stderr


def test_a_data_directory_serves_one_service_at_a_time(open_service):
    done = lineshare("up", "--port", 0, "--data-dir", open_service.data_dir)
    assert done.returncode == 1
    assert "Another lineshare is using" in done.stderr


def test_a_damaged_data_directory_is_reported_and_left_alone(tmp_path):
    assert lineshare("keys", "add", "north", "--data-dir", tmp_path).returncode == 0
    (journal,) = tmp_path.glob("redis/*/*.incr.aof")
    journal.write_bytes(b"damaged" + journal.read_bytes())
    done = lineshare("up", "--port", 0, "--data-dir", tmp_path)
    assert done.returncode == 1
    assert "did not start" in done.stderr
    assert journal.read_bytes().startswith(b"damaged")


@pytest.mark.parametrize(
    ("command", "settings", "words"),
    [
        ("api", {}, "LINESHARE_REDIS_URL"),
        ("worker", {"redis_url": "127.0.0.1"}, "redis://"),
        ("worker", {"workers": "many"}, "LINESHARE_WORKERS must be a whole number"),
        ("api", {"lease_seconds": "nan"}, "LINESHARE_LEASE_SECONDS must be at least 2"),
    ],
)
def test_a_bad_setting_is_named(command, settings, words):
    done = lineshare(command, settings=settings)
    assert done.returncode == 2
    assert words in done.stderr
