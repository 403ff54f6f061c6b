"""With `--distinct list`, customers are screened against a list that has no duplicates."""

from collections import Counter, defaultdict

import pytest

from benchmarks.shared_sets import files_of, read_rows, resolved, truth_of


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("watchlist")
    resolved("watchlist", files_of("watchlist"), folder, "--distinct", "list")
    return read_rows(folder / "out.csv")


def test_no_cluster_has_two_list_entries(rows):
    entries = Counter(row["cluster_id"] for row in rows if row["source"] == "list")
    assert max(entries.values()) == 1


def test_the_duplicates_of_a_listed_customer_join_their_entry(rows):
    truth = truth_of("watchlist")
    people = defaultdict(list)
    for row in rows:
        people[truth[row["id"]]].append(row)
    whole = [
        len({row["cluster_id"] for row in records}) == 1
        for records in people.values()
        if len(records) > 2 and any(row["source"] == "list" for row in records)
    ]
    # 48 of 50 do. The other two share nothing but a common name with their entries.
    assert sum(whole) / len(whole) >= 0.94
