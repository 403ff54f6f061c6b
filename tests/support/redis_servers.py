"""Redis in the shapes that local-stack does not start: Cluster, Sentinel and TLS."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import redis

from tests.support.service import eventually

_SLOTS = 16384


def free_ports(count):
    with ExitStack() as stack:
        sockets = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [one.getsockname()[1] for one in sockets]


def _accepts(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def redis_server(folder, port, *settings, sentinel=False):
    folder = folder / str(port)
    folder.mkdir(exist_ok=True)
    (folder / "redis.conf").write_text("\n".join(["bind 127.0.0.1", f"port {port}", *settings]))
    # local-stack puts it here when it installs it from conda-forge.
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    program = shutil.which("redis-server") or cache / "streamer/redis-server/bin/redis-server"
    command = [program, folder / "redis.conf", *["--sentinel"] * sentinel]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    try:
        eventually(lambda: _accepts(port))
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def redis_cluster(folder):
    """Three masters. Yields the URL of one."""
    ports = free_ports(6)
    nodes = list(zip(ports[:3], ports[3:], strict=True))
    with ExitStack() as stack:
        clients = []
        for index, (port, bus) in enumerate(nodes):
            settings = (
                "cluster-enabled yes",
                f"cluster-port {bus}",
                "cluster-announce-ip 127.0.0.1",
            )
            stack.enter_context(redis_server(folder, port, 'save ""', *settings))
            clients.append(redis.Redis("127.0.0.1", port))
            first, last = index * _SLOTS // 3, (index + 1) * _SLOTS // 3 - 1
            clients[-1].execute_command("CLUSTER", "ADDSLOTSRANGE", first, last)
            clients[-1].execute_command("CLUSTER", "MEET", "127.0.0.1", *nodes[0])
        eventually(lambda: all(c.cluster("info")["cluster_state"] == "ok" for c in clients))
        yield f"redis://127.0.0.1:{ports[0]}"
