"""PostgreSQL, Kafka, Redis and Kafka Connect on loopback, installed if they are missing."""

import hashlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from string import Template

HERE = Path(__file__).resolve().parent
LOCAL_STACK = [sys.executable, HERE.parents[1] / "deploy" / "local-stack"]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "streamer"

CONNECT_SETTINGS = """\
bootstrap.servers=$STREAMER_BROKER
listeners=http://127.0.0.1:0
plugin.path=$PLUGINS
plugin.discovery=service_load
offset.storage.file.filename=connect.offsets
key.converter=org.apache.kafka.connect.json.JsonConverter
value.converter=org.apache.kafka.connect.json.JsonConverter
"""


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def kafka_and_redis(folder):
    try:
        printed = output(*LOCAL_STACK, "up", folder)
        os.environ.update(line.split("=", 1) for line in printed.splitlines())
        yield
    finally:
        subprocess.run([*LOCAL_STACK, "down", folder])


def postgres_programs():
    def found():
        on_path = [Path(path).resolve()] if (path := shutil.which("initdb")) else []
        return [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *on_path]

    if not found() and shutil.which("apt-get"):
        root = ["sudo"] if os.geteuid() else []
        quiet = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        output(*root, *quiet, "update")
        output(*root, *quiet, "install", "--no-install-recommends", "postgresql")
    if not found():
        sys.exit("PostgreSQL is missing; install it, and put initdb on PATH")
    return found()[0].parent


@contextmanager
def postgres():
    """A throwaway database. Yields the path of psql."""
    programs = postgres_programs()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    os.environ.update(PGHOST="127.0.0.1", PGPORT=str(port), PGUSER="postgres")
    os.environ.update(PGDATABASE="postgres", PGCLIENTENCODING="UTF8")
    with tempfile.TemporaryDirectory() as data:
        options = {"cwd": data}
        if not os.geteuid():
            # PostgreSQL refuses to run as root.
            shutil.chown(data, "nobody")
            options["user"] = "nobody"
        plain = ["-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        output(programs / "initdb", "-D", data, *plain, **options)
        control = [programs / "pg_ctl", "-D", data, "-l", f"{data}/log", "-w"]
        settings = f"-h 127.0.0.1 -p {port} -k {data} -c wal_level=logical"
        output(*control, "-o", settings, "start", **options)
        try:
            yield programs / "psql"
        finally:
            output(*control, "-m", "immediate", "stop", **options)


def plugins():
    pom = HERE / "pom.xml"
    folder = CACHE / f"connectors-{hashlib.sha256(pom.read_bytes()).hexdigest()[:8]}"
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            fetched = Path(scratch, "plugins")
            goal = ["dependency:copy-dependencies", "-DincludeScope=runtime"]
            target = f"-DoutputDirectory={fetched / 'debezium'}"
            copy = shutil.copy(pom, scratch)
            maven = shutil.which("mvn") or CACHE / "maven" / "bin" / "mvn"
            subprocess.run([maven, "-q", "-B", "-f", copy, *goal, target], check=True)
            fetched.rename(folder)
    return folder


@contextmanager
def connect(folder, connectors):
    """Kafka Connect, standalone. `connectors` has the name and the text of each one's file."""
    values = {**os.environ, "PLUGINS": plugins()}
    texts = {"connect.properties": CONNECT_SETTINGS, **connectors}
    for name, text in texts.items():
        (folder / name).write_text(Template(text).safe_substitute(values))
    jars = output(*LOCAL_STACK, "jars").strip()
    java = [shutil.which("java") or CACHE / "openjdk" / "bin" / "java", "-Xmx512m"]
    java += ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Dlog4j2.level=WARN"]
    command = [*java, "-cp", f"{jars}/*", "org.apache.kafka.connect.cli.ConnectStandalone", *texts]
    with (
        (folder / "connect.log").open("w") as log,
        running(*command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        yield process
