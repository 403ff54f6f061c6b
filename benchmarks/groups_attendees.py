"""A conference's attendees, labelled by organisation, with the columns of the paper's SIGMOD data.

An affiliation is written in full, abbreviated, as an acronym, with a department or with a typo.
The campuses of one university have very similar names, a town's organisations share its area code,
and contacts are often left out or personal.
"""

from collections.abc import Iterator
from random import Random

from benchmarks.groups_directory import Listing
from streamer.synthetic.words import invented, words

_GIVEN = words("Ada Bo Carla Dmitri Elena Farid Grace Hugo Ines Jun Karl Lena Mara Nils Omar Priya")
_TOWNS = 40
_TYPO = 0.05


def attendees(seed: int = 0, groups: int = 71, alone: int = 162) -> Iterator[Listing]:
    """The defaults are the paper's counts."""
    random = Random(seed)
    sizes = [min(41, int(2 * random.paretovariate(1.1))) for _ in range(groups)] + [1] * alone
    for number, size in enumerate(sizes):
        place = random.randrange(_TOWNS)
        town = invented("town", place)
        spellings = _spellings(random, number, town)
        domain = f"{invented('brand', number).lower()}.org"
        prefix = f"({201 + 7 * place}) {random.randrange(200, 999)}"
        street = f"{random.randrange(1, 999)} {invented('surname', 9000 + number)}"
        for person in range(size):
            surname = invented("surname", random.randrange(100_000))
            server = random.choice([domain, domain, f"cs.{domain}", domain, "gmail.com", "acm.org"])
            mobile = f"({random.randrange(600, 999)}) {random.randrange(200, 999)}"
            contacts = {
                "address": f"{street} {random.choice(['Street', 'St.'])}, {town}",
                "phone": f"{random.choice([prefix] * 9 + [mobile])}-{random.randrange(1000, 9999)}",
                "fax": f"{prefix}-{random.randrange(1000, 9999)}",
                "email": f"{surname.lower()}@{server}",
            }
            fields = {
                "name": f"{random.choice(_GIVEN)} {surname}",
                "affiliation": _with_typo(random, random.choice(spellings)),
                **{column: v if random.random() < 0.7 else "" for column, v in contacts.items()},
            }
            yield Listing(f"a{number}-{person}", fields, f"organisation{number}")


def _spellings(random: Random, number: int, town: str) -> list[str]:
    own = invented("brand", 5000 + number)
    state = invented("surname", number % 4)
    return random.choice(
        [
            [
                f"University of {state}, {own}",
                f"Univ. of {state} at {own}",
                f"U{state[0]} {own}",
                f"U{state[0]}{own[0]}",
            ],
            [f"{own} University", f"{own} Univ.", own, f"Dept. of Computing, {own} University"],
            [f"{own} Institute of Technology", f"{own} Inst. of Tech.", f"{own[0]}IT"],
            [f"{own} Corporation", f"{own} Corp.", own.upper(), f"{own} {town} Research Center"],
            [f"{own} Laboratories", f"{own} Labs", f"{own} Labs - Research"],
        ]
    )


def _with_typo(random: Random, name: str) -> str:
    at = random.randrange(len(name))
    return name[:at] + name[at + 1 :] if random.random() < _TYPO else name
