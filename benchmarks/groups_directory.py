"""Listings of chains and independents, labelled by chain, with the faults of real directories.

Branches add suffixes to the name, leave out the phone or site, and list a page on a shared host.
Some chains have the same name as another, and independents often do. A wrong value is the phone or
site of another chain: for a chain that has a namesake, half the time the namesake's.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from streamer.synthetic.words import invented, words

_TRADES = words("Coffee Bakery Pizza Grill Market Books Hardware Pharmacy Dental Tires Salon Gym")
_COMMON_NAMES = words("Golden Royal Corner Village Lucky Central Happy Sunrise Garden Star")
_HOSTS = ["https://www.facebook.com/", "https://www.yelp.com/biz/", "https://eatnearby.com/"]
_TOWNS = 3000
_SMALLEST, _LARGEST = 3, 2000


class Chain(NamedTuple):
    label: str
    name: str
    trade: str
    site: str
    phone: str
    # The shares of its branches that give the site, and the central phone.
    with_site: float
    with_phone: float
    namesake: int | None


class Listing(NamedTuple):
    id: str
    fields: dict[str, str]
    group: str


class Directory:
    """`wrong` is the share of the chains' phones and sites that are another chain's."""

    def __init__(
        self,
        listings: int,
        *,
        seed: int = 0,
        wrong: float = 0.0,
        in_chains: float = 0.3,
        largest: int = 0,
        with_contacts: float = 1.0,
        common_names: float = 0.05,
    ) -> None:
        """`largest` adds one chain of that size, which is `chains[0]`.

        Only the share `with_contacts` of the listings keep their phone and site. The share
        `common_names` of the independents have a name such as "Golden Pizza".
        """
        self._random = random = Random(seed)
        self._wrong = wrong
        self._with_contacts = with_contacts
        self._common_names = common_names
        self._made = 0
        self.chains: list[Chain] = []
        self._plan: list[int | None] = []
        while len(self._plan) < max(largest, in_chains * listings):
            size = min(int(_SMALLEST * random.paretovariate(0.9)), _LARGEST, listings // 20 + 3)
            self._plan += [len(self.chains)] * (largest if largest and not self.chains else size)
            self._add_chain(alike=len(self.chains) > 1 and random.random() < 0.1)
        self._plan = (self._plan + [None] * listings)[:listings]
        random.shuffle(self._plan)

    def __iter__(self) -> Iterator[Listing]:
        """The listings, shuffled. A directory is read once."""
        for number in self._plan:
            yield self._independent() if number is None else self.branch(self.chains[number])

    def _add_chain(self, alike: bool) -> None:
        random, number = self._random, len(self.chains)
        trade, namesake = random.choice(_TRADES), None
        name = f"{invented('brand', number)} {trade}"
        site = name.replace(" ", "").lower()
        if alike and self.chains[-1].namesake is None:
            namesake, other = number - 1, self.chains[-1]
            self.chains[-1] = other._replace(namesake=number)
            name, trade, site = other.name, other.trade, f"{other.site}{self._town().lower()}"
        with_site, with_phone = random.uniform(0.7, 1), random.choice([0, 0, 0.3, 0.8])
        phone = f"(800) {number // 10_000 + 200}-{number % 10_000:04}"
        self.chains.append(
            Chain(f"chain{number}", name, trade, site, phone, with_site, with_phone, namesake)
        )

    def branch(self, chain: Chain) -> Listing:
        """One more listing of a chain."""
        random, town = self._random, self._town()
        suffixes = [f" - {town}", f" #{random.randrange(9999)}", f" ({town})", f" {town}", " Inc."]
        name = chain.name + (random.choice(suffixes) if random.random() < 0.3 else "")
        phone = self._phone() if random.random() < 0.8 else ""
        if random.random() < chain.with_phone:
            phone = chain.phone
        site = self._page(name) if random.random() < 0.2 else ""
        if random.random() < chain.with_site:
            site = self._url(chain.site, town)
        if phone and random.random() < self._wrong:
            phone = self._confused_with(chain).phone
        if site and random.random() < self._wrong:
            site = self._url(self._confused_with(chain).site, town)
        return self._listing(name, phone, site, town, chain.trade, chain.label)

    def _independent(self) -> Listing:
        random = self._random
        trade = random.choice(_TRADES)
        owner = invented("surname", random.randrange(2_000_000))
        is_common = random.random() < self._common_names
        name = f"{random.choice(_COMMON_NAMES) if is_common else owner} {trade}"
        site = self._page(name) if random.random() < 0.3 else ""
        if random.random() < 0.5:
            site = self._url(f"{owner}{trade}{self._made}".lower(), "")
        phone = self._phone() if random.random() < 0.8 else ""
        return self._listing(name, phone, site, self._town(), trade, f"single{self._made}")

    def _listing(
        self, name: str, phone: str, site: str, town: str, trade: str, group: str
    ) -> Listing:
        self._made += 1
        if self._with_contacts < 1 and self._random.random() >= self._with_contacts:
            phone = site = ""
        fields = {"name": name, "phone": phone, "url": site, "city": town, "category": trade}
        return Listing(f"l{self._made}", fields, group)

    def _confused_with(self, chain: Chain) -> Chain:
        if chain.namesake is not None and self._random.random() < 0.5:
            return self.chains[chain.namesake]
        return self._random.choice(self.chains)

    def _town(self) -> str:
        return invented("town", self._random.randrange(_TOWNS))

    def _phone(self) -> str:
        digits = str(self._random.randrange(2_000_000_000, 8_000_000_000))
        return f"({digits[:3]}) {digits[3:6]}-{digits[6:]}"

    def _url(self, site: str, town: str) -> str:
        forms = [f"https://www.{site}.com/", f"{site}.com", f"http://stores.{site}.com/{town}"]
        return self._random.choice(forms)

    def _page(self, name: str) -> str:
        return f"{self._random.choice(_HOSTS)}{name.split()[0].lower()}-{self._made}"
