"""Addresses and phone numbers, and the ways in which people write them."""

from random import Random

from streamer.synthetic.dice import roll, skewed
from streamer.synthetic.words import STATES, STREETS, invented, ranked, words

_SHORT = {"Street": "St", "Avenue": "Ave", "Road": "Rd", "Drive": "Dr", "Lane": "Ln", "Court": "Ct"}
_STREET_KINDS = words("Street Street Street Avenue Avenue Road Road Drive Lane Court")
_PHONE_FORMS = ["({}) {}-{}", "{}{}{}", "+1 {} {} {}", "{}.{}.{}", "1-{}-{}-{}"]


def place(seed: int, what: str, number: int) -> dict[str, str]:
    """A phone and an address. A town has one state, and large towns have several postcodes."""
    area, line, house, street, kind, flat, size, district, *_ = roll(seed, what, number)
    town = skewed(size, 20, 0.4, 30_000)
    name = ranked(STREETS, "surname", skewed(street, 40, 0.4, 200_000))
    address = f"{1 + skewed(house, 400, 1, 20_000)} {name} {_STREET_KINDS[kind % 10]}"
    postcode = 1000 + (town * 7919 + district % (1 + 200 // (town + 5))) % 98_000
    return {
        # Area codes with 9 in the middle are reserved, so none of these numbers rings.
        "phone": f"{2 + area % 8}9{area // 8 % 10}-{200 + line % 800}-{line // 800 % 10_000:04}",
        "street": address if flat % 6 else f"{address} Apt {1 + flat // 6 % 40}",
        "city": invented("town", town),
        "state": STATES[town % len(STATES)],
        "postcode": f"{postcode:05}",
    }


def reword_place(fields: dict[str, str], random: Random, noise: float) -> None:
    if random.random() < 0.3 * noise:
        fields["phone"] = random.choice(_PHONE_FORMS).format(*fields["phone"].split("-"))
    if random.random() < 0.3 * noise:
        fields["street"] = " ".join(_SHORT.get(word, word) for word in fields["street"].split())
    if random.random() < 0.2 * noise:
        fields["street"] = fields["street"].replace("Apt ", "#")
    if random.random() < 0.04 * noise and "postcode" in fields:
        fields["postcode"] += f"-{random.randrange(10_000):04}"
