"""Inventors as patents name them: little but a name, a town, an employer and colleagues.

Many share a common name. Teams share an employer, a town and a subject, so strangers look alike.
"""

from random import Random

from streamer.synthetic.careers import FIRST_YEAR, LAST_YEAR, as_date, events_within, share
from streamer.synthetic.dice import roll, skewed
from streamer.synthetic.words import FEMALE, MALE, STATES, SURNAMES, invented, ranked, words

COLUMNS = words("name city state employer coinventors title date")

_TEAM = 6
_TEAMS_IN_REACH = 300
_USUAL_WORDS = words("method system apparatus device process control assembly unit improved")
_FORMS = words("Inc. Corporation Ltd. Labs")


def sighting(seed: int, number: int, random: Random) -> dict[str, str]:
    """One patent of an inventor, at a random time in their career."""
    start, length, trade, *_ = roll(seed, "career", number)
    span = 3 + 27 * share(length) ** 2
    years = random.uniform(0, span)
    team = number // _TEAM
    subject = roll(seed, "team", team if trade % 4 else trade)[1] % 40
    if job := events_within(seed, "jobs", number, years, 8):
        team += roll(seed, f"job {job}", number)[0] % _TEAMS_IN_REACH
    firm = skewed(roll(seed, "team", team)[0], 8, 0.5, 20_000)
    site, form, *_ = roll(seed, "firm", firm)
    region = skewed(site, 6, 0.6, 500)
    suburb = roll(seed, f"home {region} {events_within(seed, 'moves', number, years, 15)}", number)
    mates = [mate for mate in range(team * _TEAM, (team + 1) * _TEAM) if mate != number]
    guests = [random.randrange(2**24) for _ in range(4)]
    colleagues = random.sample(mates + guests, random.randrange(4))
    topics = (subject * 60 + skewed(random.getrandbits(32), 20, 1, 200) for _ in range(3))
    title = [*(invented("brand", topic) for topic in topics), *random.sample(_USUAL_WORDS, 2)]
    return {
        "name": _name(seed, number),
        "city": invented("town", region * 6 + skewed(suburb[0], 2, 1, 6)),
        "state": STATES[region % len(STATES)],
        "employer": f"{invented('brand', 5000 + firm)} {_FORMS[form % len(_FORMS)]}",
        "coinventors": ";".join(_name(seed, colleague) for colleague in colleagues),
        "title": " ".join(title).capitalize(),
        "date": as_date(FIRST_YEAR + share(start) * (LAST_YEAR - FIRST_YEAR - span) + years),
    }


def reword(fields: dict[str, str], random: Random, noise: float) -> None:
    first, *middle, last = fields["name"].split()
    if middle and random.random() < 0.25 * noise:
        fields["name"] = f"{first} {last}"
    if random.random() < 0.2 * noise:
        fields["employer"] = fields["employer"].split()[0]


def _name(seed: int, number: int) -> str:
    sex, given, family, middle, common, *_ = roll(seed, "inventor", number)
    names, kind = (FEMALE, "female") if sex % 4 == 0 else (MALE, "male")
    # A third come from a community with few names, and no middle ones.
    if common % 3 == 0:
        first = names[-1 - skewed(given, 6, 1.5, 12)]
        return f"{first} {SURNAMES[-1 - skewed(family, 4, 1.5, 24)]}"
    first = ranked(names, kind, skewed(given, 30, 0.8, 50_000))
    last = ranked(SURNAMES, "surname", skewed(family, 40, 0.35, 2_000_000))
    return f"{first} {chr(ord('A') + middle % 23)}. {last}" if middle % 3 else f"{first} {last}"
