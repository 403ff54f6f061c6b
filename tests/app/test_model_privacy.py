"""Nothing that `init` writes holds a phone, an email, a street address or an identifier."""

import json
import random
import re
from pathlib import Path

import pytest

from streamer.cli.main import main
from streamer.matching.training.named_values import named_values
from tests.matching.resolving import word

CHAINS = '[groups]\nkind = "chains"\n'
GROUPED_BY_ADDRESS = '[groups]\nenabled = true\ncommon = ["address"]\nmulti = ["email"]\n'
NAMED_BY_ACCOUNT = '[fusion]\nunique = ["badge"]\nidentifier = ["account_number"]\n'


def households():
    """Rows from three sources, in which ten people share each value. And the values."""
    dice = random.Random(0)
    rows = []
    secrets = set()
    for home in range(15):
        phone, account = (str(dice.randrange(2 * 10**9, 10**10)) for _ in range(2))
        street, mailbox, key, firm = (word(dice) + word(dice) for _ in range(4))
        secrets |= {phone, account, street, street[:6], mailbox, key}
        # The first three rows are of one person, so that sources can be judged.
        names = [f"{word(dice)} {word(dice)}" for _ in range(10)]
        names[1:3] = names[:1] * 2
        for place in range(10):
            rows.append(
                {
                    "id": len(rows),
                    "source": ("crm", "web", "shop")[place % 3],
                    "name": names[place],
                    "company": firm,
                    "website": f"{firm}.example.com",
                    "phone": phone,
                    "email": f"{mailbox}@example.org",
                    "address": f"{home + 1} {street} Road",
                    "account_number": account,
                    "badge": f"B{home}-{names.index(names[place])}",
                    "year": 2000 + place,
                    "contacts": {f"{key}@example.org": "home", phone: "work"},
                }
            )
    return rows, secrets


@pytest.mark.parametrize(
    ("config", "flags", "learned"),
    [
        ("", [], "accuracy"),
        ("", ["--time", "year"], "attributes"),
        (CHAINS, ["--groups", "--no-dedupe"], "brands"),
        ("", ["--groups"], "roles"),
        ("", ["--households"], "public_contacts"),
        ("", ["--unique", "phone"], "identifier"),
        (GROUPED_BY_ADDRESS, ["--no-dedupe"], "brands"),
        (NAMED_BY_ACCOUNT, [], "common_names"),
    ],
)
def test_no_section_of_a_model_can_be_read_back(tmp_path, monkeypatch, config, flags, learned):
    monkeypatch.chdir(tmp_path)
    rows, secrets = households()
    Path("rows.jsonl").write_text("\n".join(map(json.dumps, rows)))
    Path("out").mkdir()
    Path("out/c.toml").write_text(config)
    outputs = ["--config", "out/c.toml", "--report", "out/report.html"]
    assert main(["init", "rows.jsonl", *outputs, *flags]) == 0
    sections = json.loads(Path("out/c.model.json").read_text())["sections"]
    assert any(section.get(learned) for section in sections.values())
    for path in Path("out").iterdir():
        assert re.findall("|".join(secrets), path.read_text().lower()) == [], path


def test_a_field_is_left_out_only_if_its_name_is_someone_s_data():
    personal = {"c.ana@example.org", "c.+1 202-555-0141", "c.12 Elm Road", "c.Lindenstraße 7"}
    ordinary = {"phone2", "Address 2", "home.line 2", "E-mail 1 - Value", "sales 2024", "a.@type"}
    rows = [dict.fromkeys(personal | ordinary, "x"), *[{"custom.360001234567": "x"}] * 3]
    assert named_values({name for row in rows for name in row}, rows) == personal
