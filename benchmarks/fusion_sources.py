"""Invented sources that disagree, copy each other, and spell values in their own ways.

Each kind says how to invent a true value, how to get it wrong, and how a source may write it.
"""

from collections.abc import Callable
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from streamer.domain.records import Record, RecordId

SYLLABLES = ["ka", "lo", "mir", "ten", "va", "ros", "el", "din", "sa", "bru", "no", "wick"]


class Kind(NamedTuple):
    invent: Callable
    spoil: Callable
    styles: list[Callable]


def word(random):
    return "".join(random.choices(SYLLABLES, k=3)).title()


def authors(random):
    return tuple((word(random), word(random)) for _ in range(random.choice([1, 2, 2, 3, 4])))


def spoil_authors(random, people):
    if len(people) > 1 and random.random() < 0.7:
        return people[: random.choice([1, len(people) - 1])]
    return (*people[: random.choice([0, 1, 9])], (word(random), word(random)))


KINDS = {
    "price": Kind(
        lambda random: round(random.lognormvariate(4, 1.5), 2) + 1,
        lambda random, price: price + random.choice([-0.4, -0.05, -0.01, 0.01, 0.02, 0.3, 1]),
        ["{:.2f}".format, "${:,.2f}".format, "{:.4f}".format, "{:.2f} USD".format],
    ),
    "volume": Kind(
        lambda random: random.randrange(10**6, 10**8),
        lambda random, volume: int(volume * random.choice([0.5, 0.9, 0.97, 1.04, 1.3, 10])),
        [str, "{:,}".format, lambda n: f"{n / 1e6:.2f}M", lambda n: f"{n / 1e6:.1f} mil"],
    ),
    "temperature": Kind(
        lambda random: random.randrange(10, 100),
        lambda random, degrees: degrees + random.choice([-8, -3, -2, -1, -1, 1, 1, 2, 4]),
        ["{}°F".format, "{} F".format, "{}.0 °F".format, lambda f: f"{(f - 32) / 1.8:.1f}°C"],
    ),
    "date": Kind(
        lambda random: date(1990, 1, 1) + timedelta(random.randrange(10_000)),
        lambda random, day: day + timedelta(random.choice([-365, -30, -1, 1, 7, 365])),
        [str, "{:%m/%d/%Y}".format, "{:%d %B %Y}".format, "{:%b %d, %Y}".format],
    ),
    "authors": Kind(
        authors,
        spoil_authors,
        [
            lambda people: ";".join(f"{given} {family}" for given, family in people),
            lambda people: "; ".join(f"{family}, {given}" for given, family in people),
            lambda people: " and ".join(f"{given} {family}" for given, family in people).upper(),
            lambda people: ", ".join(f"{given[0]}. {family}" for given, family in people),
        ],
    ),
}


def generate(seed, entities=200, independent=10, copiers=6, original=0, rate=0.9, coverage=0.7):
    """Clusters, and for each the right spellings of each field. Source 0 is the worst."""
    random = Random(seed)
    accuracies = [0.4 + 0.55 * source / (independent - 1) for source in range(independent)]
    styles = [random.randrange(4) for _ in range(independent + copiers)]
    clusters, truths = [], []
    for entity in range(entities):
        true = {name: kind.invent(random) for name, kind in KINDS.items()}
        said, records = [], []
        for source, style in enumerate(styles):
            values = {}
            for name, kind in KINDS.items():
                if source >= independent and random.random() < rate:
                    values[name] = said[original][name]
                elif random.random() < accuracies[source % independent]:
                    values[name] = true[name]
                else:
                    values[name] = kind.spoil(random, true[name])
            said.append(values)
            if random.random() < coverage:
                fields = {name: KINDS[name].styles[style](value) for name, value in values.items()}
                records.append(Record(RecordId(f"s{source:02}", str(entity)), fields))
        clusters.append(records)
        truths.append({n: {style(true[n]) for style in kind.styles} for n, kind in KINDS.items()})
    return clusters, truths
