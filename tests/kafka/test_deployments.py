"""The end-to-end job on the kinds of server that production has."""

import shlex
import subprocess
from contextlib import closing

import pytest
import redis
from confluent_kafka.admin import (
    AclBinding,
    AclBindingFilter,
    AclPermissionType,
    AdminClient,
    NewTopic,
)

from tests.support.commands import read_rows
from tests.support.redis_servers import free_ports, redis_server
from tests.support.servers import Stack
from tests.support.service import Service, eventually


def test_redis_cluster_spreads_the_data_and_survives_an_emptied_server(service, cluster_url):
    service.env["STREAMER_STORE"] = cluster_url
    people = service.generate(800, "--changes", 0.1, "--deletes", 0.1)
    rows = read_rows(people)
    service.start(ready=False)
    service.start()
    service.send_rows(rows[:600])
    service.wait()
    servers = [
        node.redis_connection for node in redis.RedisCluster.from_url(cluster_url).get_primaries()
    ]
    held = [server.keys(f"streamer:{service.name}:*:records") for server in servers]
    assert len(held) == 3
    assert all(held)
    for key in servers[1].keys(f"streamer:{service.name}:*"):
        servers[1].delete(key)
    service.send_rows(rows[600:])
    service.assert_consistent(people)


def test_sentinel_leads_the_worker_to_the_new_master(service, tmp_path):
    master, replica, sentinel = free_ports(3)
    watch = (
        f"sentinel monitor main 127.0.0.1 {master} 1",
        "sentinel down-after-milliseconds main 1500",
    )
    with (
        redis_server(tmp_path, master, "repl-diskless-sync-delay 0") as first,
        redis_server(tmp_path, replica, f"replicaof 127.0.0.1 {master}"),
    ):
        eventually(lambda: redis.Redis("127.0.0.1", replica).info()["master_link_status"] == "up")
        with redis_server(tmp_path, sentinel, *watch, sentinel=True):
            service.env["STREAMER_STORE"] = f"redis+sentinel://127.0.0.1:{sentinel}/main"
            people = service.generate(400)
            rows, worker = read_rows(people), service.start()
            service.send_rows(rows[:200])
            service.wait()
            watcher = redis.Sentinel([("127.0.0.1", sentinel)]).sentinels[0]
            eventually(
                lambda: [r["master-link-status"] for r in watcher.sentinel_slaves("main")] == ["ok"]
            )
            first.kill()
            service.send_rows(rows[200:])
            eventually(lambda: int(watcher.sentinel_masters()["main"]["port"]) == replica)
            service.assert_consistent(people)
            assert worker.stop() == 0


def test_a_redis_that_evicts_or_lacks_room_is_refused(service, tmp_path):
    (port,) = free_ports(1)
    service.env["STREAMER_STORE"] = f"redis://127.0.0.1:{port}"
    service.run("publish", service.generate(2000))
    with redis_server(tmp_path, port, "maxmemory 3mb", "maxmemory-policy allkeys-lru"):
        assert "noeviction" in service.run("worker", code=2).stderr
        redis.Redis("127.0.0.1", port).config_set("maxmemory-policy", "noeviction")
        assert "MB free" in service.run("replay", code=1).stderr


@pytest.fixture
def certificate(tmp_path):
    key, cert = tmp_path / "key.pem", tmp_path / "cert.pem"
    subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", *subject]
    subprocess.run([*request, "-keyout", key, "-out", cert], check=True, capture_output=True)
    return key, cert


def locked_down_kafka(folder, key, cert):
    """Adds a SASL_SSL listener, where only ACLs count. The plain one is the administrator's."""
    folder.mkdir()
    kafka, controller, store, secure = free_ports(4)
    (folder / "ports.json").write_text(
        f'{{"kafka":{kafka},"controller":{controller},"redis":{store}}}'
    )
    (folder / "keystore.pem").write_text(key.read_text() + cert.read_text())
    listeners = ",".join(
        f"{name}://127.0.0.1:{port}"
        for name, port in (("PLAINTEXT", kafka), ("CONTROLLER", controller), ("SASL_SSL", secure))
    )
    login = "org.apache.kafka.common.security.plain.PlainLoginModule"
    users = f'{login} required user_resolver="k-secret";'
    protocols = "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL"
    settings = {
        "listeners": listeners,
        "advertised.listeners": listeners,
        "listener.security.protocol.map": protocols,
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "keystore.pem",
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": users,
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",
        "auto.create.topics.enable": "false",
    }
    (folder / "kafka.extra").write_text("".join(f"{k}={v}\n" for k, v in settings.items()))
    return Stack(folder), f"127.0.0.1:{secure}"


def grant(admin, printed):
    """Do what the printed calls to kafka-topics.sh and kafka-acls.sh say, and no more."""
    topics, acls = [], []
    for line in printed.splitlines():
        tool, *words = shlex.split(line)
        values = {w: [words[i + 1] for i, x in enumerate(words[:-1]) if x == w] for w in words}
        if tool == "kafka-topics.sh":
            config = dict(pair.split("=") for pair in values.get("--config", []))
            topics.append(
                NewTopic(values["--topic"][0], int(values["--partitions"][0]), config=config)
            )
            continue
        (kind,) = (k for k in ("topic", "group", "transactional-id") if f"--{k}" in values)
        for operation in values["--operation"]:
            acls.append(
                AclBinding(
                    kind.upper().replace("-", "_"),
                    values[f"--{kind}"][0],
                    "LITERAL",
                    values["--allow-principal"][0],
                    "*",
                    operation.replace("Configs", "_Configs").upper(),
                    AclPermissionType.ALLOW,
                )
            )
    for future in (*admin.create_topics(topics).values(), *admin.create_acls(acls).values()):
        future.result()
    # The controller has answered, and the broker may not have heard yet.
    anything = AclBindingFilter("ANY", None, "ANY", None, None, "ANY", "ANY")
    eventually(lambda: set(acls) <= set(admin.describe_acls(anything).result()))


def test_sasl_tls_and_only_the_printed_acls_with_a_redis_user_over_tls(tmp_path, certificate):
    key, cert = certificate
    stack, secure = locked_down_kafka(tmp_path / "stack", key, cert)
    (port,) = free_ports(1)
    tls = ["port 0", f"tls-port {port}", f"tls-cert-file {cert}", f"tls-key-file {key}"]
    users = ["user default off", "user resolver on >r-secret ~streamer:* +@all -@dangerous +info"]
    with (
        stack,
        redis_server(tmp_path, port, *tls, "tls-auth-clients no", *users),
        closing(Service(stack, tmp_path)) as service,
    ):
        people = service.generate(400, "--changes", 0.1, "--deletes", 0.1)
        security = {"security_protocol": "SASL_SSL", "username": "resolver", "ca_file": str(cert)}
        names = {"group": "g1", "control_group": "g2", "transactional_id": "t1"}
        service.configure("kafka", create_topics=False, **security, **names)
        (tmp_path / "password").write_text("k-secret\n")
        service.env |= {
            "STREAMER_BROKER": secure,
            "STREAMER_KAFKA_PASSWORD": "wrong",
            "STREAMER_STORE": f"rediss://resolver@127.0.0.1:{port}?ssl_ca_certs={cert}",
            "STREAMER_STORE_PASSWORD": "r-secret",
        }
        assert "refused access" in service.run("status", code=2).stderr
        service.env["STREAMER_KAFKA_PASSWORD_FILE"] = str(tmp_path / "password")
        assert "streamer topics" in service.run("worker", code=2).stderr

        grant(AdminClient(service.client), service.run("topics").stdout)
        service.run("topics", "--check")
        worker = service.start()
        service.run("publish", people)
        service.assert_consistent(people)
        assert "Paused" in service.run("pause").stderr
        assert "Published 0 events" in service.run("replay").stdout
        assert service.run("subscribe", "--from-beginning", "--until-idle").stdout
        assert worker.stop() == 0
        assert "secret" not in worker.log.read_text()
