"""Each run is a process of its own, on a small package whose kernel takes a constant from two files away."""

import os
import subprocess
import sys

import pytest

KERNEL = """
from numba import njit
from lineshare.design.kernel_cache import kept_on_disk
from toy.scale import (
    SCALE,
)

@kept_on_disk
@njit
def scaled(value):
    return value * SCALE
"""
RUN = "from toy.kernel import scaled; print(scaled(2), len(scaled.stats.cache_hits))"
WITH_A_FULL_DISK = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); {RUN}"


@pytest.fixture
def toy(tmp_path):
    (package := tmp_path / "toy").mkdir()
    files = {
        "__init__": "",
        "kernel": KERNEL,
        "scale": "from toy import base\nSCALE = base.N",
        "base": "N = 3",
    }
    for name, text in files.items():
        (package / f"{name}.py").write_text(text)
    return package


def run(toy, code=RUN, **settings):
    """The result, whether it came from the cache, and the warnings."""
    env = os.environ | {"NUMBA_CACHE_DIR": str(toy.parent / "cache"), **settings}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=toy.parent,
        env=env,
        capture_output=True,
        text=True,
        check=True,
    )
    return *map(int, done.stdout.split()), done.stderr


def test_a_change_in_another_file_is_seen_even_if_the_disk_is_too_full_for_the_new_code(toy):
    assert [run(toy), run(toy)] == [(6, 0, ""), (6, 1, "")]
    (toy / "base.py").write_text("N = 5")
    result, _, warning = run(toy, WITH_A_FULL_DISK)
    assert (result, "cannot be kept" in warning) == (10, True)
    assert run(toy) == (10, 0, "")


@pytest.mark.parametrize(
    ("ending", "damage"),
    [("nbi", lambda data: data[:40]), ("nbc", lambda data: data[:2000] + bytes(64) + data[2064:])],
)
def test_a_damaged_file_is_compiled_again_and_mended(toy, ending, damage):
    run(toy)
    (file,) = toy.parent.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    result, hits, warning = run(toy)
    assert (result, hits, "cannot be read" in warning) == (6, 0, True)
    assert run(toy) == (6, 1, "")


def test_without_a_folder_to_write_it_compiles_and_warns(toy):
    only_there = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    result, _, warning = run(toy, NUMBA_CACHE_DIR=str(toy / "base.py" / "cache"), **only_there)
    assert (result, "no folder for it can be written" in warning) == (6, True)
