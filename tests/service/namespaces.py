"""A network and mounts of a test's own, where it can cut links and fill disks."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager

_NEW_NETWORK = 0x40000000
CLIENTS = "127.0.0.1"


@contextmanager
def own_network():
    """Moves this thread, and all that it starts. Raises PermissionError without the rights."""
    if sys.platform != "linux":
        raise PermissionError("only Linux has network namespaces")
    libc, home = ctypes.CDLL(None), os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    try:
        if libc.unshare(_NEW_NETWORK):
            raise PermissionError("this user may not make a network namespace")
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield Network()
        finally:
            libc.setns(home, _NEW_NETWORK)
    finally:
        os.close(home)


class Network:
    def __init__(self):
        self._namespace = os.readlink("/proc/thread-self/ns/net")

    @contextmanager
    def cut(self, one_side, other_side):
        """Drops every packet between the two groups of addresses."""
        one, other = (f"{{ {', '.join(side)} }}" for side in (one_side, other_side))
        drops = f"ip saddr {one} ip daddr {other} drop; ip saddr {other} ip daddr {one} drop;"
        self._nft(f"table ip cut {{ chain input {{ type filter hook input priority 0; {drops} }}; }}")
        try:
            yield
        finally:
            self._nft("delete table ip cut")

    def isolate(self, cluster, servers, *, from_clients_too=False):
        """Cuts some of a replicated cluster's servers and sentinels off from the rest."""
        rest = [each.address for each in (*cluster.servers, *cluster.sentinels) if each not in servers]
        return self.cut([each.address for each in servers], rest + [CLIENTS] * from_clients_too)

    def _nft(self, rules):
        assert os.readlink("/proc/thread-self/ns/net") == self._namespace, "this thread is on another network"
        subprocess.run(["nft", "-f", "-"], input=rules + "\n", text=True, check=True)


def with_small_disk(folder, size):
    """The words before a command that alone sees a disk of this size at `folder`."""
    mount = f'mount -t tmpfs -o size={size} small "$0" && exec "$@"'
    launcher = ["unshare", "--mount", "sh", "-c", mount, str(folder)]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        raise PermissionError("this user may not mount a disk")
    return launcher


def as_seen_by(process, path):
    """Where a path of the process's own mounts is found from outside."""
    return type(path)(f"/proc/{process.pid}/root{path}")
