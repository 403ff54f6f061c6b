"""The index and its queries, with no server."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer import Change, Resolver
from streamer.web.dataset import Dataset
from streamer.web.entries import read_entries
from streamer.web.index import Entry, Index
from streamer.web.search import search

PEOPLE = {
    "mara": {"name": "Mara Voss", "city": "Zürich", "phone": "(206) 555-0142"},
    "olga": {"name": "Ольга Петрова", "city": "Vladivostok", "phone": "4155550199"},
    "wei": {"name": "王小明", "city": "Shanghai"},
    "sean": {"name": "Seán O'Brien", "city": "Cork", "note": 'say "hi" OR NEAR(x) *'},
}


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    store = tmp_path_factory.mktemp("search") / "people.db"
    changes = [Change.upsert(f"id-{id}", fields) for id, fields in PEOPLE.items()]
    with Resolver.learn(changes, store=store) as resolver:
        resolver.apply(changes)
        names = {int(resolver.cluster_of(f"id-{id}")[1:]): id for id in PEOPLE}
    index, dataset = Index(), Dataset(str(store), "streamer")
    index.update(read_entries(dataset.view(), list(names)))
    dataset.close()
    return lambda query: [(names[hit.cluster], hit.exact) for hit in search(index, query)]


@pytest.mark.parametrize(
    ("query", "wanted", "exact"),
    [
        ("VOSS zurich", "mara", True),
        ("206.555.0142", "mara", True),
        ("2065550142", "mara", True),
        ("415 555 0199", "olga", True),
        ("+1 206 555 0142", "mara", True),
        ("Петрова 555-0199", "olga", True),
        ("id-olga", "olga", True),
        ("петрова", "olga", True),
        ("sean obrien", "sean", True),
        ('"hi" OR NEAR(x', "sean", True),
        ("王小明", "wei", True),
        ("王", "wei", False),
        ("shang", "wei", False),
        ("amra vos", "mara", False),
        ("kara woss", "mara", False),
        ("vladyvastok", "olga", False),
    ],
)
def test_a_query_finds_its_one_entity(find, query, wanted, exact):
    assert find(query) == [(wanted, exact)]


@pytest.mark.parametrize("query", ["mara shanghai", "mara 1990-2000", "*", '"', "qqqqqqq"])
def test_every_term_must_fit(find, query):
    assert find(query) == []


@given(st.text(max_size=30))
def test_no_text_is_read_as_query_syntax(find, query):
    assert {name for name, _ in find(query)} <= set(PEOPLE)


WORDS = ["ann", "lee", "york", "1999"]
ENTRIES = st.none() | st.lists(st.sampled_from(WORDS), min_size=1, max_size=3).map(
    lambda words: Entry(len(words), f" {' '.join(words)} ", {words[0]: len(words)}, {})
)


@given(st.lists(st.dictionaries(st.integers(1, 4), ENTRIES), max_size=6))
def test_updates_leave_no_trace_of_what_they_replace(updates):
    index, fresh, last = Index(), Index(), {}
    for update in updates:
        index.update(update)
        last |= update
    fresh.update(last)
    assert index.totals() == fresh.totals()
    assert index.known(WORDS) == fresh.known(WORDS)
    for word in WORDS:
        holders = {n for n, entry in last.items() if entry and word in entry.text}
        assert {hit.cluster for hit in search(index, word)} == holders
