"""A cluster whose Redis is a primary, a replica and three sentinels, from Debian's packages."""

from contextlib import suppress

import redis

from tests.service.cluster import Cluster
from tests.service.stack import eventually, free_port

NAME = "lineshare"
PASSWORD = "sentinel-secret"


class Server:
    """A Redis or a sentinel. It keeps its role in its own file, and so through a restart."""

    def __init__(self, cluster, program, name, *lines, password=None):
        self.port, self._cluster, self._name = free_port(), cluster, name
        folder = cluster.folder / name
        folder.mkdir()
        own = [f"port {self.port}", "bind 127.0.0.1", f"dir {folder}"]
        (folder / "server.conf").write_text("\n".join([*own, *lines, ""]))
        self._command = [program, folder / "server.conf"]
        self.client = redis.Redis.from_url(
            f"redis://127.0.0.1:{self.port}", password=password, decode_responses=True, socket_timeout=2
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


class ReplicatedCluster(Cluster):
    def start_redis(self):
        self.servers = redis_pair(self)
        watching = (
            f"requirepass {PASSWORD}",
            f"sentinel monitor {NAME} 127.0.0.1 {self.servers[0].port} 2",
            f"sentinel down-after-milliseconds {NAME} 2000",
            f"sentinel failover-timeout {NAME} 5000",
        )
        self.sentinels = [
            Server(self, "redis-sentinel", f"sentinel-{number}", *watching, password=PASSWORD)
            for number in range(3)
        ]
        hosts = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in self.sentinels)
        self.redis_url = f"redis+sentinel://{hosts}/{NAME}/0?sentinel_password={PASSWORD}"
        self.settings["redis_url"] = self.redis_url
        self.until_whole()

    @property
    def primary(self):
        _, port = self.sentinels[-1].client.execute_command("SENTINEL", "GET-MASTER-ADDR-BY-NAME", NAME)[:2]
        return next(server for server in self.servers if server.port == int(port))

    @property
    def replica(self):
        primary = self.primary
        return next(server for server in self.servers if server is not primary)

    def until_whole(self):
        """Until every sentinel knows the others, and a replica that it could promote."""

        def is_ready(client):
            primary, replicas = client.sentinel_master(NAME), client.sentinel_slaves(NAME)
            return (primary["flags"], primary["port"], primary["num-other-sentinels"]) == (
                "master",
                self.primary.port,
                2,
            ) and [(each["flags"], each["master-link-status"]) for each in replicas] == [("slave", "ok")]

        eventually(
            lambda: self.primary.has_replica() and all(is_ready(s.client) for s in self.sentinels), 120
        )

    def fail_over(self):
        """As an operator would, with the old primary staying up."""
        old = self.primary
        self.sentinels[-1].client.execute_command("SENTINEL", "FAILOVER", NAME)
        eventually(lambda: self.primary is not old)
