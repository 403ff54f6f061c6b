"""Which sites are one chain's under several suffixes.

marlowes.com and marlowes.co.uk have different owners, as a rule. A chain that trades in several
countries is the exception, and shows itself by giving one name and trade to many listings.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from streamer.domain.records import Fields
from streamer.matching.digests import PLACEHOLDER_SPARE_BITS, digested, listed
from streamer.methods.groups import names
from streamer.methods.groups.listings import Describer
from streamer.methods.groups.shapes import BREAK
from streamer.methods.groups.thin import LEAST_BEARERS, USUAL


def learn_suffixes(describer: Describer, records: Sequence[Fields]) -> dict[str, list[str]]:
    """For the digest of each chain's site and name: its main suffix, then its usual traits."""
    listings: defaultdict[str, list[tuple[str, list[str]]]] = defaultdict(list)
    for fields in records:
        for name, brand in describer.brands(fields):
            for site, suffix in describer.sites(fields, name, brand):
                listings[site + BREAK + names.key(brand)].append((suffix, describer.traits(fields)))
    table = {}
    for chain, some in listings.items():
        if len(some) < LEAST_BEARERS:
            continue
        suffixes = Counter(suffix for suffix, _ in some)
        main = max(sorted(suffixes), key=suffixes.__getitem__)
        # Where each has a suffix of its own, they are namesakes who found the others taken.
        if suffixes[main] > 1:
            traits = Counter(trait for suffix, own in some if suffix == main for trait in own)
            usual = [trait for trait, count in traits.items() if count >= USUAL * suffixes[main]]
            table[chain] = [main, *listed(usual)]
    return digested(table, PLACEHOLDER_SPARE_BITS)
