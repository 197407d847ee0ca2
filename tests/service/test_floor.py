"""A design at work, through the service."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from standardwebhooks import Webhook

from lineshare.formats.schema import load
from lineshare.operating.schemas import EventsSchema
from lineshare_jobs import line_steps
from lineshare_jobs.connection import Connection
from lineshare_jobs.floors import FloorStore
from lineshare_jobs.lines import LineStore
from tests.operating.live_floor import ServedLine, scan
from tests.operating.support import CHAIN, THREE
from tests.service.cluster import Cluster
from tests.service.replicated import ReplicatedCluster
from tests.service.stack import PUMP, Plant, eventually
from tests.service.test_webhooks import receiver  # noqa: F401


@pytest.fixture
def line(new_plant):
    return ServedLine("pump", new_plant()).operate(THREE)


def refusal(response):
    return response.status_code, response.json()["errors"][0]["pointer"]


def test_a_floor_runs_by_the_answers_and_is_counted(keyed_service, new_plant):
    plant, scraper = new_plant(), Plant(keyed_service.url, "scraper-token")
    line = ServedLine("chain", plant).operate({**CHAIN, "rules": ["workload"]})
    floor = line.floor(60, prefix="a/b ü?").simulate()
    assert (floor.wrong, floor.unowed, line.state()["output"]["units"]) == ([], [], 60)
    kept = sum(answer["keep"] for _, answer in floor.answers)
    assert scraper.metric("lineshare_floor_decisions_total", plant=plant.name, answer="keep") == kept
    assert scraper.metric("lineshare_floor_units_owing", plant=plant.name) == 0


def test_stations_that_ask_at_once_get_one_answer_for_each_unit_and_the_pattern_holds(new_plant):
    plant = new_plant()
    ServedLine("pump", plant).operate({"line": THREE["line"], "plan": THREE["plan"], "rules": ["cyclic"]})

    def ask_all(seed):
        line = ServedLine("pump", Plant(plant.url, plant.key))
        return {
            n: line.ask(unit=f"U{n}", station="S1") for n in sorted(range(40), key=lambda n: n * seed % 41)
        }

    with ThreadPoolExecutor(6) as pool:
        first, *others = pool.map(ask_all, range(1, 7))
    assert others == [first] * 5
    assert sum(answer["keep"] for answer in first.values()) == 20


def test_only_a_result_with_a_live_rule_for_this_line_is_put_to_work(new_plant):
    plant = new_plant()
    line = ServedLine("pump", plant)
    line.answer("PUT", json={"line": PUMP})
    rules = ["none", "cyclic", "bucket_brigade"]
    job = plant.run("simulate", {"line_id": "pump", "rules": rules, "buffers": [2, 9], "units": 500})["id"]

    def put(job, **wishes):
        return line.call("PUT", "/operation", json={"job": job, **wishes})

    assert line.call("POST", "/decisions", json={"unit": "U", "station": "S1"}).status_code == 409
    assert "bucket_brigade cannot run live" in put(job, rule="bucket_brigade").json()["detail"]
    assert refusal(put(job, rule="workload")) == (422, "/rule")
    assert (
        refusal(put(plant.run()["id"])) == refusal(put(plant.run("simulate", THREE)["id"])) == (422, "/job")
    )
    answers = [put(job).json(), put(job).json(), put(job, buffer=9).json()]
    assert [(each["rule"], each["version"], each["buffers"][0]) for each in answers] == [
        *[("cyclic", 1, 2)] * 2,
        ("cyclic", 2, 9),
    ]
    assert "other buffers" in answers[2]["warnings"][0]
    assert line.answer("GET", "/operation") == answers[2]

    recommended = plant.run("recommend", {"line_id": "pump", "time_limit": 2, "max_buffer": 1})
    assert put(recommended["id"]).json()["rule_data"] == recommended["result"]["simulated"]["rule_data"]
    assert put(recommended["id"], rule="cyclic").json()["cycle_time"] > recommended["headline"]["cycle_time"]


def test_decisions_outlast_their_design_and_a_new_version_of_the_line(line):
    first = line.ask(unit="U", station="S1")
    assert line.call("DELETE", "/operation").status_code == 204
    line.answer("PUT", json={"line": THREE["line"] | {"name": "New"}})
    assert (line.ask(unit="U", station="S1"), line.unit("U")["owed"]) == (first, ["B"])
    assert line.call("POST", "/decisions", json={"unit": "V", "station": "S1"}).status_code == 409
    assert line.call("GET", "/operation").status_code == 404
    line.send([scan("U", "S2", "leave", 1)])
    assert line.unit("U")["owed"] == []


def test_a_long_batch_with_one_fault_is_refused_whole(line):
    events = [scan(f"U{n}", "S1", "leave", n) for n in range(900)]
    for fault, place in (
        ({"station": "S9"}, "station"),
        ({"time": "2026-02-02 06:00"}, "time"),
        ({"event": "done"}, "task"),
    ):
        response = line.call("POST", "/events", json={"events": [*events, events[0] | fault]})
        assert refusal(response) == (422, f"/events/900/{place}")
    assert line.call("GET", "/units/U0").status_code == 404
    line.send(events)
    assert line.unit("U899")["station"] == "S2"


def test_a_key_of_the_scope_floor_serves_one_lines_stations_and_nothing_else(keyed_service, line):
    plant = line.plants[0]
    ServedLine("other", plant).operate(THREE)
    station = Plant(
        plant.url, keyed_service.admin("keys", "add", plant.name, "--scope", "floor", "--line", "pump")
    )
    own = ServedLine("pump", station)
    own.send([scan("U", "S1", "start", 1)])
    assert not own.ask(unit="U", station="S1")["keep"]
    assert (own.unit("U")["owed"], own.answer("GET", "/operation")) == (["B"], line.operation)
    for method, path in (
        *(
            ("GET", path)
            for path in ("jobs", "lines", "lines/pump", "lines/pump/state", "lines/other/operation")
        ),
        *(("POST", path) for path in ("jobs/solve", "lines/check", "lines/other/events")),
        *((method, "lines/pump/operation") for method in ("PUT", "DELETE")),
    ):
        assert station.call(method, f"/v1/{path}").status_code == 403, path
    reader = Plant(plant.url, keyed_service.admin("keys", "add", plant.name, "--scope", "read"))
    assert ServedLine("pump", reader).call("POST", "/decisions", json={}).status_code == 403
    assert "needs --line" in keyed_service.command("keys", "add", plant.name, "--scope", "floor").stderr


def test_a_drift_is_sent_as_a_webhook_and_its_fit_finds_the_slow_station(keyed_service, new_plant, receiver):  # noqa: F811
    plant = new_plant()
    line = ServedLine("pump", plant).operate(THREE)
    secret = keyed_service.admin("webhooks", "set", plant.name, receiver.url)
    receiver.statuses += [500]
    line.floor(260, slow={"D": 1.5}, scans=("start", "leave")).simulate()
    (_, headers, body), again = eventually(lambda: receiver.calls[1:] and receiver.calls)
    notice = Webhook(secret).verify(body, headers)
    assert (notice["type"], notice["data"]["line_id"], again[2]) == ("line.drifted", "pump", body)

    result = plant.run("fit", line.state()["drift"]["fit"])["result"]
    assert result["line"]["tasks"][3]["time"] == pytest.approx(60, rel=0.06)
    assert "shares are assumed" not in " ".join(result["warnings"])


def test_memory_stays_bounded_and_an_owed_unit_is_not_pushed_out(keyed_service, line, monkeypatch):
    monkeypatch.setattr(line_steps, "SHELF_LENGTH", 50)
    monkeypatch.setattr(line_steps, "MOST_EVENTS", 100)
    floors, plant = FloorStore(LineStore(Connection(keyed_service.redis_url))), line.plants[0].name
    line.ask(unit="owing", station="S1")
    sizes = []
    for first in (1_000, 2_000):
        events = [
            scan(f"U{n}", f"S{at}", "leave", 40 * n + at)
            for n in range(first, first + 500)
            for at in (1, 2, 3)
        ]
        floors.record(plant, "pump", load(EventsSchema, {"events": events})["events"])
        sizes.append(int(keyed_service.redis().hget("lineshare:stored", plant)))
    assert sizes[1] == pytest.approx(sizes[0], rel=0.01)
    assert (line.call("GET", "/units/U1000").status_code, line.unit("owing")["owed"]) == (404, ["B"])


def test_after_kill_9_of_everything_each_question_gets_its_answer_and_events_expire(tmp_path):
    with Cluster(tmp_path, retention_seconds=6) as cluster:
        worker, line = cluster.start_worker(), ServedLine("pump", cluster.plant("north"))
        floor = line.operate(THREE).floor(40).simulate()
        owing, state = line.ask(unit="U", station="S1"), line.state()
        for process in (cluster.redis, cluster.api, worker):
            process.kill_all()
        cluster.start_redis()
        cluster.start_api()
        assert all(line.ask(**question) == answer for question, answer in floor.answers)
        assert (line.state(), line.ask(unit="U", station="S1")) == (state, owing)
        assert cluster.client.xlen("lineshare:events:north:pump") > 0
        cluster.start_worker(wait=False)
        eventually(lambda: not cluster.client.xlen("lineshare:events:north:pump"))
        assert line.unit("U")["owed"] == ["B"]


def test_a_floor_runs_through_a_failover(tmp_path, program):
    program("redis-sentinel")
    with ReplicatedCluster(tmp_path) as cluster, ThreadPoolExecutor(1) as pool:
        cluster.hurry()
        cluster.start_worker()
        line = ServedLine("pump", cluster.plant("north")).operate(THREE)
        floor = line.floor(80)
        running = pool.submit(floor.simulate)
        eventually(lambda: len(floor.answers) > 15)
        cluster.primary.process.kill_all()
        assert not running.done()
        assert (running.result().wrong, floor.unowed) == ([], [])
        assert all(line.ask(**question) == answer for question, answer in floor.answers)
