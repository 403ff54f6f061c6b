"""What a model says of how rare words and values are."""

import math

from streamer.matching.columns import Column
from streamer.matching.model import Model
from streamer.values.addresses import STREET_KINDS
from streamer.values.text import wordset

# Evidence is counted in whole 64ths of a bit, which add up alike in any order on any processor.
BIT = 64

# Words are weighed by the data once there is some. These are light in any data.
_LIGHT = wordset(
    "a an the of in on for and to with at by from de la le du des der die und n s e w center group "
    "services international holdings"
).union(STREET_KINDS.values())
LIGHT_WORDS = dict.fromkeys(_LIGHT, 3)


def value_rarities(column: Column, model: Model) -> tuple[dict[str, int], int]:
    """The rarity of each common value, by its digest, and of any other."""
    known = column.learned(model)
    rare = known.rarity or -math.log2(column.type.levels[0].u)
    common = {value: max(round(bits * BIT), 1) for value, bits in known.common.items()}
    return common, max(round(rare * BIT), 1)


def typical_rarity(column: Column, model: Model) -> float:
    """The bits at which a value's weight needs no adjustment: those of a chance agreement."""
    known = column.learned(model)
    if known.rarity is None:
        return -math.log2(column.type.levels[0].u)
    shares = [2**-bits for bits in known.common.values()]
    rest = max(1 - math.fsum(shares), 0) * 2**-known.rarity
    return -math.log2(math.fsum(share * share for share in shares) + rest)
