"""Chains in listings that give no sites of their own."""

import pytest

from streamer.methods.groups import method
from tests.support.groups import CONFIG, branches, from_scratch, grouped, learned, listing

BUSINESSES = CONFIG.changed({"fields": {"name": {"type": "company"}}})
CHAINS = ("Subway", "Greggs", "Burger King", "Nando's", "Costa")


def reviewed(url="yelp.com/biz/{}", chains=CHAINS):
    """Chains of eight, and six China Woks among many names with either word."""
    rows = branches("wok", 6, "China Wok", url)
    for name in chains:
        rows |= branches(name[:3], 8, name, url)
    for word in map("".join, zip("bcdfghjklmnprstv", "aeio" * 4, "xyzw" * 4, strict=True)):
        rows |= branches(f"c{word}", 1, f"China {word}", url)
        rows |= branches(f"w{word}", 1, f"{word} Wok", url)
    return rows


def sizes(rows, config=BUSINESSES, **settings):
    return sorted(len(g) for g in grouped(rows, config=config, **settings) if len(g) > 1)


@pytest.mark.parametrize("url", ["yelp.com/biz/{}", ""])
def test_a_name_more_common_than_its_words_explain_is_a_chain(url):
    assert sizes(reviewed(url)) == [8] * 5
    told = method.Groups().describe(*learned(reviewed(url), BUSINESSES), BUSINESSES)[1]
    assert "(burgerking, costa, greggs, nandos, subway)" in told


def test_a_branch_with_a_longer_name_joins_and_a_namesake_in_another_trade_does_not():
    rows = reviewed() | {"branch": listing("Greggs Mill Lane", "555 0100", category="food")}
    rows |= branches("plumber", 1, "Costa", category="plumbing")
    rows |= branches("more", 4, "Costa")
    assert sizes(rows) == [8, 8, 8, 9, 12]


def test_names_alone_do_not_count_where_sites_could_have_told():
    assert sizes(reviewed("{}.pub")) == []


def test_names_alone_do_not_count_if_they_are_peoples_or_it_is_forbidden():
    assert sizes(reviewed(), CONFIG) == []
    assert sizes(reviewed(), join_by_name=False) == []


@pytest.mark.parametrize(
    ("name", "category"),
    [("Car Wash", "car_wash"), ("Barber Shop", "Barbers"), ("Self-employed", "")],
)
def test_a_trade_or_the_lack_of_an_employer_is_no_chain(name, category):
    assert sizes(reviewed() | branches("x", 9, name, category=category)) == [8] * 5


def test_the_chains_outlast_a_change_of_the_multi_value_columns():
    rows = {id: row | {"city": id} for id, row in reviewed().items()}
    settings, section = learned(rows, BUSINESSES)
    edited = settings.model_copy(update={"multi": ["city", "category"]})
    groups = from_scratch([{id: row} for id, row in rows.items()], edited, section)
    assert sorted(len(group) for group in groups if len(group) > 1) == [8] * 5


def test_what_is_learned_ignores_row_order():
    rows = reviewed() | branches("w", 3, "BurgerKing")
    backwards = {f"{999 - place}": fields for place, fields in enumerate(rows.values())}
    assert learned(rows, BUSINESSES) == learned(backwards, BUSINESSES)
