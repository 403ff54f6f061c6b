"""Whatever comes in is applied or refused with a cause, in bounded time and memory."""

import gzip
import io
import json
import random
import time
import tracemalloc
import zipfile
from contextlib import contextmanager

import msgpack
import openpyxl
import pyarrow
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.formats.files import InputFiles
from streamer.formats.messages import Decoder, encode_change
from streamer.state.tables import pack
from tests.support.debezium import encoded, envelope, struct, wrapped
from tests.support.mutations import mutated

# Caps that only a runaway reaches. They are no measure of speed.
CPU_SECONDS = 10
MEMORY_BYTES = 200_000_000

MAPPED = {"id": ["id", "a.a"], "fields": {"dob": "a", "n": ["a.0", "id"]}, "decimals": {"id": 2}}
CONFIG = Config.parse(
    {
        "fields": {"dob": {"type": "date"}},
        "inputs": {"plain": {"topic": "plain"}, "mapped": {"topic": "mapped", **MAPPED}},
    }
)
DECODER = Decoder(CONFIG)
WORDS = st.sampled_from(
    [
        "id",
        "source",
        "op",
        "fields",
        "v",
        "version",
        "before",
        "after",
        "schema",
        "payload",
        "name",
        "field",
        "items",
        "scale",
        "value",
        "lsn",
        "dob",
        "a",
        "_op",
        "__deleted",
        "upsert",
        "delete",
        "c",
        "u",
        "d",
        "t",
        "MDk=",
        "io.debezium.time.Date",
        "$date",
        "org.apache.kafka.connect.data.Decimal",
        "__debezium_unavailable_value",
    ]
)
SCALARS = WORDS | st.text(max_size=5) | st.integers(-(2**63), 2**63) | st.floats() | st.none()
VALUES = st.recursive(
    SCALARS | st.booleans(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=5),
    max_leaves=12,
)
OBJECTS = st.dictionaries(WORDS, VALUES, max_size=5)
ROW = {"id": "MDk=", "dob": 5551, "a": {"a": [1, "x"]}, "name": "Zoë, M"}
MESSAGES = [
    ROW,
    {"op": "upsert", "id": 1, "version": 2, "fields": ROW},
    wrapped(envelope("u", ROW, 5, ROW), struct(after=struct(dob="io.debezium.time.Date"))),
]


@contextmanager
def capped():
    tracemalloc.start()
    start = time.process_time()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < MEMORY_BYTES
        assert time.process_time() - start < CPU_SECONDS
    finally:
        tracemalloc.stop()


def applies(read):
    """Whether `read()` gives changes, which must then be fit to store and to publish."""
    with capped():
        try:
            changes = list(read())
        except InputError as error:
            assert 10 < len(str(error)) < 2000
            return False
    for change in changes:
        if isinstance(change, Change):
            pack(change.fields)
            (again,) = Decoder(Config()).decode("", None, encode_change(change), None)
            assert (again.record, again.fields) == (change.record, change.fields)
    return True


def decodes(key, value, headers=None):
    return [
        applies(lambda: DECODER.decode(topic, key, value, headers))  # noqa: B023
        for topic in ("records", "plain", "mapped")
    ]


@settings(max_examples=200)
@given(st.none() | st.binary(), st.none() | st.binary(), st.none() | st.binary(max_size=18))
def test_any_bytes_as_a_message(key, value, frame):
    decodes(key, value, [("__value_schema_id", frame)])


@settings(max_examples=150)
@given(VALUES, st.sampled_from([{}, *MESSAGES]), OBJECTS, st.sampled_from([encoded, msgpack.packb]))
def test_any_structure_as_a_message(key, valid, noise, serialize):
    decodes(serialize(key), serialize(valid | noise))
    decodes(None, serialize(envelope("u", ROW | noise)))


def test_damaged_messages():
    dice, outcomes = random.Random(0), []
    for _ in range(2000):
        serialize = dice.choice([encoded, msgpack.packb])
        key = dice.choice([None, serialize({"id": 1}), mutated(serialize({"id": 1}), dice)])
        outcomes += decodes(key, mutated(serialize(dice.choice(MESSAGES)), dice))
    assert 100 < sum(outcomes) < len(outcomes)


RUNAWAYS = {
    "deep json": lambda: b'{"id":1,"a":' + b"[" * 900_000,
    "deep but valid": lambda: b'{"id":1,"a":' + b"[" * 900 + b"]" * 900 + b"}",
    "deep msgpack": lambda: b"\x81\xa1a" + b"\xdc\x27\x00" * 300_000,
    "claimed length": lambda: b"\x81\xa1a\xdd\xff\xff\xff\xff",
    "long names": lambda: encoded({"id": 1, "n" * 900: {str(n): 1 for n in range(20_000)}}),
    "many fields": lambda: encoded({"id": 1} | {str(n): 1 for n in range(20_000)}),
    "huge scale": lambda: encoded({"id": {"scale": -(10**9), "value": "AQ=="}, "__deleted": 0}),
    "quotes": lambda: b'id,a\n1,"' + b'""x' * 300_000,
    "stray quotes": lambda: b"id,a\n" + b'1,"x"y\n' * 5000 + b",",
    "separators": lambda: b"id,a\n1" + b"," * 900_000 + b"x",
    "spaces": lambda: b"id,a\n,'" + b" " * 900_000 + b"-" * 9000,
    "endless line": lambda: gzip.compress(b'{"a":"' + b"x" * 50_000_000, 1),
}


@pytest.mark.parametrize("kind", RUNAWAYS)
def test_runaway_input_stays_within_the_caps(tmp_path, kind):
    data = RUNAWAYS[kind]()
    (tmp_path / "file").write_bytes(data)
    assert not any(decodes(None, data))
    applies(lambda: InputFiles([tmp_path / "file"], CONFIG))


@settings(max_examples=150)
@given(
    st.binary()
    | st.text('id,;\t"\r\n1é{[ ').map(str.encode)
    | st.lists(OBJECTS, max_size=3).map(encoded)
)
def test_anything_as_a_file(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(data)
    applies(lambda: InputFiles([path, path], CONFIG))


def damaged_workbook(rows, dice):
    """Damage inside the archive, where its checksums do not catch it."""
    book, whole, damaged = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(whole)
    with zipfile.ZipFile(whole) as parts, zipfile.ZipFile(damaged, "w") as copy:
        victim = dice.choice([*parts.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in parts.namelist():
            copy.writestr(
                name, mutated(parts.read(name), dice) if name == victim else parts.read(name)
            )
    return damaged.getvalue()


@pytest.mark.parametrize(
    ("kind", "tries"),
    [("csv", 250), ("utf-16", 100), ("json", 250), ("gzip", 100), ("parquet", 200), ("xlsx", 20)],
)
def test_damaged_files(tmp_path, kind, tries):
    rows = [["id", "name", "dob"], *([n, 'Zoë "M", V', "1985-03-14"] for n in range(4))]
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    text = "Title\n\nid,name,dob\n" + "".join(f'{n},"Zoë ""M"", V",1985-03-14\n' for n in range(4))
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(records), path := tmp_path / "file")
    valid = {
        "csv": text.encode(),
        "utf-16": text.encode("utf-16"),
        "json": json.dumps({"data": records}).encode(),
        "gzip": gzip.compress(text.encode(), mtime=0),
        "parquet": path.read_bytes(),
    }
    dice, outcomes = random.Random(0), []
    for _ in range(tries):
        path.write_bytes(
            mutated(valid[kind], dice) if kind in valid else damaged_workbook(rows, dice)
        )
        outcomes.append(applies(lambda: InputFiles([path], CONFIG)))
    assert 0 < sum(outcomes) < tries
