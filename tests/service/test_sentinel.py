"""The shipped high-availability set-up loses nothing that it has acknowledged."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count

import pytest
import redis

from tests.service.namespaces import CLIENTS, own_network
from tests.service.replicated import ReplicatedCluster
from tests.service.stack import ENDLESS, SMALL_SOLVE, Plant, eventually


@pytest.fixture
def replicated(tmp_path, program):
    program("redis-sentinel")
    return lambda **settings: ReplicatedCluster(tmp_path, api_processes=1, stall_seconds=3600, **settings)


@pytest.fixture
def network(program):
    program("nft"), program("ip")
    with ExitStack() as stack:
        try:
            yield stack.enter_context(own_network())
        except PermissionError as error:
            pytest.skip(f"No partition can be made: {error}")


def test_no_change_is_acknowledged_before_a_replica_has_it(replicated):
    with replicated() as cluster:
        cluster.start_worker()
        plant = cluster.plant("north")
        ended, running = plant.run(), plant.submit("simulate", ENDLESS)
        plant.until_running(running)
        primary, replicas = cluster.primary, cluster.replicas
        # Else the server itself would soon refuse all writes.
        primary.client.config_set("min-replicas-max-lag", 600)
        for replica in replicas:
            replica.process.process.suspend()

        assert plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "frozen"}).status_code == 503
        assert plant.cancel(running).status_code == 503
        eventually(lambda: primary.client.hget(f"lineshare:job:{running}", "status") == "cancelled")
        assert plant.job(running)["status"] == "running"
        assert plant.job(ended["id"]) == ended
        assert plant.call("PATCH", f"/v1/jobs/{ended['id']}", json={"keep": True}).status_code == 503
        commands = ("keys add south", "plants limit north --max-unfinished-jobs 9", "webhooks remove north")
        with ThreadPoolExecutor() as pool:
            done = pool.map(lambda words: cluster.command(*words.split(), min_replicas=0), commands)
            assert [("could undo it" in each.stderr, each.stdout) for each in done] == [(True, "")] * 3

        replicas[0].process.process.resume()
        assert plant.until_ended(running)["status"] == "cancelled"
        assert plant.until_ended(plant.accepted("frozen"))["status"] == "succeeded"
        assert len(plant.jobs()) == 3


def test_a_failover_by_command_under_load_loses_no_job_and_a_new_password_then_holds(replicated):
    with replicated() as cluster, ThreadPoolExecutor() as pool:
        plant, old = cluster.plant("north"), cluster.primary
        cluster.admin("plants", "limit", "north", "--max-unfinished-jobs", "100000")
        failover = pool.submit(lambda: (cluster.fail_over(), cluster.until_whole()))

        def submit_meanwhile(name):
            own, keys = Plant(plant.url, plant.key), (f"{name}-{number}" for number in count())
            return [own.accepted(next(keys)) for _ in iter(failover.done, True)]

        accepted = [job_id for job_ids in pool.map(submit_meanwhile, "abc") for job_id in job_ids]
        failover.result()
        assert cluster.primary is not old
        assert cluster.primary.client.exists(*(f"lineshare:job:{each}" for each in accepted)) == len(accepted)

        new, everyone = cluster.primary, (*cluster.servers, *cluster.sentinels)
        with_old_password = [each.client for each in everyone]
        for each in reversed(everyone):
            each.process.stop()
        for each in everyone:
            each.variables["REDISCLI_AUTH"] = "another"
            each.start()
        cluster.until_whole()
        assert cluster.primary is new
        for client in with_old_password:
            with pytest.raises(redis.AuthenticationError):
                client.ping()


def test_what_a_cut_off_primary_is_asked_is_refused_or_lasts(network, replicated):
    with replicated() as cluster:
        cluster.start_worker()
        plant, leaked, old = cluster.plant("north"), cluster.plant("leaked"), cluster.primary
        kept, unwanted = plant.run(), f"/v1/jobs/{plant.run()['id']}"
        with network.isolate(cluster, [old]), ThreadPoolExecutor() as pool:
            revoking = pool.submit(cluster.command, "keys", "revoke", "leaked")
            submitting = pool.submit(Plant(plant.url, plant.key).accepted, "during")
            # The second finds the job gone on the old primary, and must not say so.
            assert [plant.call("DELETE", unwanted).status_code for _ in range(2)] == [503, 503]
            assert revoking.result().returncode == 4
            during = plant.until_ended(submitting.result())
            assert cluster.primary is not old
            assert plant.call("DELETE", unwanted).status_code == 204
            cluster.admin("keys", "revoke", "leaked")
        cluster.until_whole()
        assert plant.jobs() == [{k: v for k, v in job.items() if k != "result"} for job in (during, kept)]
        assert leaked.get("/v1/jobs").status_code == 401


def test_even_without_replicas_asked_for_a_replaced_primary_gets_no_job(network, replicated):
    with replicated(min_replicas=0) as cluster:
        cluster.hurry()
        cluster.start_worker()
        plant, old = cluster.plant("north"), cluster.primary
        eventually(lambda: all(each.client.exists("lineshare:keys") for each in cluster.replicas))
        with network.isolate(cluster, cluster.host_of(old)):
            eventually(lambda: cluster.primary is not old)
            job_ids = [plant.accepted(str(number)) for number in range(5)]
            assert {plant.until_ended(job_id)["status"] for job_id in job_ids} == {"succeeded"}
            assert old.client.keys("lineshare:job:*") == []
        cluster.until_whole()

        with network.cut([each.address for each in cluster.sentinels[1:]], [CLIENTS]):
            eventually(lambda: plant.get("/readyz").status_code == 503, 10)
            assert plant.post("solve", SMALL_SOLVE).status_code == 503
        assert plant.until_ended(plant.accepted("after"))["status"] == "succeeded"


def test_the_service_goes_on_without_any_one_host(network, replicated):
    with replicated() as cluster:
        cluster.hurry()
        cluster.start_worker()
        plant = cluster.plant("north")
        running, seen = plant.submit("simulate", ENDLESS), []
        plant.until_running(running)
        for server in (*cluster.replicas, cluster.primary):
            cluster.until_whole()
            with network.isolate(cluster, cluster.host_of(server), from_clients_too=True):
                seen.append(plant.until_ended(plant.accepted(server.address)))
                assert [plant.until_ended(job["id"]) for job in seen] == seen
        eventually(lambda: plant.cancel(running).ok)
        assert plant.until_ended(running)["attempts"] == 1
