"""Erasure on a service: it lasts through redelivery and rebuilds, and leaves no copy."""

import json

import pytest
import redis

from tests.support.commands import read_rows

ZYTA = {"name": "Zyta Wrenfield", "dob": "1969-10-10", "contacts": {"x@y.example": "home"}}
IVAN = {"name": "Ivan Okafor", "dob": "1951-07-02"}
MARA = {"name": "Mara Voss", "dob": "1985-03-14"}
MESSAGES = [
    ("1", {"op": "upsert", "id": "1", "version": 5, "fields": ZYTA}),
    ("2", {"op": "upsert", "id": "2", "fields": IVAN}),
    ("3", {"op": "upsert", "id": "3", "fields": MARA}),
]


def stored_bytes(service):
    address = service.env["STREAMER_STORE"]
    if not address.startswith("redis"):
        return b"".join(path.read_bytes() for path in service.folder.glob("store.db*")).lower()
    with redis.from_url(address) as server:
        keys = f"streamer:{service.name}:*"
        heads = [server.get(key) or b"" for key in server.scan_iter(keys, _type="string")]
        tables = [server.hgetall(key) for key in server.scan_iter(keys, _type="hash")]
    rows = [key + value for table in tables for key, value in table.items()]
    return b"".join(heads + rows).lower()


def exported_rows(service):
    service.exported()
    return read_rows(service.folder / "exported.csv")


@pytest.mark.parametrize("store", ["redis", "sqlite"])
def test_erased_records_stay_erased_and_leave_no_copy(service, store):
    if store == "sqlite":
        service.env["STREAMER_STORE"] = str(service.folder / "store.db")
    service.init("--fields", "name,dob")
    service.start()
    service.send(MESSAGES)
    service.wait()
    traces = [b"wrenfield", b"okafor", b"x@y.example"]
    assert all(trace in stored_bytes(service) for trace in traces)

    service.run("erase", "1", "2")
    service.wait()
    assert not any(trace in stored_bytes(service) for trace in traces)

    service.send(MESSAGES)
    assert "2 changes would have brought" in json.dumps(service.wait()["warnings"])
    # What a rebuild reads must tell of the erasures too.
    service.run("replay")
    service.send(MESSAGES)
    service.wait()
    (row,) = exported_rows(service)
    assert list(row) == ["id", *MARA, "cluster_id", "confidence"]
    assert not any(trace in stored_bytes(service) for trace in traces)

    service.send([("1", {**MESSAGES[0][1], "version": 6})])
    assert service.wait()["records"] == 2
