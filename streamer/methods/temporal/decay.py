"""Learns decay: Li, "Linking Records with Value Diversity", section 2.2.2.

*Disagreement decay* is the chance that an entity changes a value within a gap. *Agreement decay*
is the chance that two entities hold the same value within a gap. Times here are whole units, and
a curve has a value for each gap from 0, of which the last holds for all longer gaps.

The paper leaves out single-count and probabilistic agreement decay. Here the first counts only the
nearest span distance of two entities, and the second spreads a span's end as equation 2.2 does.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, combinations, groupby
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np

from streamer.methods.temporal.compare import Floats

Curve: TypeAlias = list[float]


class Span(NamedTuple):
    """A value's life, `[start, end)`. It is *full* if another value was seen to follow."""

    value: Hashable
    start: int
    end: int
    last_seen: int
    full: bool


Life: TypeAlias = Sequence[Span]


def life_spans(seen: Iterable[tuple[int, Hashable]]) -> list[Span]:
    """The spans of a single-valued attribute. Values seen at one time keep their order."""
    in_order = sorted(seen, key=lambda sighting: sighting[0])
    spans: list[Span] = []
    for value, run in groupby(in_order, lambda sighting: sighting[1]):
        times = [time for time, _ in run]
        if spans:
            spans[-1] = spans[-1]._replace(end=times[0], full=True)
        spans.append(Span(value, times[0], times[-1] + 1, times[-1], full=False))
    return spans


def item_spans(seen: Iterable[tuple[int, Hashable]]) -> list[Span]:
    """The spans of a multi-valued attribute, where a new value ends no other."""
    times = defaultdict(list)
    for time, value in seen:
        times[value].append(time)
    return [Span(value, min(at), max(at) + 1, max(at), False) for value, at in times.items()]


def possible_ends(span: Span, method: str) -> list[tuple[int, float]]:
    """When the value may have ended, each with its chance."""
    earliest = span.last_seen if span.full and method == "probabilistic" else span.end
    ends = range(earliest, span.end + 1)
    return [(end, 1 / len(ends)) for end in ends]


def span_lengths(lives: Iterable[Life], method: str) -> tuple[list[tuple[int, float]], list[int]]:
    """The bag of full lengths, each with its chance, and the bag of partial lengths."""
    full: list[tuple[int, float]] = []
    partial = []
    for life in lives:
        if method == "single-count" and life:
            life = [min(life, key=lambda span: (not span.full, span.end - span.start))]
        for span in life:
            if span.full:
                full += [(end - span.start, chance) for end, chance in possible_ends(span, method)]
            else:
                partial.append(span.end - span.start)
    return full, partial


def disagreement_decay(
    lives: Iterable[Life], method: str, default: Sequence[float] = (0.0,), trust: float = 0.0
) -> Curve:
    """Equations 2.1 and 2.2. The `default` curve counts for as much as `trust` spans."""
    full, partial = span_lengths(lives, method)
    gaps = max([len(default), *(n + 1 for n, _ in full), *(n + 2 for n in partial)])
    changed = _running_total(full, gaps)
    lengths = Counter(partial)
    lasted = list(accumulate(lengths[gap] for gap in reversed(range(gaps))))[::-1]
    return _shares(changed, [changed[-1] + count for count in lasted], default, trust)


def span_distances(lives: Sequence[Life], method: str) -> tuple[list[tuple[int, float]], int]:
    """The finite span distances, each with its chance, and how many pairs share no value."""
    holders = defaultdict(list)
    for entity, life in enumerate(lives):
        for span in life:
            holders[span.value].append((entity, span))
    shared: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    for spans in holders.values():
        for (one, a), (other, b) in combinations(spans, 2):
            if one != other:
                first, second = (a, b) if a.start <= b.start else (b, a)
                shared[one, other] += [
                    (max(0, second.start - end + 1), chance)
                    for end, chance in possible_ends(first, method)
                ]
    kept = ([min(bag)] if method == "single-count" else bag for bag in shared.values())
    return [distance for bag in kept for distance in bag], comb(len(lives), 2) - len(shared)


def agreement_decay(lives: Sequence[Life], method: str, trust: float = 0.0) -> Curve:
    """Equation 2.3, as if `trust` more pairs of entities had shared nothing."""
    distances, unshared = span_distances(lives, method)
    within = _running_total(distances, max((n + 1 for n, _ in distances), default=1))
    return _shares(within, [within[-1] + unshared] * len(within), [0.0], trust)


def decay_at(curve: Sequence[float], gaps: Floats, unit: float) -> Floats:
    """The curve's value at gaps in years. `unit` is the years in one of its steps."""
    return np.interp(gaps, unit * np.arange(len(curve)), curve)


def _running_total(bag: Iterable[tuple[int, float]], gaps: int) -> list[float]:
    mass = [0.0] * gaps
    for length, chance in bag:
        mass[length] += chance
    return list(accumulate(mass))


def _shares(parts: Curve, wholes: Curve, default: Sequence[float], trust: float) -> Curve:
    shares = (
        (part + trust * default[min(gap, len(default) - 1)]) / (whole + trust or 1)
        for gap, (part, whole) in enumerate(zip(parts, wholes, strict=True))
    )
    return list(accumulate(shares, max))
