"""Chooses the common-value, dominant-value and multi-value columns, by heading and by content."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from streamer.domain.config.groups import GroupsConfig
from streamer.domain.records import Fields
from streamer.methods.groups.listings import Roles, borne_brand, values
from streamer.methods.groups.names import words
from streamer.methods.groups.shapes import BRAND, OTHER, PHONE, SITE
from streamer.values.text import wordset

_SAMPLE = 2000
_COPY = 0.9
# Best first: a person's employer says more about their group than their name does.
_NAME_HEADINGS = (
    wordset("company organisation organization org employer affiliation institution firma"),
    wordset("name names title nom nombre nome naam"),
    wordset("business store shop restaurant merchant venue brand chain"),
)
_PERSON_HEADINGS = wordset("first last given owner contact manager")
_UNRELATED_NAMES = 20
_NOT_A_NAME = wordset("id code number no size key file user hours wikidata")
_PHONE_HEADINGS = wordset("phone phones telephone tel mobile fax telefon telefono")
_SITE_HEADINGS = wordset("url urls website websites web domain homepage www email")
_BRAND_HEADINGS = wordset("brand brands chain franchise enseigne marca marke")
# Beside any other word, as in "chain_size", a brand heading says something else.
_BRAND_QUALIFIERS = wordset("name names primary")
_TRADE_HEADINGS = wordset("""
    amenity branche categoria categorie categories category classification cuisine heading industry
    kategorie kind naics rubrique sector sic trade type types
""")
_PLACE_HEADINGS = wordset("""
    addr address addresses city county district locality location neighborhood neighbourhood region
    state street suburb town
""")
_PLACE_TYPES = wordset("address place street")
_LOCATION_NAME = {"location", "name"}
_TYPES = {"phone": PHONE, "url": SITE, "website": SITE, "email": SITE, "domain": SITE}
_SITE = re.compile(r"(https?://|www\.)\S+|[^\s/]+\.[a-z]{2,}(/\S*)?", re.IGNORECASE)
# Bare digits may be any kind of number, a date has too few, and a longitude is a decimal.
_PHONE = re.compile(r"(?!-?\d+\.\d+$)(?=.*[ ()+-])\+?(?:[ ().-]*\d){10,15}")


def choose_roles(
    settings: GroupsConfig, types: Mapping[str, str], records: Sequence[Fields] = ()
) -> Roles:
    """What `settings` says, and the best guess for the rest. `types` are the matcher's."""
    sample = records[:: len(records) // _SAMPLE + 1]
    named = [*(settings.common or ()), *(settings.dominant or ()), *(settings.multi or ())]
    columns = sorted({*types, *named, *(column for fields in sample for column in fields)})
    seen = {c: [v.strip() for fields in sample for v in values(fields, c)] for c in columns}
    sorts = {column: _sort(column, types.get(column, ""), seen[column]) for column in columns}
    free = [column for column in columns if column not in named and (seen[column] or not sample)]

    contacts = [column for column in free if sorts[column] != OTHER]
    free = [column for column in free if sorts[column] == OTHER]
    trades = [column for column in free if _heading(column) & _TRADE_HEADINGS]
    places = [column for column in free if _is_place(column, types.get(column, ""))]
    free = [column for column in free if column not in places and column not in trades]
    common = _name(free, types, seen, len(sample)) if settings.common is None else settings.common
    brands = [column for column in (*free, *named) if _is_brand(column) and column not in common]
    sorts |= dict.fromkeys(brands, BRAND)
    # Beside a name, OpenStreetMap's "shop" is a trade.
    trades += [column for column in free if column == "shop" and column not in common]
    dominant = settings.dominant
    if dominant is None:
        dominant = [c for c in contacts if not (common and _is_boilerplate(c, common[0], sample))]
        dominant += [c for c in brands if c in free and _marks_chains(c, common, sample)]
    multi = trades if settings.multi is None else settings.multi
    return Roles(common, {column: sorts[column] for column in dominant}, multi, places)


def _heading(column: str) -> set[str]:
    return set(words(re.sub(r"(?<=[a-z])(?=[A-Z])|\d", " ", column)))


def _is_place(column: str, kind: str) -> bool:
    heading = _heading(column)
    if heading & _PLACE_HEADINGS:
        return heading != _LOCATION_NAME
    return kind in _PLACE_TYPES and not any(heading & some for some in _NAME_HEADINGS)


def _is_brand(column: str) -> bool:
    heading = _heading(column) - _BRAND_QUALIFIERS
    return bool(heading) and heading <= _BRAND_HEADINGS


def _sort(column: str, kind: str, seen: Sequence[str]) -> str:
    for sort, headings, pattern in (
        (SITE, _SITE_HEADINGS, _SITE),
        (PHONE, _PHONE_HEADINGS, _PHONE),
    ):
        fitting = sum(bool(pattern.fullmatch(value[:300])) for value in seen)
        if _heading(column) & headings or fitting > 0.6 * len(seen):
            return sort
    return _TYPES.get(kind, OTHER)


def _is_boilerplate(column: str, name: str, sample: Sequence[Fields]) -> bool:
    """Whether most records have one value under unrelated names, as with a publisher's address."""
    counts = Counter(value for fields in sample for value in values(fields, column))
    usual = {value for value, count in counts.items() if 2 * count > len(sample)}
    holders = (fields for fields in sample if not usual.isdisjoint(values(fields, column)))
    return (
        len({text[:4] for fields in holders for text in values(fields, name)}) >= _UNRELATED_NAMES
    )


def _marks_chains(column: str, common: Sequence[str], sample: Sequence[Fields]) -> bool:
    """Whether some listings bear their brand. If nearly all do, it is a copy of the name."""
    bearers = sum(
        any(borne_brand(name, brand) for name in values(f, c) for brand in values(f, column))
        for f in sample
        for c in common[:1]
    )
    return 0 < bearers < _COPY * len(sample)


def _name(
    columns: Sequence[str], types: Mapping[str, str], seen: Mapping[str, list[str]], records: int
) -> list[str]:
    """The best-headed column of varied text that most records fill."""

    def rank(column: str) -> tuple[bool, int, bool, bool, int]:
        heading = _heading(column)
        texts = set(seen[column])
        places = (p for p, headings in enumerate(_NAME_HEADINGS) if heading & headings)
        fallback = len(_NAME_HEADINGS) + (not column.lower().endswith("name"))
        sparse = len(seen[column]) < records / 2
        personal = bool(heading & _PERSON_HEADINGS)
        return sparse, next(places, fallback), personal, types.get(column) != "company", -len(texts)

    def is_text(column: str) -> bool:
        return 2 * sum(any(map(str.isalpha, v)) for v in seen[column]) >= len(seen[column])

    fit = [column for column in columns if is_text(column) and not _heading(column) & _NOT_A_NAME]
    return sorted(fit, key=rank)[:1]
