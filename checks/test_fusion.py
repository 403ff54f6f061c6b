"""Golden records on public data, and the paper's example from its own file."""

import json
import re
from collections import Counter, defaultdict
from statistics import mean

from tests.support.commands import clusters_in, read_rows, streamer
from tests.support.servers import ROOT

SHARED = ROOT.parent / "shared"


def clock(text):
    found = re.search(r"(\d+):(\d\d) ?([ap])", text.lower())
    return (int(found[1]), found[2], found[3]) if found else text


def test_fused_flight_times_are_right(tmp_path):
    flights, out, entities = SHARED / "data/flights", tmp_path / "o.csv", tmp_path / "e.csv"
    streamer(
        "run", flights / "records.csv", "--key", "flight", "--out", out, "--entities", entities
    )
    flight_of = {row["id"]: row["cluster"] for row in read_rows(flights / "truth.csv")}
    fused = {row["cluster_id"]: row for row in read_rows(entities)}
    found = {flight_of[row["id"]]: fused[row["cluster_id"]] for row in read_rows(out)}
    gold = {row.pop("cluster"): row for row in read_rows(flights / "gold.csv")}
    right = mean(clock(found[f][name]) == clock(gold[f][name]) for f in gold for name in gold[f])
    print(f"flights: {right:.3f} of the values are right")
    assert right >= 0.93


def test_microsoft_is_told_from_macrosoft(tmp_path):
    examples, out, entities = SHARED / "examples", tmp_path / "o.csv", tmp_path / "e.csv"
    flags = ["--unique", "phone,address", "--out", out, "--entities", entities]
    streamer("run", examples / "microsoft.csv", *flags)
    found, truth = (
        sorted(sorted(id for _, id in members) for members in clusters.values())
        for clusters in (clusters_in(out), clusters_in(examples / "microsoft-truth.csv", "cluster"))
    )
    assert found == truth
    rows = {row["name"]: row for row in read_rows(entities)}
    phones = {name: row["phone"] for name, row in rows.items()}
    assert phones == {"Microsoft Corp.": "xxx-1255;xxx-9400", "Macrosoft Inc.": "xxx-0500"}
    assert json.loads(rows["Microsoft Corp."]["_rejected"]).keys() == {"phone", "address"}


def test_customers_get_a_real_address_and_no_placeholder(tmp_path):
    sources = sorted((SHARED / "data/customer360/sources").iterdir())
    out, entities = tmp_path / "o.csv", tmp_path / "e.csv"
    streamer("run", *sources, "--out", out, "--entities", entities)
    records = defaultdict(list)
    for row in read_rows(out):
        records[row["cluster_id"]].append(row)
    golden = read_rows(entities)
    assert len(golden) == len(records)
    street = "street" if "street" in golden[0] else "address"
    for entity in golden:
        own = records[entity["cluster_id"]]
        for parts in ([street, "city", "zip"], ["address"], ["first_name", "last_name"]):
            assert any(all(row[part] == entity[part] for part in parts) for row in own), entity
        assert bool(entity[street]) == any(row[street] for row in own), entity
    # No real email or phone here belongs to more than a household or a small firm.
    for column in filter(re.compile("email|phone|mobile").search, golden[0]):
        holders = Counter(entity[column] for entity in golden if entity[column])
        print(f"{column}: the commonest is {holders.most_common(1)[0]}")
        assert "noemail@none.com" not in holders
        assert max(holders.values()) < 20
