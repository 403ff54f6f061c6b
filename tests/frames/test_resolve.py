"""`resolve` gives a frame back as it came, with the clusters that `run` finds."""

import io
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow
import pyarrow.csv
import pytest

from streamer import Change, InputError, Resolver, resolve
from streamer.cli.main import main
from tests.support.commands import read_rows

pytestmark = pytest.mark.filterwarnings("ignore:there are too few duplicates")

PEOPLE = {
    "name": ["Mara Voss", "Ivo Brandt", "Mara Voss"],
    "email": ["mara@example.com", "ivo@example.com", "mara@example.com"],
}
MAKERS = [pd.DataFrame, pl.DataFrame, pyarrow.table]


def cells(frame, name):
    return frame[name].to_pylist() if isinstance(frame, pyarrow.Table) else frame[name].to_list()


def pattern(*frames):
    """Each row's cluster, as the place of that cluster's first row."""
    clusters = [cluster for frame in frames for cluster in cells(frame, "cluster_id")]
    return list(map(clusters.index, clusters))


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frames")
    assert main(["generate", "--records", "300", "--out", str(folder / "in.csv")]) == 0
    assert main(["run", str(folder / "in.csv"), "--out", str(folder / "out.csv")]) == 0
    return folder / "in.csv", read_rows(folder / "out.csv")


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, pyarrow.csv.read_csv])
def test_the_clusters_are_those_of_run(sample, read):
    path, rows = sample
    frame = read(path)
    result = resolve(frame)
    assert type(result) is type(frame)
    columns = (cells(result, name) for name in ("id", "cluster_id", "confidence"))
    # The sample deletes some records, whose rows get nulls.
    found = {(str(id), *place) for id, *place in zip(*columns, strict=True) if pd.notna(place[0])}
    assert found == {(row["id"], row["cluster_id"], float(row["confidence"])) for row in rows}
    assert 1 < len(set(pattern(result))) < len(rows)


@pytest.mark.parametrize(
    "index",
    [[9, 2, 5], ["x", "x", "a"], pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("a", 1)])],
)
def test_index_order_and_dtypes_are_kept(index):
    frame = pd.DataFrame(PEOPLE, index=index).assign(
        kind=pd.Categorical(["a", None, "a"]),
        visits=pd.array([1, None, 1], "Int64"),
        seen=pd.to_datetime(["2020-01-02", None, "2020-01-02"], utc=True),
        lat=np.array([51.5, np.nan, 51.5], "float32"),
    )
    frame[7] = ["p", pd.NA, "p"]
    before = frame.copy()
    result = resolve(frame)
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(result.iloc[:, :-2], before)
    assert pattern(result) == [0, 1, 0]


@pytest.mark.parametrize("make", MAKERS)
def test_values_are_stored_as_a_file_would_give_them(make, tmp_path):
    columns = {
        "id": ["a", "b"],
        "name": ["Mara Voss", "Ivo Brandt"],
        "dob": [date(1985, 3, 14), None],
        "zip": [90210.0, float("nan")],
        "lat": np.array([51.5074, np.nan], "float32"),
        "seen": np.array(["2020-01-02", "NaT"], "datetime64[ns]"),
        "phones": [["555 0141", "555 0142"], None],
    }
    resolve(make(columns), store=tmp_path / "s.db")
    with Resolver(store=tmp_path / "s.db") as resolver:
        full, blank = (resolver.lookup(id).records[0].fields for id in "ab")
    assert list(full.values())[1:] == [
        *("1985-03-14", "90210", "51.5074", "2020-01-02", ["555 0141", "555 0142"])
    ]
    assert list(blank.values()) == ["Ivo Brandt", "", "", "", "", ""]


@pytest.mark.parametrize(
    "blank", [pd.NA, pd.NaT, np.nan, np.float32("nan"), np.datetime64("NaT", "s"), Decimal("NaN")]
)
def test_every_kind_of_null_is_a_blank(blank):
    fields = {"a": blank, "b": [blank], "c": {"d": blank}}
    change = Change.upsert(1, fields, source=blank, version=blank)
    assert change == Change.upsert(1, {"a": "", "b": [""], "c.d": ""})
    with pytest.raises(InputError, match="empty or missing"):
        Change.delete(blank)


def test_numpy_values_are_read_as_pythons_are():
    fields = {"a": np.array(["x", "y"]), "b": np.True_, "c": np.float32(2134), "d": np.int8(7)}
    assert Change.upsert(np.int64(1), fields, version=np.int64(3)) == Change.upsert(
        1, {"a": ["x", "y"], "b": True, "c": 2134, "d": 7}, version=3
    )


def test_several_frames_are_sources_and_come_back_as_given():
    crm = pd.DataFrame(PEOPLE)[:2]
    shop = pl.DataFrame({"Full Name": ["Ivo Brandt"], "E-Mail": ["ivo@example.com"]})
    named = resolve({"crm": crm, "shop": shop}, one_per_source=True)
    assert list(named) == ["crm", "shop"]
    assert named["shop"].columns == ["Full Name", "E-Mail", "cluster_id", "confidence"]
    assert pattern(*named.values()) == [0, 1, 1]
    for result, kind in ((resolve([crm, shop]), list), (resolve(crm, shop), tuple)):
        assert type(result) is kind
        assert pattern(*result) == [0, 1, 1]


def test_columns_can_be_mapped():
    frames = {"crm": pl.DataFrame(PEOPLE)[:2], "shop": pl.DataFrame({"f1": ["ivo@example.com"]})}
    found = resolve(frames, map={"shop.f1": "email"}, key="email", distinct=["crm", "shop"])
    assert pattern(*found.values()) == [0, 1, 1]


def test_model_flags_are_keywords():
    frame = pl.DataFrame(PEOPLE | {"Tax No": ["1", "1", "2"]})
    assert pattern(resolve(frame, key="tax_no")) == [0, 0, 2]
    assert pattern(resolve(frame, no_dedupe=True, groups=False, key=None)) == [0, 1, 2]
    grouped = resolve(frame, groups=True, unique=["email", "Tax No"])
    assert grouped.columns[-3:] == ["cluster_id", "group_id", "confidence"]


def test_a_named_index_gives_the_ids_and_a_store_goes_on(tmp_path):
    store = tmp_path / "s.db"
    frame = pd.DataFrame(PEOPLE, index=pd.Index(["x", "y", "z"], name="customer"))
    first = resolve({"crm": frame}, id="customer", store=store)["crm"]
    later = frame[1:].assign(_op=["upsert", "delete"])
    second = resolve({"crm": later}, store=store)["crm"]
    assert second.loc["y", "cluster_id"] == first.loc["y", "cluster_id"]
    assert second.loc["z", ["cluster_id", "confidence"]].isna().all()
    with Resolver(store=store) as resolver:
        assert resolver.cluster_of("x", source="crm") == first.loc["x", "cluster_id"]


@pytest.mark.parametrize("make", MAKERS)
def test_an_earlier_result_is_kept_under_another_name(make):
    first = resolve(make(PEOPLE), no_dedupe=True)
    second = resolve(first)
    assert cells(second, "input_cluster_id") == cells(first, "cluster_id")
    assert pattern(second) == [0, 1, 0]


@pytest.mark.parametrize("make", MAKERS)
def test_a_frame_with_no_rows(make):
    assert cells(resolve(make(PEOPLE)[:0]), "cluster_id") == []


@pytest.mark.parametrize(
    ("frame", "flags", "cause"),
    [
        ("people.csv", {}, "not a str"),
        (pl.LazyFrame(PEOPLE), {}, "collect a lazy frame"),
        ([], {}, "needs a frame"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, "two columns of one name"),
        (pd.DataFrame({("a", "b"): [1]}), {}, "several levels"),
        (pd.DataFrame(PEOPLE), {"kye": "name"}, r"no argument 'kye'; it takes: .*key"),
        (pd.DataFrame(PEOPLE), {"groups": "yes"}, "groups takes True or False"),
        (pd.DataFrame(PEOPLE), {"id": "number"}, "no column 'number'; give `id` one of"),
        (pd.DataFrame(PEOPLE | {"id": [1, 1, 2]}), {}, r"position 1: .*`number_rows`"),
        (pd.DataFrame(PEOPLE | {"id": [1, 2, None]}), {}, "position 2: the record's id is empty"),
    ],
)
def test_bad_input_is_refused_with_its_cause(frame, flags, cause):
    with pytest.raises(InputError, match=cause):
        resolve(frame, **flags)


def test_progress_is_shown_in_a_notebook_and_not_in_a_log(monkeypatch):
    monkeypatch.setattr(sys, "stderr", shown := io.StringIO())
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    with pytest.warns(UserWarning, match="too few duplicates"):
        resolve(pl.DataFrame(PEOPLE))
    assert shown.getvalue() == ""
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    resolve(pl.DataFrame(PEOPLE))
    assert "] 3 of 3\n3 records are 2 entities" in shown.getvalue()


def test_a_list_of_columns_is_one_rule_and_a_list_of_lists_several():
    frame = pl.DataFrame({"a": ["x", "x", "x", "z"], "b": ["p", "p", "q", "q"]})
    assert pattern(resolve(frame, no_dedupe=True, together_on=["a", "b"])) == [0, 0, 2, 3]
    either = {"no_dedupe": True, "together_on": [["a"], ["b"]]}
    assert pattern(resolve(frame, **either)) == [0, 0, 0, 0]
    assert pattern(resolve(frame, **either, apart_on=["a"], threshold=0.9)) == [0, 0, 0, 3]


def test_labels_cannot_name_rows_that_have_no_ids():
    people = pd.DataFrame({"name": ["Mara Voss", "Ivo Brandt", "Lena Okafor"]})
    labels = pd.DataFrame({"id_a": [1], "id_b": [2], "match": [1]})
    with pytest.raises(InputError, match="the frame has no ids"):
        resolve(people, labels=labels, progress=False)
    with pytest.warns(UserWarning):
        resolved = resolve(people.rename_axis("id"), labels=labels, progress=False)
    assert resolved["cluster_id"][1] == resolved["cluster_id"][2] != resolved["cluster_id"][0]
