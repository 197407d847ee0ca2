"""The guides' commands run as they are written, and print what the guides show."""

import os
import re
import shlex
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.service.stack import LINESHARE, ROOT, environment, free_port

_END = "-- end of command --"
_STEP = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def follow(guide, folder):
    """In one shell, with free ports. A shown line may leave things out with an ellipsis."""
    text = (ROOT / "docs/guides" / guide).read_text()
    ports = {port: str(free_port()) for port in ("8000", "8001", "6390")}
    text = re.sub(rf"\b({'|'.join(ports)})\b", lambda port: ports[port[0]], text)
    steps = _STEP.findall("".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL)))
    (folder / "examples").symlink_to(ROOT / "examples")
    (command := folder / "lineshare").write_text(f'#!/bin/sh\nexec {shlex.join(LINESHARE)} "$@"')
    command.chmod(0o755)
    script = "set -eo pipefail\n" + "".join(f"{step}\necho '{_END}'\n" for step, _ in steps)
    settings = environment(port=ports["8000"])
    settings |= {"no_proxy": "127.0.0.1", "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    with (folder / "printed").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-c", script], cwd=folder, env=settings, stdout=log, stderr=log, start_new_session=True
        )
    try:
        assert shell.wait() == 0, (folder / "printed").read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGTERM)
    for (_, shown), printed in zip(steps, (folder / "printed").read_text().split(_END)[:-1], strict=True):
        for part in re.split("[\n…]", shown):
            assert " ".join(part.split()) in " ".join(printed.split())


def test_the_engineers_guide(tmp_path):
    follow("engineer.md", tmp_path)
    assert "Approved" in (tmp_path / "practice/engineer/cards.html").read_text()


@pytest.mark.parametrize("guide", ["integrator.md", "ops.md"])
def test_a_guide_to_the_service(guide, tmp_path, program):
    for name in ("curl", "jq", "redis-server"):
        program(name)
    follow(guide, tmp_path)
