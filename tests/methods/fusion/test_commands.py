import json
from random import Random

import pytest

from streamer.methods.fusion.entity import EVIDENCE_COLUMNS
from tests.support.commands import read_rows, streamer, write_rows
from tests.support.fusion import EXAMPLE


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("microsoft")
    write_rows(folder / "in.csv", EXAMPLE["records"])
    flags = "--unique phone,address --entities e.csv --store s.db"
    streamer("run", "in.csv", *flags.split(), cwd=folder)
    return folder


def test_a_list_of_unique_columns_that_names_none_is_refused(folder):
    result = streamer("run", "in.csv", "--unique", ",", cwd=folder, code=2)
    assert "names no column" in result.stderr


def test_microsoft_keeps_two_phones_and_its_wrong_claims_are_flagged(folder):
    rows = read_rows(folder / "e.csv")
    assert sorted((row["name"], row["phone"], row["address"]) for row in rows) == [
        ("Macrosoft Inc.", "xxx-0500", "2 Sylvan Way"),
        ("Microsoft Corp.", "xxx-1255;xxx-9400", "1 Microsoft Way"),
    ]
    flagged = [
        [record["id"], field]
        for row in rows
        for field, claims in json.loads(row["_rejected"] or "{}").items()
        for claim in claims
        for record in claim["records"]
    ]
    assert sorted(flagged) == sorted(EXAMPLE["erroneous_claims"])


def test_entity_says_why_each_value_won(folder):
    text = streamer("entity", "r23", "--store", "s.db", cwd=folder).stdout
    assert "phone: xxx-1255; xxx-9400 (about as many sources give each" in text
    assert "wrong  'xxx-2255'" in text
    assert "also spelled 'MS Corp.'" in text
    cluster = text.split()[0]
    data = json.loads(streamer("entity", cluster, "--json", "--store", "s.db", cwd=folder).stdout)
    assert (data["cluster"], data["fields"]["phone"]) == (cluster, ["xxx-1255", "xxx-9400"])
    assert "r99" in streamer("entity", "r99", "--store", "s.db", cwd=folder, code=2).stderr


def test_an_input_column_named_like_one_of_the_files_own_is_kept(tmp_path):
    write_rows(tmp_path / "in.csv", [{"id": n, "sku": "a", "_confidence": "high"} for n in "12"])
    streamer("run", "in.csv", "--key", "sku", "--entities", "e.csv", cwd=tmp_path)
    [row] = read_rows(tmp_path / "e.csv")
    assert row["input_confidence"] == "high"
    assert "sku" in json.loads(row["_confidence"])


def test_the_entities_topic_equals_the_file_after_changes_and_deletes(service):
    path, random = service.folder / "listings.csv", Random(0)
    flags = "--kind businesses --records 400 --duplicates 0.7 --changes 0.15 --deletes 0.15"
    streamer("generate", *flags.split(), "--out", path)
    sources = {row["id"]: random.choice("abcde") for row in read_rows(path)}
    rows = [row | {"source": sources[row["id"]]} for row in read_rows(path)]
    service.init(write_rows(path, rows), "--unique", "phone,street")
    service.configure("fusion", fields={"website": {"rule": "all"}})
    service.configure("kafka", batch_size=25)
    service.start()
    # Now only a field that no node depends on changes.
    live = [row for row in {row["id"]: row for row in rows}.values() if row["_op"] != "delete"]
    later = write_rows(service.folder / "later.csv", [row | {"note": "x"} for row in live[:20]])
    for file in (path, later):
        service.run("publish", file)
        service.wait()
    clusters = service.assert_consistent(path, later)
    entities = service.folder / "e.csv"
    service.run("run", path, later, "--config", service.config, "--entities", entities)

    def of_row(row):
        fields = {k: v for k, v in row.items() if v and k not in ("cluster_id", *EVIDENCE_COLUMNS)}
        return [fields, json.loads(row["_confidence"]), json.loads(row["_rejected"] or "{}")]

    def of_message(message):
        return [
            {k: v if isinstance(v, str) else ";".join(v) for k, v in message["fields"].items()},
            {k: min(one["confidence"] for one in v) for k, v in message["evidence"].items()},
            message["rejected"],
        ]

    def in_order(entities):
        return sorted(json.dumps(entity, sort_keys=True) for entity in entities)

    published = service.latest("entities")
    assert published.keys() == clusters.keys()
    assert any(message["rejected"] for message in published.values())
    assert any(value is None for _, value in service.read("entities"))
    expected = in_order(map(of_row, read_rows(entities)))
    assert in_order(map(of_message, published.values())) == expected
