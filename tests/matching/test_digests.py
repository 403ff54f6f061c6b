"""A model holds nothing that can be read back."""

import json
import random

from streamer.domain.config import Config
from streamer.domain.records import Change
from streamer.matching.digests import Digests, digested
from streamer.matching.model import Model
from streamer.matching.training.learn import learn
from tests.matching.resolving import word


def test_no_shared_contact_or_identifier_is_in_the_model():
    dice = random.Random(0)
    rows, secrets = [], []
    for home in range(100):
        phone, street, mailbox = str(dice.randrange(2 * 10**9, 10**10)), word(dice), word(dice)
        secrets += [phone, street, mailbox]
        shared = {
            "phone": phone if home % 4 else secrets[0],
            "email": f"{mailbox}@example.org",
            "address": f"{home + 1} {street} Road",
            "remark": f"ring {phone} after six",
        }
        rows += [{"name": f"{word(dice)} {word(dice)}", **shared} for _ in range(4)]
    model = learn([Change.upsert(n, row) for n, row in enumerate(rows)], Config()).model
    assert model.columns["phone"].placeholders and model.words
    text = json.dumps(model.to_dict())
    assert [secret for secret in secrets if secret in text] == []


def test_trying_every_number_finds_mostly_others():
    listed = Digests(digested({"2025550141": 1}))
    fitting = [n for n in range(2025_000_000, 2026_000_000) if str(n) in listed]
    assert 2025550141 in fitting
    assert 5 < len(fitting) < 250


def test_a_model_of_format_1_keeps_its_meaning_and_loses_its_values():
    column = {"type": "phone", "common": {"2025550141": 4.0}, "placeholders": ["2025550199"]}
    model = Model.from_dict({"format": 1, "columns": {"phone": column}, "words": {"larch": 5}})
    assert "2025550199" in model.columns["phone"].blanks
    assert model.columns["phone"].common == digested({"2025550141": 4.0})
    assert model.words == digested({"larch": 5})
    assert Model.from_dict(model.to_dict()) == model
    assert not any(text in json.dumps(model.to_dict()) for text in ("20255501", "larch"))
