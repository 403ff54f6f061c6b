"""Finds chains by their names alone, in listings that give no sites of their own.

A review site lists each branch with its own phone and the review site's page, so no two share a
value and the paper's method finds no core. There a name is taken for a chain's if it is more common
than its words explain. "China Wok" recurs because hundreds of names have "China" or "Wok" in them.
"Burger King" has more bearers than half the names with "King", its rarer word.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence

from streamer.domain.records import Fields
from streamer.groups import names
from streamer.groups.listings import Describer
from streamer.groups.shapes import BREAK, SITE, Shape

_BEARERS = 5
# Fewer frequent names than this say nothing of how the data was gathered.
_NAMES = 5
_WITH_SITE = 0.05
# A trait is usual for a name from this share of its bearers up.
_USUAL = 0.1


def frequent_names(
    describer: Describer, members: Sequence[tuple[Fields, Shape]], owned: Container[str]
) -> dict[str, list[str]]:
    """Chains' names with their usual traits, or none if sites and phones can tell the chains.

    `members` has one record of each member, and its shape. `owned` are the names that groups own.
    """
    bearers: defaultdict[str, list[Shape]] = defaultdict(list)
    spelling: dict[str, list[str]] = {}
    for fields, shape in members:
        borne = {name[1:].partition(BREAK)[0] for name in shape.names}
        for _, brand in describer.brands(fields):
            if (name := names.key(brand)) in borne:
                bearers[name].append(shape)
                # The most words, so that "Wal Mart" and "Walmart" give one answer in any order.
                spelling[name] = max(spelling.get(name, brand), brand, key=lambda w: (len(w), w))
    uses = Counter(word for brand in spelling.values() for word in set(brand))
    frequent = {
        name: shapes
        for name, shapes in sorted(bearers.items())
        if len(shapes) >= max(_BEARERS, min(uses[word] for word in spelling[name]) / 2)
    }
    with_site = [SITE in shape.sorts for shapes in frequent.values() for shape in shapes]
    unowned = sum(name not in owned for name in frequent)
    if unowned < max(_NAMES, len(frequent) / 2) or sum(with_site) > _WITH_SITE * len(with_site):
        return {}
    return {name: _usual_traits(shapes) for name, shapes in frequent.items()}


def _usual_traits(shapes: Sequence[Shape]) -> list[str]:
    counts = Counter(trait for shape in shapes for trait in shape.traits)
    return sorted(trait for trait, count in counts.items() if count >= _USUAL * len(shapes))
