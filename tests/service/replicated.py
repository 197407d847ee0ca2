"""Redis with replicas, from Debian's packages."""

import json
from contextlib import suppress

import redis

from tests.service.cluster import Cluster
from tests.service.compose import SECRETS, compose_config
from tests.service.stack import ROOT, eventually, free_port

NAME = "lineshare"


class Server:
    """A Redis with settings of the test's own."""

    def __init__(self, cluster, program, name, *lines):
        self.port, self._cluster, self._name = free_port(), cluster, name
        folder = cluster.folder / name
        folder.mkdir()
        own = [f"port {self.port}", "bind 127.0.0.1", f"dir {folder}"]
        (folder / "server.conf").write_text("\n".join([*own, *lines, ""]))
        self._command = [program, folder / "server.conf"]
        self.client = redis.Redis.from_url(
            f"redis://127.0.0.1:{self.port}", decode_responses=True, socket_timeout=2
        )
        self.start()

    def start(self):
        self.process = self._cluster.start(self._command, self._name)
        eventually(self.client.ping)

    def has_replica(self):
        with suppress(redis.RedisError):
            return self.client.info("replication").get("slave0", {}).get("state") == "online"
        return False


def redis_pair(cluster):
    """A primary, and a replica that has caught up with it."""
    durable = ("appendonly yes", "appendfsync always", 'save ""', "repl-diskless-sync-delay 0")
    primary = Server(cluster, "redis-server", "redis-1", *durable)
    replica = Server(cluster, "redis-server", "redis-2", *durable, f"replicaof 127.0.0.1 {primary.port}")
    eventually(primary.has_replica)
    return primary, replica


class ShippedServer:
    """A Redis or a sentinel of the Compose override, run by its own script at an address of loopback."""

    def __init__(self, cluster, name, service):
        self._cluster, self._name, self.variables = cluster, name, service["environment"]
        self._command = [
            word.replace("/etc/lineshare", f"{ROOT}/deploy/redis") for word in service["command"]
        ]
        self.address, self._port = self.variables["OWN_ADDRESS"], 26379 if "sentinel" in name else 6379
        (cluster.folder / name).mkdir()
        self.start()

    def start(self):
        folder, password = self._cluster.folder / self._name, self.variables["REDISCLI_AUTH"]
        self.process = self._cluster.start(self._command, self._name, variables=self.variables, cwd=folder)
        self.client = redis.Redis.from_url(
            f"redis://:{password}@{self.address}:{self._port}", decode_responses=True, socket_timeout=2
        )
        eventually(self.client.ping)


class ReplicatedCluster(Cluster):
    """The shipped high-availability set-up: three servers and three sentinels. Host N has the Nth of each."""

    def start_redis(self):
        own = free_port()
        variables = SECRETS | {"REDIS_NETWORK": f"127.{own // 256}.{own % 256}"}
        variables["LINESHARE_MIN_REPLICAS"] = str(self.settings.get("min_replicas", ""))
        config = compose_config(variables, "docker-compose.yml", "deploy/compose.sentinel.yml")
        services = json.loads(config.stdout)["services"]

        def start(kind):
            return [ShippedServer(self, name, services[name]) for name in sorted(services) if kind in name]

        self.servers = start("redis")
        # A sentinel looks for replicas at its start, and then only every 10 s.
        eventually(lambda: str(self.servers[0].client.info("replication")).count("online") == 2)
        self.sentinels = start("sentinel")
        for name in ("redis_url", "min_replicas"):
            self.settings[name] = services["api"]["environment"][f"LINESHARE_{name.upper()}"]
        self.redis_url = self.settings["redis_url"]
        self.until_whole()

    def hurry(self):
        """Shortens the sentinels' wait for a silent primary."""
        for sentinel in self.sentinels:
            sentinel.client.execute_command("SENTINEL", "SET", NAME, "down-after-milliseconds", 2000)

    def host_of(self, server):
        return [server, self.sentinels[self.servers.index(server)]]

    @property
    def primary(self):
        """By the word of the sentinel that knows of the latest failover."""
        states = []
        for sentinel in self.sentinels:
            with suppress(redis.RedisError):
                epoch = sentinel.client.sentinel_master(NAME)["config-epoch"]
                address, _ = sentinel.client.execute_command("SENTINEL", "GET-MASTER-ADDR-BY-NAME", NAME)
                states.append((epoch, address))
        return next(server for server in self.servers if server.address == max(states)[1])

    @property
    def replicas(self):
        primary = self.primary
        return [server for server in self.servers if server is not primary]

    def until_whole(self):
        """Until every sentinel knows the others, and two replicas that it could promote."""

        def is_ready(client, address):
            primary, replicas = client.sentinel_master(NAME), client.sentinel_slaves(NAME)
            links = [(each["flags"], each["master-link-status"], each["master-host"]) for each in replicas]
            own = primary["flags"], primary["ip"], primary["num-other-sentinels"]
            return own == ("master", address, 2) and links == [("slave", "ok", address)] * 2

        def is_whole():
            primary = self.primary
            online = str(primary.client.info("replication")).count("online")
            return online == 2 and all(is_ready(each.client, primary.address) for each in self.sentinels)

        eventually(is_whole, 120)

    def fail_over(self):
        """As an operator would, with the old primary staying up."""
        old = self.primary
        self.sentinels[-1].client.execute_command("SENTINEL", "FAILOVER", NAME)
        eventually(lambda: self.primary is not old)
