"""On the stream, a cluster that cannot be fused would stop the cluster writer."""

from random import Random

import pytest

from streamer.formats.messages import to_json
from streamer.methods.fusion.explain import explain
from tests.support.fusion import claiming, cluster, fused

PIECES = [
    *"0123456789::/-.,;;$%()+  ٣²𝟗İßſ½😀中\0\n\u200b",
    *'"\\',
    *["e99", "e-99", "e999", "9" * 15, "9" * 5000, "0" * 40, "00", "12", "31", "0000", "9999"],
    *["may", "pm", "T", "Z", "+99:99", "24:00", "99:59:59", "0001-01-01", "9999-12-31", "2/30/11"],
    *["km", "°F", "B", "inf", "nan", "N/A", "and", "@", "http://[", "Acme", "length", "clock"],
]
RULES = [
    {},
    {"rule": "all"},
    {"rule": "longest"},
    {"rule": "newest", "by": "y"},
    {"rule": "sources", "sources": ["b"]},
]


def plain_message(entity):
    """The oracle for the compiled writer."""

    def evidence(choice):
        return [{"confidence": c.confidence, "sources": c.sources} for c in choice.having("chosen")]

    def rejected(choice):
        return [
            {"value": one.value, "records": [id._asdict() for id in one.records]}
            for one in choice.having("wrong")
        ]

    choices = entity.choices.items()
    return {
        "v": 1,
        "size": entity.size,
        "fields": {name: choice.value for name, choice in choices},
        "evidence": {name: evidence(choice) for name, choice in choices},
        "rejected": {name: rejected(choice) for name, choice in choices if rejected(choice)},
    }


def odd_value(random):
    def text():
        return "".join(random.choices(PIECES, k=random.randrange(5)))

    return text() if random.random() < 0.8 else [text() for _ in range(random.randrange(3))]


@pytest.mark.parametrize("kind", ["text", "phone", "email", "url", "address", "company"])
def test_any_cluster_is_fused_alike_in_any_order(kind):
    random = Random(kind)
    for _ in range(150):
        values = [odd_value(random) for _ in range(5)]
        rows = [
            (random.choice(["", *"abc"]), {n: random.choice(values) for n in "xyz"[:columns]})
            for columns in random.choices(range(4), [1, 1, 1, 5], k=random.randint(1, 7))
        ]
        fusion = random.choice([*({"fields": {"x": r}} for r in RULES), {"unique": ["x", "z"]}])
        tables = {"fields": {"x": {"type": kind}, "y": {"type": "text"}}, "fusion": fusion}
        records = cluster(*rows)
        section = random.choice([None, {"field_accuracy": {"y": {"a": 0.6, "": 0.7}}}])
        one, other = fused(records, section, **tables), fused(records[::-1], section, **tables)
        assert one.to_json() == other.to_json() == to_json(plain_message(one))
        assert (one.evidence_cells(), explain(one)) == (other.evidence_cells(), explain(other))
        assert one.row() == other.row()


@pytest.mark.parametrize("letters", ["acgt", "abcdefgh;"])
def test_very_long_values_are_not_compared_letter_by_letter(letters):
    random = Random(0)
    values = ["".join(random.choices(letters, k=100_000)) for _ in range(12)]
    slip = "z" + values[0][1:]
    entity = fused(claiming(values[0], *values, slip))
    assert entity.fields == {"x": values[0]}
    assert slip in (one.value for one in entity.choices["x"].having("wrong"))
