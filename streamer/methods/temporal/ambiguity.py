"""Learns how likely two records with one name are to be one person.

Pairs under a name are a mixture of matches and namesakes. The other fields give each pair a
likelihood ratio, and the share of matches is the one that explains those ratios best. That needs no
clusters, so a clustering's mistakes cannot feed on themselves. A rule by rarity covers every name,
and names with many records get a correction of their own.
"""

from collections.abc import Sequence
from itertools import product
from random import Random

import numpy as np

from streamer.matching.digests import digested
from streamer.methods.temporal.calibrate import partners
from streamer.methods.temporal.compare import Floats
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.matcher import TemporalMatcher
from streamer.methods.temporal.names import QUARTERS
from streamer.methods.temporal.odds import Odds, namesake_odds, probability
from streamer.methods.temporal.profiles import Profile

# The log2 odds that are tried.
_ODDS = np.arange(-10, 6.25, 0.5)
# Pairs share records, so each says less than a pair drawn on its own would.
_WORTH = 0.3
# How far, in bits, a name's odds usually stray from the rule, and the rule from its default.
_STRAY = 2.5
_RULE_STRAY = 1.5
# The rules that are tried: the log2 odds for a usual name, and what a bit of rarity adds to them.
_USUAL_ODDS = np.arange(-7.5, 5).tolist()
_ODDS_PER_BIT = (0.2, 0.4, 0.6, 0.8, 1.0, 1.3)
_PER_BIT_STRAY = 0.25
_LEAST_PAIRS = 4
_PAIRS_AT_ONCE = 20_000


def weigh_names(known: Knowledge, matcher: TemporalMatcher, profiles: Sequence[Profile]) -> None:
    """Sets the rule and the corrections. The other weights must have been set."""
    named = [profile for profile in profiles if profile.name.surname]
    names, name_of = np.unique([profile.name.brief for profile in named], return_inverse=True)
    left, right = partners(name_of.tolist(), Random(0))
    if not len(left):
        return
    fits: Floats = np.zeros((len(names), len(_ODDS)))
    rarity: Floats = np.zeros(len(names))
    chance = probability(_ODDS)
    odds = Odds(matcher.knowledge)
    order = np.argsort(name_of[left], kind="stable")
    for chunk in np.array_split(order, 1 + len(order) // _PAIRS_AT_ONCE):
        used, ends = np.unique((left[chunk], right[chunk]), return_inverse=True)
        found, gaps = matcher.compared([named[n] for n in used], *ends.reshape(2, -1))
        _, *others, _ = odds.terms(found, gaps, gaps)
        ratio = np.exp2(np.clip(sum(others) + known.baseline, -30, 30))
        which = name_of[left[chunk]]
        np.add.at(fits, which, _WORTH * np.log(1 + chance * (ratio[:, None] - 1)))
        np.maximum.at(rarity, which, found.names[0])
    pairs = np.bincount(name_of[left], minlength=len(names))
    seen = pairs > 0
    names = names[seen]
    fits = fits[seen]
    rarity = rarity[seen]
    pairs = pairs[seen]
    likelihood = np.exp(fits - fits.max(axis=1, keepdims=True))
    rarities, which = np.unique(rarity, return_inverse=True)

    def posterior(usual: float, per_bit: float) -> Floats:
        prior = np.exp(
            -(((_ODDS - namesake_odds(usual, per_bit, rarities)[:, None]) / _STRAY) ** 2) / 2
        )
        joint: Floats = likelihood * (prior / prior.sum(axis=1, keepdims=True))[which]
        return joint

    def fit(rule: tuple[float, float]) -> float:
        usual, per_bit = rule
        strayed = ((usual - known.namesake) / _RULE_STRAY) ** 2
        strayed += ((per_bit - known.per_bit) / _PER_BIT_STRAY) ** 2
        return float(np.log(posterior(*rule).sum(axis=1)).sum() - strayed / 2)

    rules = product(_USUAL_ODDS, _ODDS_PER_BIT)
    known.namesake, known.per_bit = max(rules, key=fit)
    joint = posterior(known.namesake, known.per_bit)
    own = (joint * _ODDS).sum(axis=1) / joint.sum(axis=1)
    off = np.rint(QUARTERS * (own - namesake_odds(known.namesake, known.per_bit, rarity)))
    kept = (pairs >= _LEAST_PAIRS) & (off != 0)
    corrections = dict(zip(names[kept].tolist(), map(int, off[kept]), strict=True))
    known.corrections = digested(corrections)
