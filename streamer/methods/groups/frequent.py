"""Finds chains by their names alone, in listings that give no sites of their own.

A review site lists each branch with its own phone and the review site's page, so no two share a
value and the paper's method finds no core. There a name is taken for a chain's if it is more common
than its words explain. "China Wok" recurs because hundreds of names have "China" or "Wok" in them.
"Burger King" has more bearers than half the names with "King", its rarer word.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence

from streamer.domain.records import Fields
from streamer.methods.groups import names
from streamer.methods.groups.listings import Describer
from streamer.methods.groups.shapes import BREAK, SITE, Shape
from streamer.values.text import wordset

_BEARERS = 5
# Fewer frequent names than this say nothing of how the data was gathered.
_NAMES = 5
_WITH_SITE = 0.05
# A trait is usual for a name from this share of its bearers up.
_USUAL = 0.1
_NO_EMPLOYERS = wordset("""
    confidential freelance freelancer homemaker independent notemployed private retired self
    selfemployed student unemployed
""")
_PREMISES = wordset("shop store")
# Words are compared by so many letters, so that "Barber" is in the trade "Barbers".
_STEM = 5


def frequent_names(
    describer: Describer, members: Sequence[tuple[Fields, Shape]], owned: Container[str]
) -> dict[str, list[str]]:
    """Chains' names, largest first, with their usual traits. None if sites or phones can tell.

    `members` has one record of each member, and its shape. `owned` are the names that groups own.
    """
    bearers: defaultdict[str, list[Shape]] = defaultdict(list)
    spelling: dict[str, list[str]] = {}
    for fields, shape in members:
        borne = {name[1:].partition(BREAK)[0] for name in shape.names}
        for _, brand in describer.brands(fields):
            name = names.key(brand)
            if name in borne:
                bearers[name].append(shape)
                # The most words, so that "Wal Mart" and "Walmart" give one answer in any order.
                spelling[name] = max(spelling.get(name, brand), brand, key=lambda w: (len(w), w))
    uses = Counter(word for brand in spelling.values() for word in set(brand))
    frequent = {
        name: shapes
        for name, shapes in sorted(bearers.items(), key=lambda pair: (-len(pair[1]), pair[0]))
        if len(shapes) >= max(_BEARERS, min(uses[word] for word in spelling[name]) / 2)
        and name not in _NO_EMPLOYERS
        and not _is_a_trade(spelling[name], _usual_traits(shapes))
    }
    with_site = [SITE in shape.sorts for shapes in frequent.values() for shape in shapes]
    unowned = sum(name not in owned for name in frequent)
    if unowned < max(_NAMES, len(frequent) / 2) or sum(with_site) > _WITH_SITE * len(with_site):
        return {}
    return {name: _usual_traits(shapes) for name, shapes in frequent.items()}


def _is_a_trade(brand: Sequence[str], traits: Sequence[str]) -> bool:
    """Whether a name says no more than one of its categories does, as "Car Wash" may."""
    own = [word for word in brand if word not in _PREMISES]
    for trait in traits:
        trade = names.words(trait.partition(BREAK)[2])
        if "".join(own) == "".join(trade) or {w[:_STEM] for w in own} <= {w[:_STEM] for w in trade}:
            return True
    return False


def _usual_traits(shapes: Sequence[Shape]) -> list[str]:
    counts = Counter(trait for shape in shapes for trait in shape.traits)
    return sorted(trait for trait, count in counts.items() if count >= _USUAL * len(shapes))
