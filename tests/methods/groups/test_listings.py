"""Names, phones and sites as directories write them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.methods.groups import method, names
from streamer.methods.groups.listings import own_sites, site_name
from tests.support.groups import COLUMNS, CONFIG, SETTINGS, listing

DESCRIBER = method.describer(SETTINGS, None, CONFIG)


@pytest.mark.parametrize(
    ("name", "brand"),
    [
        ("Home Depot, The", "home depot"),
        ("McDonald’s – Oak St", "mcdonalds"),
        ("Miller-Motte College-Cary", "miller motte college"),
        ("Chick-fil-A", "chick fil a"),
        ("7-Eleven Store 1234", "7 eleven"),
        ("Walgreens 04417", "walgreens"),
        ("Motel 6", "motel 6"),
        ("Marks & Spencer PLC", "marks spencer"),
        ("Caffè Nero Leeds", "caffe nero"),
        ("Costa at Mill Lane", "costa"),
        ("Hotel Leeds", "hotel leeds"),
        ("Leeds - Costa", "costa"),
        ("Cafe - Rouge", "cafe rouge"),
        ("#1 Nails", "1 nails"),
        ("Пятёрочка", "pyaterochka"),
    ],
)
def test_a_name_loses_its_branch_and_nothing_else(name, brand):
    assert names.brand_words(name, ["Leeds", "12 Mill Lane"]) == brand.split()


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("HTTPS://www2.Taco-Casa.com:8080/a b#c", "tacocasa"),
        ("stores.tacocasa.co.uk", "tacocasa"),
        ("info@tacocasa.com.au", "tacocasa"),
        ("tacocasa", "tacocasa"),
        ("n/a", None),
        ("http://", None),
        ("no website", None),
    ],
)
def test_a_site_is_its_registered_name(text, site):
    assert list(map(site_name, own_sites(text))) == ([site] if site else [])


def test_phones_agree_across_formats_and_fillers_are_no_phones():
    forms = ["+44 113 496 0123", "(0113) 4960123", "0113-496-0123 ext. 12", "0113 496 0123 x7"]
    forms += ["０１１３－４９６－０１２３", "٠١١٣ ٤٩٦ ٠١٢٣"]
    (links,) = {DESCRIBER.describe([listing("Zed", form)]).links for form in forms}
    assert len(links) == 1
    for filler in ["000-000-0000", "9999999999", "123456789", "n/a"]:
        assert DESCRIBER.describe([listing("Zed", filler)]).links == ()
    assert len(DESCRIBER.describe([listing("Zed", "0113 496 0123, 0113 496 0124")]).links) == 2


@settings(max_examples=40)
@given(st.lists(st.dictionaries(st.sampled_from(COLUMNS), st.text() | st.lists(st.text()))))
def test_any_text_is_described_the_same_in_any_order(records):
    assert DESCRIBER.describe(records) == DESCRIBER.describe(records[::-1])


def test_a_huge_member_has_few_short_links():
    shape = DESCRIBER.describe(listing("x" * 9999, f"555{n:04}", "y" * 9999) for n in range(500))
    assert len(shape.links) <= 32
    assert max(map(len, shape.names + shape.links)) < 600
