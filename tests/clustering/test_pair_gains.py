from random import Random

import pytest

from streamer.clustering.pair_gains import FORBIDDEN, PairGains
from streamer.domain.weights import APART, CERTAIN

NODES = [b"%03d" % number for number in range(120)]


def test_totals_are_the_plain_sums_and_no_pair_is_weighed_twice():
    random, weights = Random(0), {}

    def weigh(pairs):
        for pair in pairs:
            assert pair[0] < pair[1]
            assert pair not in weights
            weights[pair] = APART if random.random() < 0.01 else random.randint(0, CERTAIN)
        return [weights[pair] for pair in pairs]

    def gain(*pair):
        weight = weights[min(pair), max(pair)]
        return FORBIDDEN if weight == APART else 2 * weight - CERTAIN

    gains = PairGains(weigh)
    for _ in range(60):
        nodes, sample = random.sample(NODES, 10), random.sample(NODES, random.randrange(25))
        sizes = [random.choice([1, 2, 2**31]) for _ in sample]
        gains.fetch([(nodes, sample), (sample, nodes)])
        assert gains.totals(nodes, sample, sizes) == [
            sum(gain(a, b) * size for b, size in zip(sample, sizes, strict=True) if a != b)
            for a in nodes
        ]
    assert APART in weights.values()


def test_a_pair_that_was_not_fetched_is_never_taken_as_zero():
    with pytest.raises(KeyError):
        PairGains(list).totals(NODES[:1], NODES[1:2], [1])
