"""Real PostgreSQL and Debezium, set up as docs/inputs.md says. The tests share one run of them."""

import json
import os
import subprocess
from contextlib import ExitStack, closing
from unittest.mock import patch

import pytest
from confluent_kafka.admin import AdminClient, NewTopic

from examples.debezium import servers
from tests.support.manual import blocks
from tests.support.servers import ROOT
from tests.support.service import Service, eventually

pytestmark = pytest.mark.timeout(600)

# Each has a topic and an input. The tables `customers`, `suppliers` and `audit` share the records
# topic.
INPUTS = ("busy", "emptied", "moved", "restored", "leads")
WHOLE = ("busy", "emptied", "moved", "restored", "customers", "suppliers", "audit", "signals")
COLUMNS = "id int PRIMARY KEY, name text, city text DEFAULT 'Unknown', notes text"
LONG_NOTES = "long " * 1000


class Database:
    def __init__(self, psql, tables):
        self.port = os.environ["PGPORT"]
        self.command = [psql, "-XqAt", "-v", "ON_ERROR_STOP=1", "-p", self.port]
        self(*(f"CREATE TABLE {table} ({COLUMNS})" for table in tables))
        self("CREATE TABLE signals (id text PRIMARY KEY, type text, data text)")
        self("CREATE PUBLICATION dbz_publication FOR ALL TABLES")

    def __call__(self, *statements):
        """Each is a transaction of its own."""
        return servers.output(*self.command, input=";\n".join(statements)).strip()

    def is_streaming(self, connectors):
        count = self("SELECT count(*) FROM pg_stat_replication WHERE state = 'streaming'")
        return int(count) == connectors


def connectors(name, first, second):
    """A later line of a properties file overrides an earlier one."""
    always, unwrap, truncates = (text for _, text in blocks(ROOT / "docs/inputs.md", "properties"))
    base = (servers.HERE / "source.properties").read_text() + always

    def connector(*settings, tables, database=first):
        listed = ",".join(f"public.{table}" for table in tables)
        own = [f"database.port={database.port}", f"table.include.list={listed}"]
        return "\n".join([base, *own, "poll.interval.ms=50", *settings])

    def router(alias, regex, replacement):
        kind = "org.apache.kafka.connect.transforms.RegexRouter"
        parts = {"type": kind, "regex": regex, "replacement": replacement}
        return "\n".join(f"transforms.{alias}.{key}={value}" for key, value in parts.items())

    routes = [
        "transforms=shared,own",
        router("shared", ".*(customers|suppliers|audit)", f"{name}.records"),
        router("own", ".*[.]public[.](.*)", f"{name}.public.$1"),
    ]
    return {
        "whole": connector(*routes, "signal.data.collection=public.signals", tables=WHOLE),
        "copy": connector(
            *routes, "name=copy", "topic.prefix=copy", tables=["restored"], database=second
        ),
        "unwrapped": connector(
            unwrap, "name=rows", "slot.name=rows", f"topic.prefix={name}", tables=["leads"]
        ),
        "truncates": connector(truncates.replace("shop$1", f"{name}$1"), tables=["leads"]),
    }


class Run:
    def __init__(self, service, sql, copy):
        self.service = service
        self.sql = sql
        self.copy = copy

    def rows(self, source):
        current = self.service.latest("current").values()
        mine = (one for one in current if one["source"] == source and "fields" in one)
        return {int(one["id"]): one["fields"] for one in mine}

    def reaches(self, source, table=None, database=None):
        """Wait until a source's records are the rows of its table."""
        query = f"SELECT json_strip_nulls(to_json(t)) FROM {table or source} t"
        rows = map(json.loads, (database or self.sql)(query).splitlines())
        wanted = {row.pop("id"): row for row in rows}
        eventually(lambda: self.rows(source) == wanted)

    def causes(self):
        return [json.loads(value)["cause"] for _, value in self.service.read("dead-letters")]


def start_service(service):
    sample = service.folder / "sample.csv"
    sample.write_text("id,name,city\n1,Mara Voss,Leeds\n2,Ilya Brandt,Hull\n")
    service.init(sample)
    topics = {table: service.topic(f"public.{table}") for table in INPUTS}
    service.configure("inputs", **{table: {"topic": topic} for table, topic in topics.items()})
    admin = AdminClient(service.client)
    wanted = [*topics.values(), service.topic("public.signals")]
    for created in admin.create_topics([NewTopic(topic, 3) for topic in wanted]).values():
        created.result()
    service.start()


@pytest.fixture(scope="module")
def run(stack, tmp_path_factory):
    folder = tmp_path_factory.mktemp("postgres")
    with ExitStack() as running:
        start = running.enter_context
        start(patch.dict(os.environ, stack.env))
        service = start(closing(Service(stack, folder)))
        start_service(service)
        sql = Database(start(servers.postgres()), {*INPUTS, *WHOLE} - {"signals"})
        copy = Database(start(servers.postgres()), ["restored"])
        sql("ALTER TABLE moved ALTER notes SET STORAGE EXTERNAL")
        # Takes the first database's positions far beyond the second's.
        sql("SELECT pg_switch_wal()")
        for table in ("busy", "restored", "customers", "leads"):
            sql(f"INSERT INTO {table} SELECT n, 'Person ' || n, NULL FROM generate_series(1, 5) n")
        # Making a slot waits for open transactions, so they are made first.
        for slot in ("debezium", "rows", "truncates"):
            sql(f"SELECT pg_create_logical_replication_slot('{slot}', 'pgoutput')")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(sql.command, **pipes) as session:
            changes = "UPDATE busy SET name = 'Changed' WHERE id = 1; DELETE FROM busy WHERE id = 4"
            print(f"BEGIN; {changes}; SELECT 'open';", file=session.stdin, flush=True)
            assert session.stdout.readline() == "open\n"
            # A commit writes the log out, so the snapshot's position is past those changes.
            sql("CREATE TABLE unrelated ()")
            start(servers.connect(folder, connectors(service.name, sql, copy)))
            eventually(lambda: sql.is_streaming(3) and copy.is_streaming(1), 300)
            print("COMMIT;", file=session.stdin)
        yield Run(service, sql, copy)


def test_a_transaction_that_was_open_during_the_snapshot_is_applied(run):
    run.reaches("busy")
    assert run.rows("busy")[1] == {"name": "Changed"}
    events = [json.loads(value)["payload"] for _, value in run.service.read("public.busy") if value]
    position = {event["op"]: event["source"]["lsn"] for event in events}
    assert position["u"] < position["r"]


def test_a_truncate_reaches_every_partition(run):
    fill = "INSERT INTO emptied SELECT n, 'Row ' || n FROM generate_series({}) n"
    run.sql(
        fill.format("1, 30"),
        "BEGIN",
        fill.format("31, 60"),
        "TRUNCATE emptied",
        fill.format("58, 62"),
        "COMMIT",
    )
    run.reaches("emptied")
    assert sorted(run.rows("emptied")) == [58, 59, 60, 61, 62]


def test_a_change_touches_only_its_own_tables_records(run):
    run.reaches("", "customers")
    run.sql(
        "INSERT INTO suppliers VALUES (1, 'Acme'), (2, 'Bolt')",
        "TRUNCATE audit",
        "DELETE FROM suppliers WHERE id = 2",
        "DELETE FROM customers WHERE id = 1",
    )
    run.reaches("shop.postgres.public.suppliers", "suppliers")
    run.reaches("", "customers")
    assert sorted(run.rows("")) == [2, 3, 4, 5]


def test_positions_may_start_again(run):
    run.sql("UPDATE restored SET city = 'Before'")
    run.reaches("restored")
    run.copy(
        "INSERT INTO restored SELECT n, 'Copy ' || n FROM generate_series(1, 5) n",
        "DELETE FROM restored WHERE id = 3",
    )
    run.reaches("restored", database=run.copy)
    lsn = "SELECT pg_current_wal_lsn() - '0/0'"
    assert int(run.copy(lsn)) < int(run.sql(lsn))


def test_unwrapped_rows_keep_their_nulls_deletes_and_truncates(run):
    run.sql("UPDATE leads SET name = 'New' WHERE id = 1", "DELETE FROM leads WHERE id = 2")
    run.reaches("leads")
    assert run.rows("leads")[1] == {"name": "New"}
    run.sql("TRUNCATE leads", "INSERT INTO leads VALUES (3, 'Again', NULL)")
    run.reaches("leads")
    assert run.rows("leads") == {3: {"name": "Again"}}


def test_a_value_that_a_changed_key_loses_is_reported_and_the_remedy_works(run):
    run.sql(f"INSERT INTO moved VALUES (3, 'Petra', 'Hull', '{LONG_NOTES}!')")
    run.sql("UPDATE moved SET city = 'York'")
    run.reaches("moved")
    run.sql("UPDATE moved SET id = 30")
    (cause,) = eventually(run.causes)
    assert "REPLICA IDENTITY FULL" in cause
    signal = json.dumps({"data-collections": ["public.moved"]})
    run.sql("ALTER TABLE moved REPLICA IDENTITY FULL")
    run.sql(f"INSERT INTO signals VALUES ('1', 'execute-snapshot', '{signal}')")
    run.reaches("moved")
    run.sql("UPDATE moved SET id = 300")
    run.reaches("moved")
    assert run.causes() == [cause]


def test_delivering_everything_again_changes_nothing(run):
    service = run.service
    run.reaches("busy")
    service.wait()
    before = service.events(), run.causes()
    for kind in ("records", *(f"public.{table}" for table in INPUTS)):
        service.send(service.read(kind), kind)
    service.wait()
    assert (service.events(), run.causes()) == before
