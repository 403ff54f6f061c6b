"""People, who live in households that share an address, a phone and often a surname."""

from datetime import date
from random import Random

from anyascii import anyascii

from streamer.synthetic.dice import roll, skewed
from streamer.synthetic.places import place, reword_place
from streamer.synthetic.words import FEMALE, MALE, NICKNAMES, SURNAMES, ranked, words

COLUMNS = words("first_name last_name gender dob email phone street city state postcode")

# Of every ten people, four live alone, two are a couple and four are a family.
_HOUSEHOLD = (0, 1, 2, 3, 4, 4, 5, 5, 5, 5)
_EARLIEST_BIRTH = date(1940, 1, 1).toordinal()
_BIRTH_DAYS = 66 * 365
_MAILBOXES = ["{0}.{1}{2}", "{0}{1}{2}", "{0:.1}{1}{2}", "{1}.{0}{2}", "{0}_{1:.1}{2}"]
_DOMAINS = words("example.com example.com example.com example.org example.net mail.example")


def entity(seed: int, number: int, moved: bool) -> dict[str, str]:
    """A person's true values, before or after moving house."""
    sex, given, own, birth, mailbox, digits, domain, *_ = roll(seed, "person", number)
    household = number // 10 * 10 + _HOUSEHOLD[number % 10]
    family = roll(seed, "family", household)[0] if own % 5 else own
    rank = skewed(given, 50, 0.7, 50_000)
    first = ranked(FEMALE, "female", rank) if sex % 2 else ranked(MALE, "male", rank)
    last = ranked(SURNAMES, "surname", skewed(family, 60, 0.27, 2_000_000))
    user = _MAILBOXES[mailbox % len(_MAILBOXES)].format(first, last, digits % 1000)
    return {
        "first_name": first,
        "last_name": last,
        "gender": "F" if sex % 2 else "M",
        "dob": date.fromordinal(_EARLIEST_BIRTH + birth % _BIRTH_DAYS).isoformat(),
        "email": anyascii(user).lower().replace("'", "") + "@" + _DOMAINS[domain % len(_DOMAINS)],
        **place(seed, "new home" if moved else "home", household),
    }


def reword(fields: dict[str, str], random: Random, noise: float) -> None:
    """Write the same person another way."""
    first = fields["first_name"]
    if first in NICKNAMES and random.random() < 0.2 * noise:
        fields["first_name"] = NICKNAMES[first]
    elif random.random() < 0.02 * noise:
        fields["first_name"] = f"{first[0]}."
    if random.random() < 0.01 * noise:
        fields["first_name"], fields["last_name"] = fields["last_name"], fields["first_name"]
    if random.random() < 0.1 * noise:
        year, month, day = fields["dob"].split("-")
        fields["dob"] = random.choice([f"{month}/{day}/{year}", f"{year}/{month}/{day}"])
    if random.random() < 0.06 * noise:
        fields["email"] = fields["email"].partition("@")[0] + "@work.example"
    reword_place(fields, random, noise)
