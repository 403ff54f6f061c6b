"""Listings as real directories hold them, and values that no directory should hold."""

from random import Random

import pytest

from streamer.domain.records import text_fields
from tests.methods.groups.test_listings import DESCRIBER
from tests.methods.groups.test_method import GREGGS, branches, joins
from tests.support.groups import COLUMNS, Driver, from_scratch, grouped, learned, listing


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("Subway™", "Subway"),
        ("Burger® King", "Burger King"),
        ("🌟 Zed Cafe", "Zed Cafe"),
        ("Barnes &amp; Noble", "Barnes & Noble"),
        ("Wendy&#39;s #1234", "Wendy's"),
        ("Wendy`s", "Wendy's"),
        ("Zed №12", "Zed"),
    ],
)
def test_marks_and_escapes_are_no_part_of_a_name(written, plain):
    assert DESCRIBER.describe([listing(written)]) == DESCRIBER.describe([listing(plain)])


@pytest.mark.parametrize(
    "url",
    [
        "greggs.co.uk, facebook.com/greggs",
        "https://facebook.com/greggs https://greggs.co.uk",
        "facebook.com/greggs|greggs.co.uk",
        "http://https://www.greggs.co.uk",
        "https//www.greggs.co.uk",
        "//greggs.co.uk/shops",
        "<https://greggs.co.uk>",
        "https://shop_finder.greggs.co.uk/12?at=53.8,-1.5",
        "https://www.yelp.com/biz_redir?url=https%3A%2F%2Fgreggs.co.uk%2F12&src=x",
        "https://www.google.com/url?q=http://greggs.co.uk/&sa=U",
    ],
)
def test_a_site_is_found_however_it_is_wrapped(url):
    assert joins(GREGGS, listing("Airport Greggs", url=url)) == GREGGS.keys()


@pytest.mark.parametrize(
    "url",
    ["g.page/{}", "order.online/store/{}", "m.me/{}", "{}.uk.com", "{}.qc.ca", "fb.com/home.php"],
)
def test_namesakes_on_one_host_or_suffix_stay_apart(url):
    assert len(grouped(branches("a", 3, "Joe's Pizza", url))) == 3


@pytest.mark.parametrize("category", ["Bakeries, Food", "cafe|food", "['Food', 'Cafes']"])
def test_one_category_of_a_list_is_enough_to_agree(category):
    assert joins(GREGGS, listing("Greggs", "0113 496 0000", "", category)) == GREGGS.keys()


def test_a_franchisees_few_shops_join_an_established_name_but_not_a_modest_one():
    franchise = branches("f", 3, "Subway", "smithfoods.com")
    assert len(grouped(branches("s", 12, "Subway", "subway.com") | franchise)) == 1
    assert len(grouped(branches("s", 8, "Subway", "subway.com") | franchise)) == 2
    namesake = branches("n", 3, "Subway", "subwaytiles.com")
    assert len(grouped(branches("s", 40, "Subway", "subway.com") | namesake)) == 2


def test_a_site_that_leaves_out_the_trade_is_the_chains_site():
    rows = branches("a", 5, "Domino's Pizza", "dominos.com")
    rows |= branches("b", 5, "Domino's Pizza", "dominospizza.es")
    assert joins(rows, listing("Domino's Pizza")) == rows.keys()


def test_a_chain_takes_in_a_sizeable_second_site_unless_that_spells_the_name():
    chain = branches("a", 20, "Chick-fil-A", "chick-fil-a.com")
    rows = chain | branches("b", 8, "Chick-fil-A", "cfarestaurant.com")
    assert joins(rows, listing("Chick-fil-A")) == rows.keys()
    for site, trade in (("mychickfila.com", "food"), ("cfarestaurant.com", "garage")):
        assert len(grouped(chain | branches("b", 8, "Chick-fil-A", site, category=trade))) == 2


def test_namesakes_stay_apart_when_neither_site_spells_the_name():
    rows = branches("a", 20, "Red Lion", "northinns.com")
    assert len(grouped(rows | branches("b", 8, "Red Lion", "southinns.com"))) == 2


def test_one_branch_with_a_chains_name_does_not_take_its_own_group_along():
    rows = branches("s", 40, "Subway", "subway.com") | branches("t", 5, "Zed Fuel", "zedfuel.com")
    assert len(grouped(rows | branches("x", 1, "Subway - Zed Fuel", "zedfuel.com"))) == 2


@pytest.mark.parametrize(
    ("chain", "others"),
    [
        (("7-Eleven", "7-eleven.com"), ("7-11", "")),
        (("7-Eleven", "7-eleven.com"), ("Seven Eleven", "")),
        (("Einstein Bros.", "einsteinbros.com"), ("Einstein Brothers", "")),
        (("Tesco", "tesco.com"), ("Tesco's", "")),
        (("Tim Hortons", "timhortons.com"), ("Tim Horton", "")),
        (("Ace Hardware", "acehardware.com"), ("Miller's Ace Hardware", "")),
        (("Dairy Queen", "dairyqueen.com"), ("DQ Grill & Chill", "dairyqueen.com")),
        (("Burger King", "bk.com"), ("BK", "bk.com")),
        (("Verizon Wireless", "verizon.com"), ("Verizon", "verizonwireless.com")),
    ],
)
def test_a_chain_is_one_however_its_name_and_site_are_written(chain, others):
    assert len(grouped(branches("a", 6, *chain) | branches("b", 4, *others))) == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (("Old Navy", "oldnavy.gap.com"), ("Gap", "gap.com")),
        (("Optical", "optical.tesco.com"), ("Optical", "optical.asda.com")),
        (("Dairy Queen", "dairyqueen.com"), ("TJ Motors", "dairyqueen.com")),
        (("Tesco", "tesco.com"), ("Tesco's", "", None, "garage")),
        (("Ace Hardware", "acehardware.com"), ("Miller's Ace Hardware", "", None, "garage")),
    ],
)
def test_near_misses_of_those_spellings_stay_apart(one, other):
    chain = branches("a", 6, *one)
    assert frozenset(chain) in grouped(chain | branches("b", 4, *other))


def test_a_chain_is_famous_though_few_of_its_listings_give_the_site():
    few = branches("a", 6, "Subway", "subway.com")
    many = few | branches("b", 20, "Subway")
    for odd in (
        listing("Subway", url="smithfoods.com", category="food"),
        listing("Subway", "0113 496 0000", category="sandwiches"),
    ):
        assert joins(many, odd) == many.keys()
        assert joins(few, odd) == set()
    assert joins(many, listing("Subway", url="subwaytiles.com", category="tiles")) == set()


def test_a_bare_name_joins_a_chain_that_far_outweighs_its_namesake():
    chain = branches("a", 12, "Greggs", "greggs.co.uk")
    namesake = branches("b", 2, "Greggs", "greggsofmaine.com")
    assert joins(chain | namesake, listing("Greggs")) == chain.keys()


def test_only_the_start_of_a_huge_value_is_read():
    numbers = [str(5550000001 + n) for n in range(8000)]
    whole, start = (listing("Zed", ", ".join(some)) for some in (numbers, numbers[:100]))
    assert DESCRIBER.describe([whole]) == DESCRIBER.describe([start])


PIECES = [
    *" -/.,;:@#?&%|()[]'\0\x1f\n\u200b\u202e",
    *["", " - ", "http://", "www.", ".com", ".co.uk", "?url=", "%ff", "&#", "&#x110000;", " x"],
    *["Zed", "zed.com", "the ", "Cafe", "facebook.com/", "0113 496 0123", "1.2.3.4", "n/a"],
    *["星巴克", "٠١٢", "²", "İß", "ﷺ", "🍕", "™", "Пя"],
]


def odd_value(random):
    def text():
        some = "".join(random.choices(PIECES, k=random.choice([0, 1, 1, 2, 3, 8])))
        return some * random.choice([1] * 30 + [300])

    return text() if random.random() < 0.8 else [text() for _ in range(random.randrange(4))]


@pytest.mark.parametrize("seed", range(6))
def test_odd_values_never_stop_the_stage_and_give_the_batch_result(seed):
    random = Random(seed)
    pools = {column: [odd_value(random) for _ in range(25)] for column in (*COLUMNS, "city")}
    rows = {
        f"r{n}": text_fields(
            {c: random.choice(p) for c, p in pools.items() if random.random() < 0.8}
        )
        for n in range(120)
    }
    settings, section = learned(rows, common=["name"])
    driver = Driver(None, settings, section)
    for id, fields in rows.items():
        driver.apply({random.randrange(1, 80): random.choice([{id: fields}] * 5 + [None])})
    expected = from_scratch(list(driver.clusters.values()), settings, section)
    assert set(driver.groups().values()) == expected
