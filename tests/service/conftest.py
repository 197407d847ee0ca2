import os
import shutil
import uuid

import pytest

from lineshare_jobs.connection import Connection
from lineshare_jobs.keys import KeyStore
from tests.service.cluster import Cluster
from tests.service.stack import Plant, Up


@pytest.fixture(scope="package")
def open_service(tmp_path_factory):
    with Up(tmp_path_factory.mktemp("open")) as up:
        yield up


@pytest.fixture(scope="package")
def keyed_service(tmp_path_factory):
    """One job at a time in each lane, so that the order of turns can be seen."""
    settings = {
        "embedded_maxmemory": "900mb",
        "max_unfinished_jobs": 40,
        "webhook_retry_seconds": 0.02,
        "metrics_token": "scraper-token",
    }
    with Up(tmp_path_factory.mktemp("keyed"), "--auth", "--workers", "1", **settings) as up:
        yield up


@pytest.fixture
def local(open_service):
    return open_service.local


@pytest.fixture
def new_plant(keyed_service):
    """Makes plants that no other test has used. Their unfinished jobs are erased afterwards."""
    keys, plants = KeyStore(Connection(keyed_service.redis_url)), []

    def make():
        name = f"plant-{uuid.uuid4().hex[:8]}"
        plants.append(Plant(keyed_service.url, keys.add(name)))
        plants[-1].name = name
        return plants[-1]

    yield make
    for plant in plants:
        for job in plant.jobs(status="queued") + plant.jobs(status="running"):
            plant.call("DELETE", f"/v1/jobs/{job['id']}")


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path, lease_seconds=3, drain_seconds=0.2, api_processes=1) as started:
        yield started


@pytest.fixture
def plant(cluster):
    return cluster.plant("north")


@pytest.fixture(scope="session")
def program():
    """Finds a program from Debian's packages. Without it a test is skipped, except in CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")

    return find
