"""The HTTP API of a real `streamer serve` on a file."""

import csv
import re
import shutil
import subprocess
import sys
from urllib.parse import quote

import pytest

from streamer import Change, Resolver
from streamer.queries.answers import percent
from streamer.web.api.review import QueuePage
from tests.support.commands import clusters_in, read_rows, streamer
from tests.support.servers import ROOT
from tests.support.service import eventually
from tests.web.explorer import Explorer

CUSTOMERS = ROOT / "examples/customers.csv"
SHOPS = """id,name,phone,website,city
1,Harbor Books,206-555-0101,harborbooks.example,Seattle
2,Harbor Books,206-555-0101,harborbooks.example,Tacoma
3,Harbor Books,206-555-0101,harborbooks.example,Olympia
4,Quill Cafe,503-555-0188,quill.example,Portland
"""


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    streamer("generate", "--records", 400, "--noise", 2, "--out", folder / "people.csv")
    streamer("run", folder / "people.csv", "--store", folder / "p.db", "--out", folder / "out.csv")
    return folder


@pytest.fixture(scope="module")
def people(generated):
    with Explorer(generated, "--store", generated / "p.db") as explorer:
        yield explorer


def test_lookup_and_overview_agree_with_the_exported_file(people, generated):
    homes = {row["id"]: row["cluster_id"] for row in read_rows(generated / "out.csv")}
    asked = [{"id": id} for id in [*homes, "absent"]]
    answers = people.post("lookup", {"records": asked})["records"]
    assert {one["id"]: one["cluster"] for one in answers} == homes | {"absent": None}
    overview, clusters = people.get("overview"), clusters_in(generated / "out.csv")
    assert (overview["records"], overview["clusters"]) == (len(homes), len(clusters))
    assert sum(size["count"] for size in overview["sizes"]) == len(clusters)
    assert overview["sizes"][0]["count"] == sum(len(c) == 1 for c in clusters.values())
    assert overview["largest"][0]["size"] == max(map(len, clusters.values()))


def test_pages_hold_everything_once(people, generated):
    def every(path, key, **query):
        rows, offset = [], 0
        while offset is not None:
            page = people.get(path, offset=offset, **query)
            rows, offset = rows + page[key], page["next"]
        return rows

    clusters = clusters_in(generated / "out.csv")
    listed = [result["cluster"] for result in every("search", "results", limit=100)]
    assert sorted(listed) == sorted(clusters)
    members = every(f"clusters/{listed[0]}", "records", limit=2)
    assert sorted(("", member["id"]) for member in members) == sorted(clusters[listed[0]])
    pairs = every("review", "pairs", limit=30)
    margins = [abs(pair["probability"] - 0.5) for pair in pairs]
    assert len(margins) > 5 and margins == sorted(margins)
    assert len({frozenset(r["cluster"] for r in pair["records"]) for pair in pairs}) == len(pairs)


def test_lists_show_the_golden_record(people):
    for listed in people.get("search", limit=10)["results"]:
        entity = people.get(f"clusters/{listed['cluster']}")
        assert (listed["title"], listed["fields"]) == (entity["title"], entity["fields"])


def test_search_takes_ids_and_puts_the_entity_of_a_name_before_its_coauthors(tmp_path):
    rows = [f"dblp,{n},Ann Lee,Lei Wang;Bo Chen,Univ of Leeds,,{2000 + n}" for n in range(1, 5)]
    rows += ["dblp,6,Ann Lee,Bo Chen,School of Law Univ of Leeds,,2006"]
    rows += ["dblp,5,Ann Lee,Bo Chen,University of Leeds,,2005", "web,7,Lei Wang,Al Ng,CERN,,2001"]
    (tmp_path / "r.csv").write_text(
        "\n".join(["source,id,name,coauthors,affiliation,x,year", *rows])
    )
    with Explorer(tmp_path, tmp_path / "r.csv", "--time", "year") as explorer:
        lei, ann = explorer.home("7", "web"), explorer.home("1", "dblp")
        assert explorer.found("Lei Wang") == [lei, ann]
        assert explorer.found("web/7") == explorer.found(lei.upper()) == [lei]
        tracks = {one["field"]: one for one in explorer.get(f"clusters/{ann}/history")["timeline"]}
        (span,) = tracks["affiliation"]["spans"]
        assert (span["value"], len(span["years"])) == ("Univ of Leeds", 6)


def test_what_if_names_the_cluster_that_the_real_edit_gives(tmp_path):
    store = tmp_path / "c.db"
    streamer("run", CUSTOMERS, "--store", store, "--out", tmp_path / "out.csv")
    (ilya,) = (row for row in read_rows(CUSTOMERS) if row["id"] == "44")
    fields = {name: value for name, value in ilya.items() if name not in ("source", "id")}
    with Explorer(tmp_path, "--store", store) as explorer:
        edit = {"source": "crm", "id": "43", "fields": fields}
        (tried,) = explorer.post("what-if", {"records": [edit]})["result"]
    with Resolver(store=store) as resolver:
        resolver.apply([Change.upsert("43", fields, source="crm")])
        assert tried["cluster"] == resolver.cluster_of("43", source="crm")


def test_a_comparison_counts_and_lists_each_rival_s_differences(xin_dong):
    path = f"clusters/{xin_dong.home('r2')}/comparison"
    assert xin_dong.get(path)["differences"] == {"closure": 0, "reference": 3}
    assert [r["id"] for r in xin_dong.get(path, unlike="reference")["records"]] == [
        "r1",
        "r5",
        "r6",
    ]
    assert xin_dong.get(path, unlike="closure")["records"] == []


def test_a_reason_calls_only_equal_values_the_same_and_gives_the_member_s_confidence(xin_dong):
    why = xin_dong.get(f"clusters/{xin_dong.home('r4')}/why", id="r4")
    assert "the same affiliation" in why["sentence"]
    assert "the same coauthors" not in why["sentence"]
    exported = csv.DictReader(xin_dong.call("GET", "/api/export").decode().splitlines())
    confidence = next(float(row["confidence"]) for row in exported if row["id"] == "r4")
    assert f"its confidence is {percent(confidence)}" in why["sentence"]


def test_match_finds_a_records_own_cluster_and_stores_nothing(people):
    cluster = people.get(f"clusters/{people.found('')[0]}")
    best, *_ = people.post("match", {"fields": cluster["fields"]})["matches"]
    assert (best["cluster"], best["joins"]) == (cluster["cluster"], True)
    assert people.get(f"clusters/{cluster['cluster']}") == cluster


def test_an_edit_is_tried_against_records_that_were_not_picked(people):
    first, second = (people.get(f"clusters/{cluster}") for cluster in people.found("")[:2])
    fields = dict.fromkeys(first["columns"]) | second["fields"]
    tried = people.post(
        "what-if", {"records": [{"id": first["records"][0]["id"], "fields": fields}]}
    )
    (outcome,) = tried["result"]
    assert (tried["scope"], tried["changed"]) == ("data set", True)
    assert (outcome["cluster"], outcome["size"]) == (second["cluster"], second["size"] + 1)


@pytest.mark.parametrize("settings", [{}, {"decay": False}])
def test_a_record_that_would_leave_does_not_take_the_id_along(xin_dong, settings):
    stranger = {"name": "Ada Quill", "affiliation": "CERN", "coauthors": None}
    tried = xin_dong.post("what-if", {"records": [{"id": "r2", "fields": stranger}], **settings})
    (outcome,) = tried["result"]
    assert (outcome["cluster"], outcome["size"], outcome["records"][0]["moved"]) == (None, 1, True)
    assert not xin_dong.post("what-if", {"records": [{"id": "r2"}]})["changed"]


def test_closure_keeps_what_an_unlink_parts_and_the_sentence_says_why(xin_dong):
    receipt = xin_dong.decide("unlink", "r2", "r6")
    home = xin_dong.home("r2")
    assert xin_dong.found("naumann") == [xin_dong.home("r6")] != [home]
    rows = {row["id"]: row for row in xin_dong.get(f"clusters/{home}/comparison")["records"]}
    assert (rows["r6"]["ours"], rows["r6"]["closure"]) == (False, True)
    assert "a person decided" in xin_dong.get(f"clusters/{home}/why", id="r6")["sentence"]
    nodes = xin_dong.get(f"clusters/{home}/graph")["nodes"]
    assert {node["cluster"] for node in nodes} == {home, xin_dong.home("r6")}
    picked = {"records": [{"id": "r2"}, {"id": "r6"}], "algorithm": "closure"}
    assert len(xin_dong.post("what-if", picked)["result"]) == 2
    assert receipt["decision"]["id"] in xin_dong.decide("link", "r2", "r6", status=400)["error"]
    xin_dong.undo(receipt)
    assert xin_dong.found("naumann") == [home]


def test_a_decision_about_an_absent_record_is_not_called_applied(xin_dong):
    assert xin_dong.decide("link", "r1", "nobody")["status"] == "dormant"
    assert xin_dong.decide("link", "r1", "r2")["status"] == "applied"


def test_the_queue_offers_no_page_that_it_would_refuse():
    assert QueuePage(offset=1980).next(5000) == 2000
    assert QueuePage(offset=1981).next(5000) is None


def test_a_confirmed_pair_leaves_the_queue(xin_dong):
    def queue():
        return [[r["id"] for r in pair["records"]] for pair in xin_dong.get("review")["pairs"]]

    first = queue()[0]
    xin_dong.decide("link", *first)
    assert sorted(first) not in map(sorted, queue())


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "said"),
    [
        ("GET", "records?id=nobody", None, 404, "no record nobody"),
        ("GET", f"records?id={quote('𠮷' * 1000)}", None, 404, "no record"),
        ("GET", "records", None, 400, "id: Field required"),
        ("GET", "clusters/c999", None, 404, "no cluster c999"),
        ("GET", f"clusters/{quote('c１')}", None, 404, "no cluster"),
        ("GET", "groups/g1", None, 404, "no group g1"),
        ("GET", "search?limit=0", None, 400, "limit"),
        ("GET", "nothing", None, 404, "/openapi.json"),
        ("GET", "match", None, 405, "not allowed"),
        ("POST", "match", b"{broken", 400, "Invalid JSON"),
        ("POST", "match", {"fields": {"colour": "red"}}, 400, "no field that is compared"),
        ("POST", "match", {"fields": {"name": "x" * 1_000_000}}, 413, "1,000,000 bytes"),
        ("POST", "what-if", {"records": [{"id": n} for n in range(101)]}, 400, "at most 100"),
        ("POST", "what-if", {"records": [{"id": "r1"}] * 2}, 400, "picked twice"),
        ("POST", "what-if", {"records": [{"id": "r1"}], "algorithm": "best"}, 400, "closure"),
        ("POST", "what-if", {"records": [{"id": "r1"}], "decy": False}, 400, "decy"),
        ("POST", "what-if", {"records": [{"id": "r1", "fields": {"yaer": "1"}}]}, 400, "yaer"),
        ("POST", "decisions", {"type": "link", "records": [{"id": "r1"}] * 2}, 400, "twice"),
        ("DELETE", "decisions/d0", None, 404, "no decision d0"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_gets_its_status_and_its_cause(xin_dong, method, path, body, status, said):
    assert said in xin_dong.call(method, f"/api/{path}", body, status)["error"]


def test_another_process_s_changes_reach_search_and_deleted_values_leave(generated, tmp_path):
    store, rows = shutil.copy(generated / "p.db", tmp_path), tmp_path / "rows.csv"

    def run(row):
        rows.write_text(f"id,first_name,last_name,_op\n{row}\n")
        streamer("run", rows, "--store", store, "--out", tmp_path / "out.csv")

    with Explorer(tmp_path, "--store", store) as explorer:
        run("new,Zyxwa,Qqvortz,")
        (cluster,) = eventually(lambda: explorer.found("qqvortz"))
        assert eventually(lambda: explorer.get("changes")["changes"])[0]["cluster"] == cluster
        run("new,,,delete")
        eventually(lambda: explorer.get("search", q="qqvortz")["total"] == 0)
        assert "deleted" in explorer.get(f"clusters/{cluster}", status=410)["error"]


def test_a_cluster_names_its_group_and_the_group_its_clusters(tmp_path):
    (tmp_path / "shops.csv").write_text(SHOPS)
    # The store that the environment names is left alone when files are given.
    env = {"STREAMER_STORE": str(tmp_path / "other.db")}
    with Explorer(tmp_path, tmp_path / "shops.csv", "--groups", "--no-dedupe", env=env) as shops:
        group = shops.get(f"groups/{shops.get('clusters/' + shops.home('1'))['group']}")
        assert {one["cluster"] for one in group["clusters"]} == set(map(shops.home, "123"))
    assert not (tmp_path / "other.db").exists()


def test_schemathesis_finds_no_server_error_and_no_undocumented_answer(generated, tmp_path):
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    with Explorer(tmp_path, "--store", shutil.copy(generated / "p.db", tmp_path)) as explorer:
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{explorer.url}/openapi.json"]
        command += ["--checks", checks, "--phases", "examples,coverage,fuzzing", "--seed", "1"]
        command += ["--max-examples", "15", "--suppress-health-check", "all"]
        command += ["--request-timeout", "120"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        assert re.search(r"Selected: (\d\d+)/\1\s+Tested: \1\b", done.stdout), done.stdout
