"""What the validators of `make check-deploy` cannot know: that the files fit this program."""

import json
import re
import shlex
import subprocess

import pytest
import yaml
from prometheus_client import Counter, Gauge, Histogram

from streamer.cli.main import build_parser
from streamer.formats.config_file import read_setup
from streamer.kafka.worker import metrics
from tests.support.commands import STREAMER, environment
from tests.support.servers import ROOT

DEPLOY = ROOT / "deploy"
ALERTS = DEPLOY / "prometheus" / "alerts.yml"
DASHBOARD = DEPLOY / "grafana" / "dashboard.json"
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SUFFIXES = {Counter: ["_total"], Gauge: [""], Histogram: ["_bucket", "_count", "_sum"]}


@pytest.mark.parametrize("path", [ALERTS, DASHBOARD], ids=lambda path: path.name)
def test_every_metric_used_is_one_that_the_worker_serves(path):
    served = {
        metric.describe()[0].name + suffix
        for metric in vars(metrics).values()
        for suffix in SUFFIXES.get(type(metric), [])
    }
    used = set(re.findall(r"streamer_\w+", path.read_text()))
    assert used
    assert used - served == set()


def test_every_alert_is_tested_and_documented():
    alerts = set(re.findall(r"alert: (\w+)", ALERTS.read_text()))
    for path in (ALERTS.with_suffix(".test.yml"), ROOT / "docs" / "deploy.md"):
        assert set(re.findall(r"Streamer[A-Z]\w+", path.read_text())) == alerts


def test_dashboard_panels_do_not_overlap():
    cells = [
        (x, y)
        for box in (panel["gridPos"] for panel in json.loads(DASHBOARD.read_text())["panels"])
        for x in range(box["x"], box["x"] + box["w"])
        for y in range(box["y"], box["y"] + box["h"])
    ]
    assert len(cells) == len(set(cells))


def test_containers_start_a_worker_that_probes_can_reach():
    dockerfile = (DEPLOY / "Dockerfile").read_text()
    deployment = next(yaml.safe_load_all((DEPLOY / "kubernetes" / "workers.yaml").read_text()))
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    for arguments in (json.loads(re.search(r"^CMD (.*)", dockerfile, re.M)[1]), container["args"]):
        args = build_parser().parse_args(arguments)
        assert (args.host, args.port) == ("0.0.0.0", container["ports"][0]["containerPort"])


def test_compose_publishes_on_loopback_only_and_checks_each_server():
    for name in ("kafka", "redis", "worker"):
        assert [port.split(":")[0] for port in SERVICES[name]["ports"]] == ["127.0.0.1"]
        assert SERVICES[name]["healthcheck"]["test"]


def test_compose_writes_a_config_and_never_replaces_one(tmp_path):
    config, init = tmp_path / "config" / "streamer.toml", SERVICES["init"]
    command = [word.replace("$$", "$") for word in init["entrypoint"] + init["command"]]
    command[-1] = f'streamer() {{ {shlex.join(STREAMER)} "$@"; }}\n{command[-1]}'
    env = environment({"STREAMER_CONFIG": str(config)})
    subprocess.run(command, cwd=tmp_path, env=env, check=True)
    assert {"last_name", "email"} <= set(read_setup(config).config.fields)
    config.write_text("# mine")
    subprocess.run(command, cwd=tmp_path, env=env, check=True)
    assert config.read_text() == "# mine"
