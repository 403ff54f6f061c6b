"""While a stage cannot work, `status` and /readyz fail and a metric shows it."""

import json
import socket
import sys

from streamer.kafka.admin.status import status
from tests.support.commands import read_rows
from tests.support.service import eventually

# The real command, whose writer fails at each job for as long as a file exists.
FAILING_WRITER = """
import os, sys
from streamer.cli.main import main
from streamer.domain.errors import UnavailableError
from streamer.stages.cluster.stage import ClusterStage
plan = ClusterStage.plan
def plan_or_fail(stage, pending):
    if os.path.exists({flag!r}):
        raise {error}("the job is cursed")
    return plan(stage, pending)
ClusterStage.plan = plan_or_fail
sys.exit(main())
"""


def failing_writer(flag, error):
    flag.touch()
    return [sys.executable, "-c", FAILING_WRITER.format(flag=str(flag), error=error)]


def status_of(service):
    return status(service.clients())


def failed_status(service, *flags):
    return json.loads(service.run("status", "--json", *flags, code=1).stdout)


def await_problem(service, words):
    eventually(lambda: any(words in problem for problem in status_of(service).problems))


def assert_unready(worker, words):
    eventually(lambda: words in worker.get("/readyz")[1])
    assert worker.get("/readyz")[0] == 503
    assert worker.metric("streamer_stage_ready") < 2


def test_a_full_redis_and_a_withdrawn_acl_show_until_they_are_mended(service, own_redis):
    people = service.generate(60)
    rows = read_rows(people)
    own_redis.execute_command("ACL", "SETUSER", "worker", "on", ">secret", "~*", "+@all")
    url = service.env["STREAMER_STORE"]
    service.env["STREAMER_STORE"] = url.replace("//", "//worker:secret@")
    worker = service.start()
    service.env["STREAMER_STORE"] = url

    # With no input at all, and no room for the news.
    own_redis.config_set("maxmemory", 1)
    found = failed_status(service)
    assert found["health"] == "failing"
    assert "is full" in found["problems"][0]
    assert_unready(worker, "is full")
    service.send_rows(rows[:30])
    assert "timed out" in failed_status(service, "--wait", "--timeout", 0.5)["problems"][-1]
    own_redis.config_set("maxmemory", 0)
    assert service.wait()["lag"] == 0

    own_redis.execute_command("ACL", "SETUSER", "worker", "-@all")
    assert_unready(worker, "refused access")
    await_problem(service, "cannot use the store")
    service.send_rows(rows[30:])
    own_redis.execute_command("ACL", "SETUSER", "worker", "+@all")
    service.assert_consistent(people)
    eventually(lambda: worker.get("/readyz")[0] == 200)


def test_a_stage_that_fails_at_every_try_never_looks_ready_between_tries(service):
    people = service.generate(30)
    flag = service.folder / "cursed"
    worker = service.start(ready=False, command=failing_writer(flag, "UnavailableError"))
    service.send_rows(read_rows(people))
    await_problem(service, "the cluster stage cannot work: the job is cursed")
    tries = worker.metric("streamer_restarts_total")
    while worker.metric("streamer_restarts_total") < tries + 2:
        assert worker.get("/readyz")[0] == 503
        assert status_of(service).health == "failing"
    flag.unlink()
    assert service.wait()["health"] == "ok"
    assert worker.get("/readyz")[0] == 200


def test_a_crash_outlasts_its_worker_and_a_missing_stage_fails_once_input_waits(service):
    people = service.generate(30)
    rows = read_rows(people)
    flag = service.folder / "cursed"
    service.send_rows(rows[:20])
    assert status_of(service).problems == []
    crashing = service.start(ready=False, command=failing_writer(flag, "ValueError"))
    assert crashing.process.wait(60) == 1
    (problem,) = status_of(service).problems
    assert "the worker failed with ValueError" in problem

    service.start("cluster")
    service.send_rows(rows[20:])
    await_problem(service, "no worker runs the match stage")
    assert failed_status(service)["health"] == "no matcher"


def test_status_prints_its_json_when_the_store_is_away(service):
    service.generate(30)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        found = failed_status(service, "--store", f"redis://127.0.0.1:{closed.getsockname()[1]}")
    assert (found["health"], found["lag"]) == ("unknown", None)
    assert "cannot use Redis" in found["problems"][0]
