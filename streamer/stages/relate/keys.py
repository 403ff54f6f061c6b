"""The blocking keys under which a record meets its possible matches.

A model's keys are learned from sure matches, so they may all need a birth date or an address. A
possible match often has only a name, so the keys here are wider.
"""

from collections.abc import Iterator
from itertools import product

from streamer.matching.fragments import packed_keys, unpacked_keys
from streamer.matching.keys import default_rules, key_maker, usable_rules
from streamer.matching.matcher import Matcher
from streamer.matching.prepared import Prepared
from streamer.matching.protocol import Matching
from streamer.stages.relate.population import Population
from streamer.values.sounds import sound


class WideKeys:
    def __init__(self, matcher: Matching, plain: Matcher) -> None:
        self._matcher = matcher
        comparer = plain.comparer
        self._default = key_maker(comparer, usable_rules(comparer, default_rules(comparer)))
        self._roles = [column.type.role for column in plain.columns]

    def of(self, population: Population, place: int) -> list[bytes]:
        prepared = population.prepared[place]
        learned = self._matcher.keys(population.profiles[place])
        named = packed_keys((key, b"") for key in self._name_keys(prepared))
        return list(unpacked_keys(learned + self._default.keys(prepared) + named))

    def _name_keys(self, prepared: Prepared) -> Iterator[str]:
        """How each of a person's names sounds: whole, in either order, and the surname."""
        sounds: dict[str, set[str]] = {"given": set(), "family": set(), "birth": set()}
        for role, text in zip(self._roles, prepared.texts, strict=True):
            if text and role == "birth":
                sounds["birth"].update(date[:4] for date in text.split(";"))
            elif text and role in sounds:
                sounds[role].update(map(sound, text.split(";")))
        for names in product(sounds["given"], sounds["family"]):
            yield "name " + " ".join(sorted(names))
        for surname in sounds["family"]:
            yield f"surname {surname}"
        for surname, year in product(sounds["family"], sounds["birth"]):
            yield f"born {surname} {year}"
