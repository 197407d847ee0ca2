"""Earlier releases, installed from this repository's history."""

import subprocess
import sys

from tests.service.stack import ROOT

PREVIOUS = "927603f"


def install(commit, folder):
    """Returns the variables under which a command runs that release; None if the history lacks it."""
    found = subprocess.run(
        ["git", "-C", ROOT, "rev-parse", f"{commit}^{{commit}}"], capture_output=True, text=True
    )
    if found.returncode:
        return None
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder]
    subprocess.run([*pip, f"git+{ROOT.as_uri()}@{found.stdout.strip()}"], check=True, capture_output=True)
    return {"PYTHONPATH": str(folder)}
