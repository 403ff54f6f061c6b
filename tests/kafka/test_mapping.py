"""A source's mapping, through a real worker: obeyed, reported when wrong, and mended afterwards."""

import csv
import json

from confluent_kafka.admin import AdminClient, NewTopic

from tests.support.commands import partition, read_rows, streamer


def test_files_and_envelopes_give_the_same_clusters(service, tmp_path):
    streamer("generate", "--systems", tmp_path, "--records", 300)
    files = [tmp_path / name for name in ("crm.csv", "billing.csv", "shop.jsonl")]
    service.init(*files, "--map", "billing.phone1=Phone", "--map", "billing.phone2=Phone")
    with files[1].open() as file:
        rows = {"billing": list(csv.DictReader(file))}
    rows["shop"] = [json.loads(line) for line in files[2].read_text().splitlines()]
    service.start()
    service.run("publish", files[0])
    service.send(
        (None, {"op": "upsert", "source": source, "id": row.pop("id"), "fields": row})
        for source, some in rows.items()
        for row in some
    )
    assert not any("--reread" in warning for warning in service.wait()["warnings"])
    clusters = service.assert_consistent(*files)
    assert sum(len({source for source, _ in members}) == 3 for members in clusters.values()) > 3


def test_a_wrong_path_is_reported_and_reread_repairs_the_past(service, tmp_path):
    service.init("--fields", "name:name,email:email")
    topic = service.topic("shop")
    admin = AdminClient(service.client)
    admin.create_topics([NewTopic(topic, 1)])[topic].result()
    mapping = {"name": "buyer", "email": "contact.mial"}
    service.configure("inputs", shop={"topic": topic, "fields": mapping})
    worker = service.start()

    def order(id, mail, **more):
        return str(id).encode(), {"id": id, "contact": {"mail": mail}, **more}

    mara = "mara@example.org"
    sent = [
        order(1, "old@example.org", buyer="Mara Voss"),
        order(1, mara, buyer="Mara Voss"),
        order(2, mara, buyer="Mara Vos"),
        order(3, "ilya@example.org", buyer="Ilya Brandt"),
        order(4, "ada@example.org", buyer="Ada Quill"),
        # This has none of the mapped columns, so it is dead-lettered.
        order(5, "tom@example.org"),
    ]
    service.send([*sent, (b"3", None)], "shop")
    service.wait()
    service.run("erase", "shop/4")
    assert any("'contact.mial'" in warning for warning in service.wait()["warnings"])

    worker.stop()
    service.configure(
        "inputs", shop={"topic": topic, "fields": mapping | {"email": "contact.mail"}}
    )
    refused = service.run("replay", "--reread", "shpo", code=2)
    assert "the nearest inputs are shop" in refused.stderr
    service.run("replay", "--reread", "shop")
    service.start()
    assert not any("--reread" in warning for warning in service.wait()["warnings"])
    assert frozenset({("shop", "1"), ("shop", "2")}) in partition(service.exported())
    emails = {row["id"]: row["email"] for row in read_rows(tmp_path / "exported.csv")}
    assert emails == {"1": mara, "2": mara, "5": "tom@example.org"}
    assert service.latest("current")['["shop","2"]']["fields"]["email"] == mara
