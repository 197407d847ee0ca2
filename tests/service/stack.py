"""Real lineshare processes for tests and benchmarks, and a client that calls them as a plant would."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import redis
import requests
from prometheus_client.parser import text_string_to_metric_families

from lineshare_cli.embedded import DataDirectory

ROOT = Path(__file__).parents[2]
PUMP_FILE = ROOT / "examples" / "pump.json"
PUMP = json.loads(PUMP_FILE.read_text())
SMALL_SOLVE = {"line": PUMP}
# Minutes of work, in the long lane: a test ends it by cancelling.
ENDLESS = {"line": PUMP, "rules": ["threshold"], "units": 10_000_000, "replications": 1_000}
# A second or two, in the long lane: time enough to do something to its worker.
BRIEF = {**ENDLESS, "replications": 6}
LINESHARE = (sys.executable, "-P", "-m", "lineshare_cli")
FINAL = ("succeeded", "failed", "cancelled")


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LINESHARE_")}
    return inherited | {f"LINESHARE_{name.upper()}": str(value) for name, value in settings.items()}


def lineshare(*arguments, settings=None, **options):
    command = [*LINESHARE, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=environment(**settings or {}), **options
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=60):
    """The condition's first true value. The limit only keeps a failing test from hanging."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while True:
        with suppress(requests.ConnectionError, redis.ConnectionError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(pause := min(1.2 * pause, 0.2))


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Plant:
    def __init__(self, url, key=None):
        self.url = url
        self.key = key
        self.session = requests.Session()
        self.session.trust_env = False
        if key:
            self.session.headers["Authorization"] = f"Bearer {key}"

    def call(self, method, path, **options):
        return self.session.request(method, self.url + path, timeout=90, **options)

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def post(self, kind, request, wait=None, headers=None):
        prefer = {} if wait is None else {"Prefer": f"wait={wait}"}
        return self.call("POST", f"/v1/jobs/{kind}", json=request, headers=prefer | (headers or {}))

    def submit(self, kind="solve", request=SMALL_SOLVE):
        response = self.post(kind, request)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def accepted(self, key):
        """The id of a small solve that is repeated through every 503."""

        def submit():
            response = self.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": key})
            assert response.status_code in (202, 503), response.text
            return response.ok and response.json()["id"]

        return eventually(submit)

    def job(self, job_id, wait=0):
        """The job, or an empty dict while the service cannot answer."""
        response = self.get(f"/v1/jobs/{job_id}", headers={"Prefer": f"wait={wait}"})
        assert response.status_code in (200, 503), response.text
        return response.json() if response.ok else {}

    def jobs(self, **query):
        return self.get("/v1/jobs", params={"limit": 1000, **query}).json()["jobs"]

    def until_running(self, job_id, attempt=1):
        def running():
            job = self.job(job_id)
            assert job.get("status") not in FINAL, job
            return job.get("status") == "running" and job["attempts"] == attempt and job

        return eventually(running, 120)

    def until_ended(self, job_id):
        return eventually(lambda: (job := self.job(job_id, wait=5)).get("status") in FINAL and job, 120)

    def run(self, kind="solve", request=SMALL_SOLVE):
        return self.until_ended(self.submit(kind, request))

    def cancel(self, job_id):
        return self.call("POST", f"/v1/jobs/{job_id}/cancel")

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


class Process:
    """A command that runs until it is stopped, with its output in a file."""

    def __init__(self, command, log_path, **options):
        self.log_path = log_path
        with log_path.open("ab") as log:
            self.popen = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True, **options)
        self.process = psutil.Process(self.popen.pid)

    def family(self):
        try:
            return [self.process, *self.process.children(recursive=True)]
        except psutil.NoSuchProcess:
            return []

    def output(self):
        return self.log_path.read_text(errors="replace")

    def log(self, message=None, **facts):
        whole_lines = self.output().split("\n")[:-1]
        entries = [json.loads(line) for line in whole_lines if line.startswith("{")]
        wanted = facts | ({"message": message} if message else {})
        return [entry for entry in entries if wanted.items() <= entry.items()]

    def part(self, name):
        family = {process.pid for process in self.family()}
        started = [entry for entry in self.log("Part started", part=name) if entry["pid"] in family]
        return psutil.Process(started[-1]["part_pid"])

    def pool_child(self, job_id, attempt=1):
        started = eventually(lambda: self.log("Job started", job_id=job_id, attempt=attempt))
        return psutil.Process(started[-1]["pid"])

    def kill_all(self):
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.popen.wait()

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        try:
            return self.popen.wait(60)
        except subprocess.TimeoutExpired:
            self.kill_all()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Up(Process):
    """`lineshare up`, ready for jobs."""

    def __init__(self, folder, *flags, port=None, launcher=(), **settings):
        self.data_dir = folder / "data"
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.local = Plant(self.url)
        command = [
            *launcher,
            *LINESHARE,
            "up",
            "--port",
            str(self.port),
            "--data-dir",
            str(self.data_dir),
            *flags,
        ]
        super().__init__(command, folder / "up.log", env=environment(**settings))
        try:
            self.until_ready()
        except BaseException:
            self.stop()
            raise

    def until_ready(self):
        def ready():
            assert self.popen.poll() is None, self.output()
            response = self.local.get("/readyz")
            return response.ok and all(response.json()["workers"].values())

        eventually(ready, 240)

    def command(self, *arguments, **options):
        return lineshare(*arguments, "--data-dir", self.data_dir, **options)

    def admin(self, *arguments):
        done = self.command(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def plant(self, name):
        return Plant(self.url, self.admin("keys", "add", name))

    @property
    def redis_url(self):
        return DataDirectory(self.data_dir).url

    def redis(self):
        return redis.Redis.from_url(self.redis_url, decode_responses=True)
