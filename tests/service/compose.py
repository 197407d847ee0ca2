"""Runs a Compose file's commands as plain processes."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.service.stack import ROOT, Process, environment

PROGRAMS = Path(sys.executable).parent
SECRETS = {"REDIS_PASSWORD": "redis-secret", "METRICS_TOKEN": "metrics-secret", "GRAFANA_PASSWORD": "other"}


def compose_config(variables, *files):
    named = [word for file in files for word in ("--file", file)]
    command = [PROGRAMS / "docker-compose", *named, "--env-file", os.devnull, "config", "--format", "json"]
    return subprocess.run(command, cwd=ROOT, env={"PATH": "", **variables}, capture_output=True, text=True)


class PlainCompose(ExitStack):
    """`on_this_host` maps what Docker would provide, such as host names and mounts, to what stands in."""

    def __init__(self, folder, config, on_this_host):
        super().__init__()
        assert config.returncode == 0, config.stderr
        self.services = json.loads(config.stdout)["services"]
        self._folder, self._on_this_host = folder, on_this_host | {"$$": "$"}

    def local(self, text):
        pattern = "|".join(map(re.escape, self._on_this_host))
        return re.sub(pattern, lambda match: self._on_this_host[match[0]], text)

    def start(self, name, replica=0, *, first=(), last=()):
        (home := self._folder / f"{name}-{replica}").mkdir(exist_ok=True)
        command = [*first, *map(self.local, self.services[name]["command"]), *last]
        return self.enter_context(Process(command, home / "log", env=self._variables(name), cwd=home))

    def execute(self, name, command):
        return self._run(name, command.split() if isinstance(command, str) else command).stdout

    def is_healthy(self, name):
        form, *command = self.services[name]["healthcheck"]["test"]
        return self._run(name, ["sh", "-c", *command] if form == "CMD-SHELL" else command).returncode == 0

    def _run(self, name, command):
        words = list(map(self.local, command))
        return subprocess.run(words, env=self._variables(name), capture_output=True, text=True)

    def _variables(self, name):
        own = {key: self.local(value) for key, value in self.services[name].get("environment", {}).items()}
        path = f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"
        return environment() | {"PATH": path, "NO_PROXY": "*", "no_proxy": "127.0.0.1"} | own
