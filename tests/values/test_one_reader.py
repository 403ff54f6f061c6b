"""A value means the same to matching, temporal linkage, fusion, groups and search."""

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Change, Record, RecordId
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.matching.training.learn import learn
from streamer.methods.fusion.claims import readings_of
from streamer.methods.fusion.fuser import Fuser
from streamer.methods.fusion.values.pooling import pool_claims
from streamer.methods.groups.listings import Describer, Roles, Vocabulary
from streamer.methods.groups.shapes import PHONE, SITE
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.times import time_of
from streamer.values.date_orders import DateOrders, learn_orders
from streamer.values.text import words

# The source "us" writes the month first, and "uk" the day.
MODEL = Model(date_orders={"f": {"us": "month-first", "uk": "day-first"}})

# A type, a value from "us", a value from "uk", and whether they are one.
VALUES = [
    ("birth_date", "03/04/1985", "1985-03-04", True),
    ("birth_date", "03/04/1985", "04/03/1985", True),
    ("birth_date", "1985-03-04", "03/04/1985", False),
    ("birth_date", "24879", "1968-02-11", True),
    ("date", "3/4/85", "4 März 1985", True),
    ("date", "03041985", "1985年3月4日", True),
    ("quantity", "6.7M", "6,700,000", True),
    ("quantity", "6.7M", "6.7", False),
    ("quantity", "0.5 L", "500ml", True),
    ("quantity", "1,299.50", "1.299,50", True),
    ("phone", "+1 212 555 0100 x7", "(212) 555-0100", True),
    ("phone", "212-555-0100", "312-555-0100", False),
    ("url", "https://www.zedshop.waw.pl/", "zedshop.waw.pl", True),
    ("url", "zedbakery.waw.pl", "zedflorist.waw.pl", False),
    ("email", "Mara.Voss+a@gmail.com", "maravoss@googlemail.com", True),
    ("identifier", "https://doi.org/10.5555/AB.1", "10.5555/ab.1", True),
    ("official_id", "482-19-7730", "482197730", True),
    ("name", "VOSS, Mara", "Mara Voss", True),
    ("company", "Alder Kites Sp. z o.o.", "Alder Kites", True),
    ("address", "12 N. Main St, Apt 4", "12 North Main Street #4", True),
    ("text", "HÃ©lÃ¨ne &amp; Sons", "Helene & sons", True),
]


def by_matching(config, records):
    one, other = Matcher(config, MODEL).texts(records)
    return one[2:] == other[2:]


def by_temporal_linkage(config, records):
    known = Knowledge.presumed(config, None, records, 1)
    one, other = TemporalMatcher(config.temporal, known, config, MODEL).clean(records)
    return one[1:] == other[1:]


def by_time(config, records):
    orders = DateOrders(config, MODEL.date_orders)
    one, other = (time_of(fields, "f", orders.of("f", id.source)) for id, fields in records)
    return one is not None and one == other


def by_fusion(config, records):
    claims = {fields["f"]: [id] for id, fields in records}
    return len(pool_claims(claims, readings_of(config, MODEL)["f"]).spellings) == 1


def by_groups(config, records):
    sort = PHONE if config.fields["f"].type == "phone" else SITE
    describer = Describer(Roles(["name"], {"f": sort}), Vocabulary())
    one, other = (describer.describe([{"name": "Zed", **fields}]).links for _, fields in records)
    return not set(one).isdisjoint(other)


def by_search(config, records):
    one, other = (words(fields["f"]) for _, fields in records)
    return one == other


USERS = {
    by_matching: None,
    by_temporal_linkage: None,
    by_fusion: None,
    by_time: ("date", "birth_date"),
    by_groups: ("phone", "url"),
    by_search: ("text",),
}


@pytest.mark.parametrize(
    ("user", "kind", "us", "uk", "same"),
    [(user, *row) for user, kinds in USERS.items() for row in VALUES if row[0] in (kinds or row)],
)
def test_every_method_reads_a_value_alike(user, kind, us, uk, same):
    records = [Record(RecordId("us", "1"), {"f": us}), Record(RecordId("uk", "1"), {"f": uk})]
    assert user(Config.parse({"fields": {"f": {"type": kind}}}), records) == same


def test_each_source_shows_the_order_of_its_own_dates():
    rows = [
        ("us", {"dob": "03/25/1985", "seen": "01/02/2020"}),
        ("uk", {"dob": "25/03/1985", "seen": "2020-01-02"}),
        ("iso", {"dob": "1985-03-25", "seen": "2020-01-02"}),
    ]
    changes = [Change.upsert(1, fields, source=source) for source, fields in rows]
    assert learn(changes, Config()).model.date_orders == {
        "dob": {"uk": "day-first", "us": "month-first"},
        "seen": {"us": "month-first"},
    }


def test_the_config_overrules_what_was_learned_and_a_new_source_follows_the_others():
    records = [Record(RecordId("uk", "1"), {"f": "25/03/1985", "g": "25/03/1985"})]
    learned = learn_orders(records, [], {"f": "date", "g": "date"})
    config = Config.parse({"fields": {"f": {"type": "date", "date_order": "month-first"}}})
    orders = DateOrders(config, learned)
    assert (orders.of("f", "uk"), orders.of("g", "new")) == ("month-first", "day-first")


@pytest.mark.parametrize(("source", "iso"), [("us", "1985-03-04"), ("uk", "1985-04-03")])
def test_a_golden_date_is_written_as_its_source_meant_it(source, iso):
    config = Config.parse(
        {"fields": {"f": {"type": "date"}}, "fusion": {"fields": {"f": {"format": "iso"}}}}
    )
    record = Record(RecordId(source, "1"), {"f": "03/04/1985"})
    assert Fuser(config.fusion, None, config, MODEL).entity([record]).fields["f"] == iso
