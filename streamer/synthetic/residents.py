"""People seen over the decades, who move, marry, and change employer, phone and email."""

from random import Random

from anyascii import anyascii

from streamer.synthetic import people
from streamer.synthetic.careers import FIRST_YEAR, LAST_YEAR, as_date, events_within
from streamer.synthetic.dice import roll, skewed
from streamer.synthetic.places import place, reword_place
from streamer.synthetic.words import NICKNAMES, SURNAMES, invented, ranked, words

COLUMNS = words("first_name last_name dob email phone street city employer date")

_ADULT = 18
_WITH_BIRTH_DATE = 0.5


def sighting(seed: int, number: int, random: Random) -> dict[str, str]:
    """A person's true values at a random time in their adult life."""
    born = people.entity(seed, number, moved=False)
    since = max(FIRST_YEAR, int(born["dob"][:4]) + _ADULT)
    years = random.uniform(0, LAST_YEAR - since)

    def stage(what: str, usual_wait: float) -> int:
        return events_within(seed, what, number, years, usual_wait)

    first, last = born["first_name"], born["last_name"]
    if born["gender"] == "F" and (marriages := stage("marriages", 40)):
        spouse = roll(seed, f"spouse {marriages}", number)[0]
        last = ranked(SURNAMES, "surname", skewed(spouse, 60, 0.27, 2_000_000))
    home = place(seed, f"home {moves}", number) if (moves := stage("moves", 9)) else born
    mailbox = roll(seed, f"mailbox {stage('mailboxes', 12)}", number)[0] % 1000
    firm = roll(seed, f"job {stage('jobs', 6)}", number)[0]
    return {
        "first_name": first,
        "last_name": last,
        "dob": born["dob"] if random.random() < _WITH_BIRTH_DATE else "",
        "email": anyascii(f"{first}.{last}{mailbox}@example.com").lower().replace("'", ""),
        "phone": place(seed, f"phone {stage('phones', 10)}", number)["phone"],
        "street": home["street"],
        "city": home["city"],
        "employer": invented("brand", skewed(firm, 30, 0.4, 50_000)),
        "date": as_date(since + years),
    }


def reword(fields: dict[str, str], random: Random, noise: float) -> None:
    if fields["first_name"] in NICKNAMES and random.random() < 0.2 * noise:
        fields["first_name"] = NICKNAMES[fields["first_name"]]
    reword_place(fields, random, noise)
