"""Ctrl-C while the command is still loading."""

import subprocess
import sys
from pathlib import Path

import pytest

PUMP = Path(__file__).parents[1] / "examples" / "pump.json"
# The signal comes as a module is imported, so that no timing is needed. Some modules wrap what they catch.
SCRIPT = """
import signal, sys
from importlib.metadata import entry_points

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except BaseException as error:
                raise ImportError(name) if {wraps} else error

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
entry_points(group="console_scripts")["lineshare"].load()()
"""


@pytest.mark.parametrize("module", ["click", "lineshare", "marshmallow", "rich"])
@pytest.mark.parametrize("wraps", [False, True])
def test_it_ends_with_130_and_no_traceback(module, wraps):
    command = [sys.executable, "-c", SCRIPT.format(module=module, wraps=wraps), "solve", PUMP]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")
