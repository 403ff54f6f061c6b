"""Users' own topics, through a real worker."""

from contextlib import suppress

from confluent_kafka.admin import AdminClient, NewTopic

from tests.support.commands import partition, read_rows, streamer
from tests.support.debezium import days, encoded, envelope, struct, wrapped


def test_people_sent_as_debezium_changes_resolve_as_they_do_from_csv(service, tmp_path):
    sample = tmp_path / "people.csv"
    streamer("generate", "--records", 400, "--changes", 0.1, "--deletes", 0.05, "--out", sample)
    service.init(sample)
    messages = []
    for lsn, row in enumerate(read_rows(sample), 1):
        key = encoded({"source": row.get("source", ""), "id": row["id"]})
        if row.pop("_op") == "delete":
            messages += [(key, envelope("d", lsn=lsn)), (key, None)]
            continue
        after = {column: value or None for column, value in row.items()}
        with suppress(ValueError):
            after["dob"] = days(row["dob"])
        change = envelope("cru"[lsn % 3], after, lsn)
        schema = struct(after=struct(dob="io.debezium.time.Date"))
        messages.append((key, wrapped(change, schema) if lsn % 2 else change))
    service.start()
    # Delivery is at least once, so the oldest changes come again.
    service.send(messages + messages[:100])
    service.wait()
    assert service.read("dead-letters") == []
    expected = partition(service.resolved_locally(sample))
    assert partition(service.exported()) == expected
    assert sum(len(members) > 1 for members in expected) > 30


def test_two_tables_with_different_columns_resolve_together(service, tmp_path):
    sample = tmp_path / "sample.csv"
    sample.write_text(
        "id,name,dob,email\n1,Mara Voss,1985-03-14,mara@example.org\n"
        "2,Ilya Brandt,1962-07-01,ilya@example.org\n"
    )
    service.init(sample)
    mapping = {"name": ["first", "last"], "dob": "born", "email": "contact.mail"}
    service.configure(
        "inputs",
        crm={"topic": service.topic("crm")},
        shop={"topic": service.topic("shop"), "fields": mapping},
    )
    admin = AdminClient(service.client)
    topics = [NewTopic(service.topic(kind), 1) for kind in ("crm", "shop")]
    for created in admin.create_topics(topics).values():
        created.result()
    service.start()
    key = encoded({"no": 1})
    mara = {"name": "Mara Voss", "dob": "1985-03-14", "email": "mara@example.org"}
    buyer = {"first": "Mara", "last": "Vos", "born": 5551, "contact": {"mail": mara["email"]}}
    unchanged = buyer | {"last": "Voss", "contact": "__debezium_unavailable_value"}
    service.send([(b"1", mara)], "crm")
    service.send([(key, envelope("c", buyer, 1)), (key, envelope("u", unchanged, 2))], "shop")
    service.wait()
    assert partition(service.exported()) == {frozenset({("crm", "1"), ("shop", "1")})}
    rows = read_rows(service.folder / "exported.csv")
    assert [{field: row[field] for field in mara} for row in rows] == [mara, mara]

    service.send([(None, envelope("t", lsn=3))], "shop")
    service.wait()
    assert partition(service.exported()) == {frozenset({("crm", "1")})}
