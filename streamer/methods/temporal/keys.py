"""Blocking keys that bring together records which share little but a name.

Under each key records stand in time order, so a window holds the nearest in time. Two far apart
still meet through those between them, or under a key that adds a rare value to the name.
"""

import math

from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.names import QUARTERS
from streamer.methods.temporal.profiles import Profile, rarity

# How many of its rarest tokens each kind of attribute makes keys of.
_TOKENS = {"list": 6, "words": 2, "value": 1, "surname": 0}
_LEAST_RARITY = 5 * QUARTERS
_STEPS_A_YEAR = 4096
_PREFIX_BYTES = 3


def blocking_keys(knowledge: Knowledge, profile: Profile) -> list[tuple[str, bytes]]:
    given = profile.name.given
    surname = profile.name.surname
    when = b"" if math.isnan(profile.time) else int(profile.time * _STEPS_A_YEAR).to_bytes(3)
    anchor = f"{surname} {given[:1]}"
    keys = {}
    if surname:
        # Sorted, so that a name meets itself the other way round.
        keys["name " + " ".join(sorted((given, surname)))] = when
        keys["initial " + anchor] = _sort_prefix(given[1:]) + when
    for index, (attribute, value) in enumerate(
        zip(knowledge.attributes, profile.values, strict=False)
    ):
        ranked = sorted((-rarity(attribute, token), token) for token in value.split(";") if token)
        tokens = [token for rare, token in ranked if -rare >= _LEAST_RARITY]
        tokens = tokens[: _TOKENS[attribute.kind]]
        if attribute.personal and tokens:
            whole = value if attribute.kind == "words" else tokens[0]
            keys[f"{index}={whole}"] = _sort_prefix(given) + when
        if (surname or not knowledge.name_fields) and not (attribute.personal and len(tokens) == 1):
            keys.update((f"{index} {anchor} {token}", when) for token in tokens)
    if surname and given:
        # A slip in one part of a name leaves the other.
        keys["slip " + given + " " + surname[:2]] = _sort_prefix(surname[2:]) + when
    return list(keys.items())


def _sort_prefix(text: str) -> bytes:
    """Of a fixed length, so that the time which follows it orders equal prefixes."""
    return text.encode().ljust(_PREFIX_BYTES, b"\0")[:_PREFIX_BYTES]
