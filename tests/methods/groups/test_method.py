"""Groups from raw listings, with nothing set."""

import csv
import json
import tomllib
from collections import Counter
from random import Random

import pytest

from benchmarks.baselines import groups as baselines
from benchmarks.groups_directory import Directory
from streamer.cli.main import main
from streamer.domain.errors import InputError
from streamer.methods.groups import method
from tests.support.groups import (
    CONFIG,
    PAPER,
    PAPER_GROUPS,
    SETTINGS,
    branches,
    from_scratch,
    grouped,
    learned,
    listing,
    pairwise_f1,
    span,
)


def joins(rows, fields, **settings):
    """Whom one more listing is grouped with."""
    return next(g for g in grouped({**rows, "new": fields}, **settings) if "new" in g) - {"new"}


GREGGS = branches("g", 6, "Greggs", "https://www.greggs.co.uk/shops/{}")


def test_the_papers_listings_give_its_roles_and_five_groups():
    assert learned(PAPER)[0] == SETTINGS
    assert grouped(PAPER) == PAPER_GROUPS


def test_each_baseline_errs_on_the_papers_listings_as_the_paper_says():
    describer, solver = (f(SETTINGS, None, CONFIG) for f in (method.describer, method.solver))
    members = [describer.describe([fields]) for fields in PAPER.values()]

    def groups(baseline):
        return {frozenset(f"r{place + 1}" for place in g) for g in baseline(members, solver)}

    assert span(11, 20) in groups(baselines.same_name)
    assert span(11, 18) in groups(baselines.connected_graph)
    assert span(11, 18) in groups(baselines.partition)
    assert {span(14, 15), span(16, 18)} <= groups(baselines.cores_only)


@pytest.mark.parametrize(
    "name",
    [
        "GREGGS",
        "Greggs - Leeds",
        "Greggs (Airport)",
        "Greggs #12",
        "Gregg's Ltd",
        "Greggs Mill Lane",
    ],
)
@pytest.mark.parametrize("url", ["", "greggs.com", "https://facebook.com/greggs-mill-lane"])
def test_a_branch_joins_however_its_name_ends(name, url):
    assert joins(GREGGS, listing(name, "0113 496 0000", url, "food")) == GREGGS.keys()


def test_a_branch_that_starts_with_its_place_joins_by_a_site_named_after_it():
    assert joins(GREGGS, listing("Airport Greggs", url="greggs.co.uk")) == GREGGS.keys()


@pytest.mark.parametrize(
    "stranger",
    [
        listing("Greggs Motor Repairs", category="garage"),
        listing("Greggs", "0113 496 0000", category="garage"),
        listing("Greggs", url="greggsofmaine.com", category="food"),
        listing("Hilltop Dental", url="greggs.co.uk"),
    ],
)
def test_a_stranger_with_a_like_name_or_a_wrong_site_stays_out(stranger):
    assert joins(GREGGS, stranger) == set()


def test_a_bare_name_joins_only_while_exactly_one_group_bears_it():
    bare = listing("Greggs")
    assert joins(GREGGS, bare) == GREGGS.keys()
    assert joins(GREGGS, bare, join_by_name=False) == set()
    assert joins({**GREGGS, **branches("o", 3, "Greggs", "greggsofmaine.com")}, bare) == set()
    assert joins({**GREGGS, **branches("o", 3, "Greggs", phone="555 0100")}, bare) == set()
    assert joins(branches("o", 6, "Greggs"), bare) == set()


def test_a_name_that_many_independents_bear_is_not_one_small_groups():
    rows = {
        **branches("a", 2, "Red Lion", "lionpubs.com"),
        **branches("b", 5, "Red Lion", "{}.pub"),
    }
    assert joins(rows, listing("Red Lion")) == set()
    rows = {**branches("a", 2, "Red Lion", phone="555 0100"), **branches("b", 5, "Red Lion")}
    assert joins(rows, listing("Red Lion")) == set()


def test_a_trade_is_nobodys_name():
    assert joins(branches("a", 4, "Pharmacy", "tesco.com"), listing("Pharmacy")) == set()


def test_a_famous_name_outweighs_a_franchisees_site_and_a_shared_phone():
    rows = branches("s", 40, "Subway", "subway.com") | branches("f", 3, "Subway", phone="555 0100")
    assert joins(rows, listing("Subway", url="smithfoods.com", category="food")) == rows.keys()


def test_a_chains_initials_and_its_name_are_one_site():
    rows = branches("a", 5, "Burger King", "bk.com") | branches(
        "b", 5, "Burger King", "burgerking.de"
    )
    assert grouped(rows) == {frozenset(rows)}


def test_two_sites_are_one_chain_if_enough_branches_list_both():
    rows = branches("a", 60, "Allstate", "allstate.com") | branches(
        "b", 30, "Allstate", "allstateagencies.com"
    )
    assert (
        len(grouped(rows | branches("c", 2, "Allstate", "allstate.com;allstateagencies.com"))) == 2
    )
    assert (
        len(grouped(rows | branches("c", 8, "Allstate", "allstate.com;allstateagencies.com"))) == 1
    )


@pytest.mark.parametrize(
    "url", ["https://m.facebook.com/{}", "facebook.com", "{}.wixsite.com/home", "yelp.de/biz/{}"]
)
def test_a_shared_host_links_nothing(url):
    assert len(grouped(branches("a", 5, "Joe's Pizza", url))) == 5


def test_one_page_on_a_shared_host_does_link():
    assert len(grouped(branches("a", 3, "Zed", "facebook.com/zedcafes/?ref={}"))) == 1


def test_a_shared_host_is_learned_or_named_but_a_hotel_groups_site_is_not_one():
    namesakes = branches("a", 2, "China Garden", "orderup.com/{}")
    tenants = {
        n: listing(n, url=f"orderup.com/{n}") for n in ("Ash", "Birch", "Cedar", "Dune", "Elm")
    }
    assert len(grouped(namesakes)) == 1
    assert len(grouped(namesakes, shared_hosts=["orderup.com"])) == 2
    assert len(grouped(namesakes | tenants)) == 7
    hotels = {id: row for n in tenants for id, row in branches(n, 4, n, "ihg.com/{}").items()}
    assert len(grouped(hotels)) == 5


def test_people_are_grouped_by_employer_and_mail_domain():
    people = [
        ("Ada Voss", "Initech Inc", "ada@initech.com"),
        ("Bo Lind", "INITECH", "bo@mail.initech.com"),
        ("Cy Marsh", "Initech", "cy@gmail.com"),
        ("Di Okafor", "Hooli", "di@gmail.com"),
        ("Ed Roth", "Hooli", "ed@gmail.com"),
    ]
    rows = {
        p[0][:2]: dict(zip(("full_name", "company", "contact"), p, strict=True)) for p in people
    }
    assert grouped(rows) == {frozenset(["Ad", "Bo", "Cy"]), frozenset(["Di"]), frozenset(["Ed"])}


def test_a_name_that_only_the_site_spells_out_is_borne_too():
    rows = {n: listing(f"Greggs {n}", url="greggs.co.uk") for n in ("Kirkgate", "Briggate")}
    assert joins(rows, listing("Greggs")) == rows.keys()


@pytest.mark.parametrize("name", ["name", "location_name", "BusinessName", "Store"])
def test_roles_are_found_among_misleading_columns(name):
    rows = {
        one.id: {
            name: one.fields["name"],
            "contact:a": one.fields["phone"],
            "link": one.fields["url"],
            "shop": one.fields["category"],
            "addr:city": one.fields["city"],
            "chain_size": str(number % 3),
            "lon": f"-1.{number:010}",
            "source_url": "https://data.example.org/shops.csv",
        }
        for number, one in enumerate(Directory(200))
    }
    settings, _ = learned(rows)
    assert (settings.common, settings.multi) == ([name], ["shop"])
    assert settings.dominant == ["contact:a", "link"]


@pytest.mark.parametrize(
    "headings",
    [
        "names.primary phones websites addresses.freeform categories.primary",
        "Firma Telefon Webseite Straße Branche",
        "raison_sociale téléphone site adresse rubrique",
        "店名 電話 サイト 住所 業種",
        "e d c b a",
    ],
)
def test_an_address_is_never_taken_for_the_name(headings, tmp_path):
    headings = headings.split()
    rows = [
        [*map(one.fields.get, ("name", "phone", "url")), f"{n} Mill Road", one.fields["category"]]
        for n, one in enumerate(Directory(400), 1)
    ]
    with (path := tmp_path / "shops.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([headings, *rows])
    config = tmp_path / "shops.toml"
    assert main(["init", str(path), "--groups", "--no-dedupe", "--config", str(config)]) == 0
    chosen = tomllib.loads(config.read_text(encoding="utf-8"))["groups"]
    assert (chosen["common"], set(chosen["dominant"])) == (headings[:1], set(headings[1:3]))


def test_the_config_overrules_the_roles_even_after_learning():
    settings, section = learned(PAPER, dominant=["phone"], multi=["location"])
    assert (settings.dominant, settings.multi) == (["phone"], ["location"])
    assert span(16, 18) not in grouped(PAPER, dominant=["phone"])
    edited = settings.model_copy(update={"dominant": ["phone", "url"]})
    assert from_scratch([{id: row} for id, row in PAPER.items()], edited, section) == PAPER_GROUPS


def test_a_misspelt_column_is_named_and_missing_contacts_are_reported():
    with pytest.raises(InputError, match=r"groups.dominant names phnoe.*did you mean phone"):
        learned(PAPER, dominant=["phnoe"])
    assert (
        "nothing will be grouped"
        in method.Groups().describe(*learned({"a": {"name": "Zed"}}), CONFIG)[1]
    )
    assert grouped({}) == set()


def test_a_column_misspelt_after_learning_is_named_too():
    settings, section = learned(PAPER)
    config = CONFIG.changed({"fields": {"phone": {"type": "phone"}}})
    with pytest.raises(InputError, match=r"groups.dominant names phnoe.*did you mean phone"):
        method.describer(settings.model_copy(update={"dominant": ["phnoe"]}), section, config)


def test_what_is_learned_is_plain_data_that_ignores_row_order():
    rows = [(one.id, one.fields) for one in Directory(1500, wrong=0.02)]
    _, section = learned(dict(rows))
    assert section == json.loads(json.dumps(learned(dict(reversed(rows)))[1]))
    assert "eatnearby" in section["hosts"]
    assert section["weights"]["distinct"] > 0.9 > 0.6 > section["weights"]["non_distinct"]


@pytest.mark.parametrize("seed", range(5))
def test_two_percent_of_wrong_values_cost_little(seed):
    listings = list(Directory(3000, seed=seed, wrong=0.02, in_chains=0.6))
    groups = grouped({one.id: one.fields for one in listings})
    assert pairwise_f1(groups, {one.id: one.group for one in listings}) > 0.95


@pytest.mark.parametrize("seed", range(40))
def test_one_wrong_phone_or_url_never_merges_two_chains(seed):
    """Two chains of one name: any listing of one gets any value of the other, or gains it."""
    random, directory = Random(seed), Directory(1, seed=seed, largest=1)
    ours = directory.chains[0]._replace(with_phone=random.choice([0, 0.5, 1]), with_site=1)
    theirs = ours._replace(label="other", site="elsewhere", phone="(800) 999-1234")
    one, other = (
        [directory.branch(c) for _ in range(random.randint(2, 7))] for c in (ours, theirs)
    )
    rows = {branch.id: branch.fields for branch in one + other}
    truth = {branch.id: branch.group for branch in one + other}
    for victim in one:
        for column in ("phone", "url"):
            for wrong in {branch.fields[column] for branch in other} - {""}:
                for value in (wrong, f"{victim.fields[column]};{wrong}"):
                    spoiled = {**rows, victim.id: {**victim.fields, column: value}}
                    for group in from_scratch([{id: row} for id, row in spoiled.items()]):
                        assert len(Counter(map(truth.get, group - {victim.id}))) <= 1


def test_one_wrong_site_does_not_merge_namesakes_of_like_size():
    rows = branches("a", 11, "Community Bank", "communitybank.com")
    rows |= branches("b", 11, "Community Bank", "cbna.com")
    rows |= branches("b", 1, "Community Bank", "communitybank.com")
    assert sorted(map(len, grouped(rows))) == [10, 12]


def test_a_site_spells_a_name_whose_first_word_has_a_short_form():
    rows = branches("a", 24, "Saint Lukes Hospital", "stlukeshospital.org")
    rows |= branches("b", 10, "Saint Lukes Hospital", "saintlukeshospital.org")
    assert sorted(map(len, grouped(rows))) == [10, 24]
    rows = branches("a", 14, "Five Guys", "fiveguys.com") | branches("b", 4, "Five Guys", "kcb.com")
    assert sorted(map(len, grouped(rows))) == [18]


def test_a_site_spells_a_name_whose_later_word_has_a_short_form():
    rows = branches("a", 14, "7-Eleven", "7-eleven.com") | branches("b", 4, "7-Eleven", "kcb.com")
    assert sorted(map(len, grouped(rows))) == [18]


def test_branches_that_give_only_a_head_office_phone_are_no_rival_to_their_chain():
    office = branches("o", 5, "Greggs", phone="555 0100")
    rows = branches("g", 12, "Greggs", "greggs.co.uk") | office
    assert joins(rows, listing("Greggs")) == rows.keys()
    elsewhere = branches("o", 5, "Greggs", phone="555 0100", category="plumbing")
    assert sorted(map(len, grouped(rows | elsewhere))) == [5, 12]
    namesake = branches("o", 12, "Greggs", phone="555 0100")
    namesake |= branches("o", 2, "Greggs", "greggsofmaine.com", "555 0100")
    assert sorted(map(len, grouped(branches("g", 30, "Greggs", "greggs.co.uk") | namesake))) == [
        12,
        30,
    ]


def test_a_short_name_is_found_after_the_listings_own_town():
    rows = branches("k", 6, "KFC", "kfc.com")
    assert joins(rows, listing("Leeds KFC", category="food") | {"city": "Leeds"}) == rows.keys()
    assert joins(rows, listing("Leeds KFC", category="food") | {"city": "York"}) == set()
    assert joins(rows, listing("Leeds KFC", category="sport") | {"city": "Leeds"}) == set()


def branded(rows, brand):
    return {id: fields | {"brand": brand} for id, fields in rows.items()}


def test_a_brand_column_links_the_listings_that_bear_the_brand():
    shell = branded(branches("s", 3, "Shell") | branches("m", 1, "Shell Mill Lane"), "Shell")
    garage = branded(branches("j", 1, "Joe's Garage"), "Shell")
    assert grouped(shell | garage) == {frozenset(shell), frozenset(garage)}
    assert len(grouped(shell | garage, common=["brand"], dominant=["brand"])) == 1


@pytest.mark.parametrize("brand", ["Independent", "t", "Franchised", "Not available", "Ford"])
def test_a_remark_or_a_make_in_a_brand_column_links_nothing(brand):
    rows = branches("s", 3, "Smith Ford", "smiths.com") | branches("p", 3, "Patel Ford", "pf.com")
    rows |= branches("i", 2, "Independent Motors") | branches("g", 2, "Golden Dragon")
    found = grouped(branded(rows, brand), dominant=["url", "brand"])
    assert sorted(map(len, found)) == [1, 1, 1, 1, 3, 3]


def test_a_brand_column_that_copies_every_name_is_not_used():
    rows = {id: row | {"brand": row["name"]} for id, row in PAPER.items()}
    assert grouped(rows) == PAPER_GROUPS


def test_namesakes_with_subdomains_on_unknown_hosts_stay_apart():
    rows = branches("a", 3, "Golden Dragon", "goldendragon.com")
    rows |= branches("b", 1, "Golden Dragon", "goldendragon.orderfast.com")
    rows |= branches("c", 1, "Golden Dragon", "goldendragon.sitemaker.net")
    assert max(map(len, grouped(rows))) == 3
