import subprocess

import pytest
import redis
from confluent_kafka.admin import AdminClient

from tests.support.servers import LOCAL_STACK


def local_stack(*arguments, env=None):
    return subprocess.run([*LOCAL_STACK, *arguments], capture_output=True, text=True, env=env)


def machine(folder, **programs):
    """The environment of a machine that has only these programs, each a line of shell."""
    (folder / "bin").mkdir()
    for name, script in programs.items():
        path = folder / "bin" / name.replace("_", "-")
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
    return {"PATH": str(folder / "bin"), "XDG_CACHE_HOME": str(folder / "cache")}


def test_both_servers_answer_on_loopback(stack):
    brokers = AdminClient({"bootstrap.servers": stack.broker}).list_topics(timeout=30).brokers
    assert [f"{broker.host}:{broker.port}" for broker in brokers.values()] == [stack.broker]
    assert stack.broker.startswith("127.0.0.1:")
    with redis.Redis.from_url(stack.store) as client:
        assert client.config_get("bind") == {"bind": "127.0.0.1"}


def test_a_second_up_leaves_running_servers_alone(stack):
    before = dict(stack.env), stack.pid("kafka"), stack.pid("redis")
    assert (stack.up().env, stack.pid("kafka"), stack.pid("redis")) == before


@pytest.mark.parametrize(
    ("present", "missing", "package"),
    [
        ([], "redis-server", "redis-server"),
        (["apt_get", "micromamba"], "redis-server", "redis-server"),
        (["redis_server"], "java", "default-jre-headless"),
        (["redis_server", "java"], "mvn", "maven"),
    ],
)
def test_a_program_that_cannot_be_installed_is_named(tmp_path, present, missing, package):
    env = machine(tmp_path, **dict.fromkeys(present, "exit 1"))
    done = local_stack("up", tmp_path / "stack", env=env)
    assert (done.returncode, done.stdout) == (1, "")
    last = done.stderr.splitlines()[-1]
    assert last.startswith(f"local-stack: {missing} is not on PATH")
    assert f"Debian's {package}" in last


def test_a_failed_download_is_explained_and_not_cached(tmp_path):
    done = local_stack("jars", env=machine(tmp_path, java="exit 0", mvn="exit 1"))
    assert done.returncode == 1
    assert "could not fetch Kafka's jars" in done.stderr
    assert list((tmp_path / "cache" / "streamer").iterdir()) == []


def test_down_refuses_a_folder_that_holds_no_stack(tmp_path):
    done = local_stack("down", tmp_path)
    assert done.returncode == 1
    assert f"no stack was started in {tmp_path}" in done.stderr


def test_bad_usage_shows_the_help_and_exits_with_2():
    done = local_stack("up")
    assert done.returncode == 2
    assert done.stderr == local_stack("--help").stdout
