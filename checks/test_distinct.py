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
    whole = []
    for records in people.values():
        customers = [row for row in records if row["source"] != "list"]
        if 1 < len(customers) < len(records):
            assert len({row["cluster_id"] for row in customers}) == 1, customers
            whole.append(len({row["cluster_id"] for row in records}) == 1)
    # 48 of 50 do. The other two share nothing but a common name with their entries.
    assert sum(whole) / len(whole) >= 0.94
