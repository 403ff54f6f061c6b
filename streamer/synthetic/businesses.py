"""Businesses. Some are branches of a chain, which share its name and website but no address."""

from random import Random

from anyascii import anyascii

from streamer.synthetic.dice import roll, skewed
from streamer.synthetic.places import place, reword_place
from streamer.synthetic.words import SURNAMES, invented, ranked, words

COLUMNS = words("name category website phone street city state postcode")

_TRADES = [
    pair.split(":")
    for pair in words("""
        Coffee:food Bakery:food Pizza:food Grill:food Market:retail Books:retail Hardware:retail
        Pharmacy:health Dental:health Clinic:health Motors:auto Tires:auto Plumbing:trades
        Electric:trades Roofing:trades Construction:trades Insurance:finance Accounting:finance
        Realty:property Consulting:services Logistics:services Printing:services Salon:beauty
    """)
]
_LEGAL_FORMS = ["", "", " Inc", " LLC", " Co", " Corp", " & Sons"]
_SPELLED_OUT = {"Inc": "Incorporated", "Co": "Company", "Corp": "Corporation", "&": "and"}
_ONE_BRANCH_IN = 10


def entity(seed: int, number: int, moved: bool) -> dict[str, str]:
    """A business's true values, before or after moving premises."""
    draws = roll(seed, "business", number)
    if draws[0] % _ONE_BRANCH_IN == 0:
        draws = roll(seed, "chain", skewed(draws[1], 20, 0.5, 100_000))
    _, _, style, rank, line, form, digits, *_ = draws
    if style % 2:
        owner = ranked(SURNAMES, "surname", skewed(rank, 60, 0.27, 2_000_000))
    else:
        owner = invented("brand", skewed(rank, 2000, 0.4, 2_000_000))
    trade, category = _TRADES[line % len(_TRADES)]
    host = anyascii(owner + trade).lower().replace("'", "")
    fields = {
        "name": f"{owner} {trade}{_LEGAL_FORMS[form % len(_LEGAL_FORMS)]}",
        "category": category,
        "website": f"https://www.{host}{digits % 100 if style % 2 else ''}.example",
        **place(seed, "new premises" if moved else "premises", number),
    }
    fields["street"] = fields["street"].replace("Apt", "Suite")
    return fields


def reword(fields: dict[str, str], random: Random, noise: float) -> None:
    """Write the same business another way."""
    name = fields["name"].split()
    if random.random() < 0.2 * noise:
        name = name[:2]
    elif random.random() < 0.2 * noise:
        name = [_SPELLED_OUT.get(word, word) for word in name]
    fields["name"] = " ".join(["The", *name] if random.random() < 0.04 * noise else name)
    if random.random() < 0.3 * noise:
        host = fields["website"].removeprefix("https://www.")
        fields["website"] = random.choice([host, f"www.{host}", f"http://{host}/contact"])
    reword_place(fields, random, noise)
