import re
import shlex
import subprocess

from tests.service.stack import LINESHARE, ROOT, environment

_END = "-- end of command --"


def test_the_walkthroughs_commands_print_what_it_shows(open_service, tmp_path):
    page = (ROOT / "docs" / "walkthrough.md").read_text().replace("http://127.0.0.1:8000", open_service.url)
    sessions = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    steps = [step.splitlines() for step in re.split(r"^\$ ", sessions, flags=re.MULTILINE)[1:]]
    script = [f'set -e; lineshare() {{ {shlex.join(LINESHARE)} "$@"; }}']
    script += [f"{command}\necho '{_END}'" for command, *_ in steps]
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    done = subprocess.run(
        ["bash", "-c", "\n".join(script)],
        cwd=tmp_path,
        env=environment() | {"no_proxy": "127.0.0.1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )

    assert done.returncode == 0, done.stdout
    for (_, *shown), printed in zip(steps, done.stdout.split(_END)[:-1], strict=True):
        for line in shown:
            assert line in " ".join(printed.split())
    assert {path.name for path in tmp_path.glob("*.html")} == {
        "plan.html",
        "runs.html",
        "design.html",
        "cards.html",
    }
