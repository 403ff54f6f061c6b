"""`explain` says why two records share a group, or do not."""

import pytest

from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId
from streamer.matching.model import Model
from streamer.stages.engine import Engine
from streamer.stages.group.explain import explain_group
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.groups import CONFIG, PAPER, SETTINGS, listing

MORE = {
    "bare": listing("Home Depot"),
    "other": listing("Home Depot", url="homedepotsigns.com"),
    "zed1": listing("Zed"),
    "zed2": listing("Zed"),
    **{f"chain{n}": listing("Subway", url="subway.com") for n in range(10)},
    **{f"franchise{n}": listing("Subway", url="smithfoods.com") for n in range(2)},
    "unique": listing("Quince"),
}


def explain(a, b):
    config = CONFIG.changed({"groups": SETTINGS.model_dump()})
    engine = Engine(MemoryStore(), Setup(config, Model()))
    engine.apply([Change.upsert(id, fields) for id, fields in (PAPER | MORE).items()])
    ids = RecordId("", a), RecordId("", b)
    return "\n".join(explain_group(engine.store, SETTINGS, None, config, *ids))


@pytest.mark.parametrize(
    ("a", "b", "phrases"),
    [
        ("r1", "r7", ["share group g", "r1 is in a core of 10", "phone ending 808 (7 of 10)"]),
        ("r11", "r14", ["share group g", "r11 is a satellite", "site tacocasa (3 of 5)"]),
        ("r13", "r16", ["r13 is in group g", "tacocasatexas, held by 1 of 5 and 3 of 3"]),
        ("r1", "bare", ["share group g", "bare joined by name: name homedepot is borne by 9"]),
        ("chain0", "franchise0", ["share group g", "a core of 2, on site smithfoods (2 of 2)"]),
        ("r1", "other", ["other is alone", "its own phone, site or trade differs"]),
        ("r19", "r14", ["r19 is alone", "not distinct", "5 in one group, 3 in other groups"]),
        ("zed1", "zed2", ["Both have name zed", "no two of them share a phone or site"]),
        ("unique", "r1", ["no name in common", "unique is alone: no other member"]),
        ("r1", "r1", ["are one entity"]),
    ],
)
def test_the_reason_is_given(a, b, phrases):
    told = explain(a, b)
    assert [phrase for phrase in phrases if phrase not in told] == [], told


def test_an_unknown_record_is_named():
    with pytest.raises(InputError, match="no group holds nobody"):
        explain("r1", "nobody")
