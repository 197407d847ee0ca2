"""Disks that fill up, and temporary folders that are cleaned."""

import shutil
from contextlib import suppress

import pytest

from tests.service.namespaces import as_seen_by, with_small_disk
from tests.service.stack import PUMP, SMALL_SOLVE, Up, eventually


def small_disk(folder, size):
    folder.mkdir()
    try:
        return with_small_disk(folder, size)
    except (PermissionError, FileNotFoundError) as error:
        pytest.skip(f"No disk can be filled: {error}")


def fill(folder):
    with suppress(OSError), (folder / "filler").open("wb", buffering=0) as file:
        while True:
            file.write(bytes(4096))


@pytest.mark.parametrize("trouble", ["full", "cleaned"])
def test_no_request_needs_the_temporary_folder(cluster, plant, trouble):
    temporary = cluster.folder / "temporary"
    launcher = small_disk(temporary, "1m") if trouble == "full" else temporary.mkdir() or ()
    cluster.api.stop()
    cluster.start_api(*launcher, variables={"TMPDIR": str(temporary)})
    plant.submit()
    if trouble == "full":
        fill(as_seen_by(cluster.api.process, temporary))
    else:
        shutil.rmtree(temporary)
    for child in cluster.api.process.children():
        child.kill()
    eventually(lambda: plant.get("/healthz").ok)
    plant.submit()
    workbook = plant.call("POST", "/v1/lines/export", json={"line": PUMP})
    assert plant.call("POST", "/v1/lines/import", data=workbook.content).ok
    assert plant.metric("lineshare_http_requests_total", route="/v1/jobs/solve", status="202") == 2


def test_a_full_disk_is_named_and_the_service_comes_back_with_room(tmp_path):
    with Up(tmp_path, launcher=small_disk(tmp_path / "data", "4m")) as up:
        before, data = up.local.run(), as_seen_by(up.process, up.data_dir)
        fill(data)
        eventually(lambda: up.local.post("solve", SMALL_SOLVE).status_code == 503)
        death, *_ = eventually(lambda: up.log("Part died, and will be restarted", part="redis"))
        assert f"disk that holds {up.data_dir} is full" in death["cause"]
        (data / "filler").unlink()
        assert up.local.until_ended(up.local.accepted("after"))["status"] == "succeeded"
        assert up.local.job(before["id"]) == before


def test_the_link_to_a_deep_data_directory_comes_back_when_it_is_cleaned_away(tmp_path):
    (deep := tmp_path / ("deep " * 30)).mkdir()
    with Up(deep) as up:
        link = type(tmp_path)(up.redis_url.removeprefix("unix://"))
        link.unlink()
        eventually(link.exists)
        assert up.local.run()["status"] == "succeeded"
    link.unlink()
