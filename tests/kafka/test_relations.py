"""Relations and screening through real Kafka and Redis."""

import subprocess
import sys
from random import Random

from tests.support.commands import clusters_in, environment, read_rows, streamer, write_rows
from tests.support.servers import ROOT
from tests.support.service import eventually
from tests.support.strangers import strangers


def by_members(relations, clusters):
    return {
        (
            frozenset(frozenset(clusters[one[end]]) for end in ("cluster_a", "cluster_b")),
            one["kind"],
            float(one["probability"]),
            one["reason"],
        )
        for one in relations
    }


def assert_topic_is_a_runs(service, rows):
    service.wait()
    folder = service.folder
    outputs = ("--out", folder / "local.csv", "--relations", folder / "relations.csv")
    streamer("run", write_rows(folder / "left.csv", rows), "--config", service.config, *outputs)
    wanted = by_members(read_rows(folder / "relations.csv"), clusters_in(folder / "local.csv"))
    published = service.latest("relations")
    assert by_members(published.values(), service.exported()) == wanted
    assert {kind for _, kind, *_ in wanted} == {"possible-match", "shared"}
    return published


def test_the_topic_follows_changes_deletes_kills_and_replays(service):
    dice = Random(0)
    people = strangers(300)
    people += people[:60]
    for field in ("phone", "address") * 30:
        people.append(dice.choice(people) | {field: dice.choice(people)[field]})
    people += [dice.choice(people) | {"name": row["name"], "dob": ""} for row in people[:40]]
    rows = [{"id": str(n), **row} for n, row in enumerate(people)]
    dice.shuffle(rows)
    service.init(write_rows(service.folder / "people.csv", rows))
    worker = service.start()
    service.send_rows(rows[:200])
    service.wait()
    assert service.clients().describe([service.topic("relations")]) == {}

    # The running worker takes up the new setting from the replay.
    service.configure("relations", enabled=True)
    service.run("replay")
    service.send_rows(rows[200:400])
    service.wait()
    service.send_rows(rows[400:])
    worker.kill()
    service.start()
    deleted, changed, kept = rows[:60], rows[60:120], rows[120:]
    changed = [row | {"phone": dice.choice(kept)["phone"]} for row in changed]
    service.send_rows([*(row | {"_op": "delete"} for row in deleted), *changed])
    published = assert_topic_is_a_runs(service, changed + kept)

    sent = len(service.read("relations"))
    service.run("replay")
    assert service.latest("relations") == published
    assert len(service.read("relations")) == sent
    service.send_rows([*deleted, *(row | {"_op": "delete"} for row in changed)])
    assert_topic_is_a_runs(service, deleted + kept)


def test_new_list_entries_flag_the_customers_who_are_already_there(service):
    people = strangers(204)
    customers = [{"id": f"k{n}", **row} for n, row in enumerate(people[:200] + people[100:140])]
    entries = [
        {"id": "same", **people[0]},
        {"id": "moved", **people[201], "name": people[1]["name"], "dob": ""},
        {"id": "landlord", **people[202], "address": people[2]["address"]},
        {"id": "stranger", **people[203]},
    ]
    files = [
        write_rows(service.folder / "bank.csv", customers),
        write_rows(service.folder / "list.csv", entries),
    ]
    service.init(*files, "--distinct", "list", "--relations")
    service.start()
    service.run("publish", files[0])
    service.wait()
    service.run("publish", files[1])
    service.wait()
    home = {id: cluster for cluster, held in service.exported().items() for _, id in held}
    wanted = {
        ("match", home["k0"], home["same"]),
        ("possible-match", home["k1"], home["moved"]),
        ("shared", home["k2"], home["landlord"]),
    }

    def alerts():
        exists = service.clients().describe([service.topic("alerts")])
        sent = service.latest("alerts").values() if exists else ()
        return {(one["kind"], one["customer"], one["entry"]) for one in sent}

    settings = service.env | {"DATA_SET": service.name, "LIST": "list", "PARTITIONS": "2"}
    command = [sys.executable, ROOT / "examples" / "alerts.py", "worker", "--without-web"]
    with subprocess.Popen(command, env=environment(settings), cwd=service.folder) as agent:
        try:
            eventually(lambda: alerts() >= wanted, 120)
        finally:
            agent.kill()
    assert alerts() == wanted
