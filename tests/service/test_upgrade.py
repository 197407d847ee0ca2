"""This release serves beside the one before it, at every step of the manual's upgrade."""

import sys

import pytest

from lineshare.kinds import KINDS
from tests.service.releases import PREVIOUS, install
from tests.service.stack import ENDLESS, SMALL_SOLVE, Plant, eventually

PART = (sys.executable, "-P", "-m", "lineshare_cli.parts")


def use_every_route(submitter, reader, kinds):
    for kind in kinds:
        answer = submitter.post(kind, {**KINDS[kind].example, "label": kind}, wait=60)
        assert answer.status_code == 200, answer.text
        path = f"/v1/jobs/{answer.json()['id']}"
        assert reader.get(path).json()["result"] == answer.json()["result"]
        for form in ("html", "xlsx", "csv", "cards"):
            assert reader.get(f"{path}/report", params={"format": form}).status_code == 200, (kind, form)
        assert reader.call("PATCH", path, json={"keep": True}).json()["keep"]
    waiting = submitter.submit("simulate", ENDLESS)
    assert reader.cancel(waiting).ok
    assert submitter.until_ended(waiting)["status"] == "cancelled"
    assert [job["id"] for job in reader.jobs()] == [job["id"] for job in submitter.jobs()]
    assert reader.call("DELETE", f"/v1/jobs/{waiting}").status_code == 204
    assert reader.get("/metrics").ok


def test_no_step_of_an_upgrade_gives_an_error(cluster):
    previous = install(PREVIOUS, cluster.folder / "previous")
    if previous is None:
        pytest.skip(f"The history lacks commit {PREVIOUS}")
    cluster.api.stop()
    old_api, old_url = cluster.another_api("old-api", variables=previous)
    assert "/v1/lines/export" in Plant(old_url).get("/openapi.json").text
    assert Plant(old_url).get("/docs/problems/not-found").status_code == 404, "it is the old release"
    old_parts = [
        cluster.start([*PART, *part], "old", variables=previous)
        for part in (["housekeeper"], ["worker", "quick"])
    ]
    old = Plant(old_url, cluster.admin("keys", "add", "north"))
    cluster.admin("webhooks", "set", "south", "http://127.0.0.1:1/")
    eventually(lambda: old.get("/readyz").json()["workers"]["quick"], 240)
    use_every_route(old, old, ["solve"])

    worker = cluster.start_worker()
    assert {old.post("solve", SMALL_SOLVE, wait=60).status_code for _ in range(20)} == {200}
    for part in old_parts:
        part.stop()
    use_every_route(old, old, ["solve", "simulate", "recommend"])

    cluster.start_api()
    new = Plant(cluster.url, old.key)
    use_every_route(new, old, ["solve", "simulate", "recommend"])
    use_every_route(old, new, ["solve", "simulate", "recommend"])
    for process in (old_api, old_parts[0], cluster.api, worker):
        assert process.log(level="error") == []
        assert "Traceback" not in process.output()
