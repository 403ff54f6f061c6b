from random import Random

from streamer.clustering.pair_gains import FORBIDDEN, PairGains
from streamer.domain.weights import APART, CERTAIN

NODES = [b"%03d" % number for number in range(120)]


def test_pulls_are_the_plain_sums_scaled_and_no_pair_is_weighed_twice():
    random, weights = Random(0), {}
    sizes = {node: random.choice([1, 2, 2**31]) for node in NODES}

    def weigh(pairs):
        for pair in map(frozenset, pairs):
            assert len(pair) == 2
            assert pair not in weights
            weights[pair] = APART if random.random() < 0.01 else random.randint(0, CERTAIN)
        return [weights[frozenset(pair)] for pair in pairs]

    def pull(node, sample, others):
        rest = [other for other in sample if other != node]
        found = (weights[frozenset((node, other))] for other in rest)
        gains = [FORBIDDEN if weight == APART else 2 * weight - CERTAIN for weight in found]
        total = sum(gain * sizes[other] for gain, other in zip(gains, rest, strict=True))
        return sizes[node] * total * others // (sum(map(sizes.get, rest)) or 1)

    gains = PairGains(weigh)
    for turn in range(60):
        nodes, sample = random.sample(NODES, 10), random.sample(NODES, random.randrange(25))
        ones, others = gains.numbered(nodes, sizes), gains.numbered(sample, sizes)
        records, at_home = sum(map(sizes.get, {*nodes, *sample})), turn % 3 == 0
        if turn % 2:
            gains.fetch([(ones, others), (others, ones)])
        assert gains.pulls(ones, others, records, at_home) == [
            pull(node, sample, records - at_home * sizes[node]) for node in nodes
        ]
    assert APART in weights.values()


def test_what_one_fetch_needs_is_weighed_in_one_call():
    calls = []
    gains = PairGains(lambda pairs: calls.append(len(pairs)) or [0] * len(pairs))
    a, b, c = (gains.numbered(NODES[at : at + 3], dict.fromkeys(NODES, 1)) for at in (0, 3, 6))
    gains.fetch([(a, b), (a, c), (a, a)])
    assert gains.pulls(a, c, 3) == [-3 * CERTAIN] * 3
    assert calls == [9 + 9 + 3]
