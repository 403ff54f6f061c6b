"""Validates the files in this folder and docker-compose.yml. Run it with `make check-deploy`.

A validator that is not on PATH is fetched into the user's cache. Nothing here needs a Docker
engine or a Kubernetes cluster.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DEPLOY = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "streamer"


def succeeds(*command, **options):
    return subprocess.run(command, stdin=subprocess.DEVNULL, **options).returncode == 0


def check(what, *command):
    if not succeeds(*command):
        sys.exit(f"check-deploy: {what} failed its check")
    print(f"check-deploy: {what}: ok", flush=True)


def compose():
    if shutil.which("docker") and succeeds("docker", "compose", "version", capture_output=True):
        return ["docker", "compose"]
    prefix = CACHE / "docker-compose"
    path = prefix / "bin" / "docker-compose"
    for installer in ("micromamba", "mamba", "conda"):
        if not path.exists() and shutil.which(installer):
            succeeds(installer, "create", "-qy", "-p", prefix, "-c", "conda-forge", path.name)
    if not path.exists():
        sys.exit("check-deploy: `docker compose` is missing; install Docker's compose plugin")
    return [path]


def promtool():
    """Unpacked, not installed: installing Debian's package would start a Prometheus server."""
    unpacked = CACHE / "promtool"
    path = Path(shutil.which("promtool") or unpacked / "usr" / "bin" / "promtool")
    if not path.exists() and shutil.which("apt-get"):
        CACHE.mkdir(parents=True, exist_ok=True)
        if os.geteuid() == 0:
            succeeds("apt-get", "-qq", "update")
        # Debian 12 has it inside the server's package, and later releases on its own.
        for package in ("promtool", "prometheus"):
            with tempfile.TemporaryDirectory() as scratch:
                download = ["apt-get", "-qq", "download", package]
                if not path.exists() and succeeds(*download, cwd=scratch, capture_output=True):
                    succeeds("dpkg-deb", "-x", *Path(scratch).glob("*.deb"), unpacked)
    if not path.exists():
        sys.exit("check-deploy: promtool is missing; install Prometheus, which includes it")
    return path


def dashboard_as_rules():
    """Each panel's queries as recording rules, which is a form that promtool can parse."""
    panels = json.loads((DEPLOY / "grafana" / "dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    rules = [
        {"record": f"query:{number}", "expr": query.replace("$__rate_interval", "1m")}
        for number, query in enumerate(queries)
    ]
    return {"groups": [{"name": "dashboard", "rules": rules}]}


def main():
    compose_file = DEPLOY.parent / "docker-compose.yml"
    check("docker-compose.yml", *compose(), "-f", compose_file, "config", "--quiet")

    validator = [Path(sys.executable).with_name("kubernetes-validate"), "--strict"]
    check("Kubernetes manifests", *validator, *sorted((DEPLOY / "kubernetes").glob("*.yaml")))

    tool, rules = promtool(), DEPLOY / "prometheus"
    check("alert rules", tool, "check", "rules", rules / "alerts.yml")
    check("alert tests", tool, "test", "rules", rules / "alerts.test.yml")
    with tempfile.NamedTemporaryFile("w", suffix=".yml") as queries:
        json.dump(dashboard_as_rules(), queries)
        queries.flush()
        check("dashboard queries", tool, "check", "rules", queries.name)


if __name__ == "__main__":
    main()
