"""Chains in directories where few listings have contacts, and sites under several suffixes."""

import pytest

from benchmarks.groups_directory import Directory
from streamer.methods.groups import method
from streamer.methods.groups.reasons import Standing, reasons
from streamer.methods.groups.solve import blocks
from tests.support.groups import CONFIG, Driver, branches, grouped, learned, listing, pairwise_f1

BUSINESSES = CONFIG.changed({"fields": {"name": {"type": "company"}}})
BANK = "Harrowgate Savings Bank"


def bare(prefix, count, name, category="food"):
    return {f"{prefix}{number}": listing(name, category=category) for number in range(count)}


def sizes(rows, **settings):
    groups = grouped(rows, config=BUSINESSES, **settings)
    return sorted(len(group) for group in groups if len(group) > 1)


THIN = bare("a", 40, BANK) | branches("b", 17, BANK)


@pytest.mark.parametrize(
    "more",
    [
        branches("c", 3, BANK),
        branches("c", 3, BANK, phone="800 555 0142"),
        branches("c", 2, BANK, phone="800 555 0142") | branches("d", 1, BANK, "hsb.com"),
        branches("c", 3, BANK, "harrowgate.com"),
        branches("c", 3, BANK, "facebook.com/{}"),
    ],
)
def test_a_distinctive_name_on_many_listings_is_a_chain(more):
    assert sizes(THIN | more) == [60]


def test_a_name_alone_is_no_chain_if_that_is_forbidden_or_it_has_few_bearers():
    assert sizes(THIN, join_by_name=False) == []
    assert sizes(branches("a", 4, BANK)) == []


@pytest.mark.parametrize("name", ["Red Lion", "Golden Dragon", "Joe's Pizza", "Main Street Cafe"])
def test_a_commonplace_name_is_no_chain(name):
    assert sizes(bare("a", 8, name) | branches("b", 4, name)) == []


def test_a_few_sites_of_their_own_show_the_bearers_to_be_independents():
    assert sizes(THIN | branches("c", 6, BANK, "{}.com")) == []


def test_namesakes_are_told_apart_by_trade_and_otherwise_left_alone():
    assert sizes(THIN | bare("c", 2, BANK, "plumbing")) == [57]
    rivals = branches("c", 4, BANK, "harrowgatebank.com")
    assert sizes(THIN | rivals | branches("d", 4, BANK, "harrowgateny.com")) == [4, 4]
    others = branches("d", 4, BANK, "harrowgateny.com", category="art") | bare("e", 3, BANK, "art")
    assert sizes(THIN | rivals | others) == [7, 61]


def test_a_thin_chain_follows_its_listings_on_the_stream():
    driver = Driver(None, *learned(THIN, BUSINESSES))
    for number, (id, fields) in enumerate(THIN.items(), 1):
        driver.apply({number: {id: fields}})
    assert len(driver.groups()) == 1
    driver.apply(dict.fromkeys(range(5, len(THIN) + 1)))
    assert len(driver.groups()) == 4


def test_explain_says_that_the_name_made_the_chain():
    settings, section = learned(THIN, BUSINESSES)
    describer = method.describer(settings, section, BUSINESSES)
    solver = method.solver(settings, section, BUSINESSES)
    shapes, (block,) = blocks(describer.describe([fields]) for fields in THIN.values())
    one = Standing("a0", "g1", shapes[0], shapes[0], solver.solve(block))
    assert "a0 is one of 57 that bear a distinctive name" in reasons(one, one, solver)[-1]


@pytest.mark.parametrize("seed", range(2))
def test_a_thin_directory_is_grouped_better_than_by_name(seed):
    listings = list(Directory(2000, seed=seed, wrong=0.02, with_contacts=1 / 3, common_names=0.3))
    rows = {one.id: one.fields for one in listings}
    truth = {one.id: one.group for one in listings}
    describer = method.describer(*learned(rows, BUSINESSES), BUSINESSES)
    by_name = {}
    for id, fields in rows.items():
        by_name.setdefault(describer.describe([fields]).names, []).append(id)
    ours = pairwise_f1(grouped(rows, config=BUSINESSES), truth)
    assert ours > max(0.9, pairwise_f1(by_name.values(), truth))


@pytest.mark.parametrize("bakeries", [1, 6])
@pytest.mark.parametrize("plumber", ["Marlowe's", "Marlowe's Plumbing"])
def test_one_name_under_another_suffix_is_another_business(bakeries, plumber):
    rows = branches("a", bakeries, "Marlowe's", "marlowes.com", category="bakery")
    rows["leeds"] = listing(plumber, "0113 496 0123", "www.marlowes.co.uk", "plumber")
    assert frozenset(["leeds"]) in grouped(rows, config=BUSINESSES)


def test_a_chain_in_several_countries_is_one():
    rows = branches("a", 6, "Ikea", "ikea.com") | branches("b", 4, "IKEA", "ikea.de")
    assert sizes(rows | branches("c", 1, "Ikea Kungens Kurva", "ikea.se")) == [11]
