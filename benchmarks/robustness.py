"""Pairwise F1 on the public sets after each is spoilt in some way, to expose overfitting.

    python benchmarks/robustness.py [SET...]

A set is first cut to whole entities of about 2,500 records, which keeps the run short.
"""

import argparse
import random
import string
import tempfile
from pathlib import Path

from shared_sets import FIRST_SETS, SHARED, read_rows, records_of, resolved, write_rows

RECORDS = 2500
IDENTITY = ("id", "source")


def fields_of(rows):
    return [name for name in rows[0] if name not in IDENTITY]


def unchanged(rows, truth, dice):
    return rows


def no_headers(rows, truth, dice):
    """Columns in another order, under names that say nothing."""
    names = dice.sample(fields_of(rows), len(fields_of(rows)))
    renamed = {name: f"c{number}" for number, name in enumerate(names)}
    kept = [name for name in IDENTITY if name in rows[0]]
    return [{renamed.get(name, name): row[name] for name in kept + names} for row in rows]


def dropped(rows, truth, dice):
    """Without the column that has the second most distinct values."""
    ranked = sorted(fields_of(rows), key=lambda name: -len({row[name] for row in rows}))
    return [{name: value for name, value in row.items() if name != ranked[1]} for row in rows]


def corrupted(rows, truth, dice):
    """A tenth of the values blanked, and a typo in another tenth."""

    def spoil(value):
        roll = dice.random()
        if roll < 0.1 or not value:
            return ""
        if roll > 0.2:
            return value
        at = dice.randrange(len(value))
        alphabet = string.digits if value[at].isdigit() else string.ascii_lowercase
        return value[:at] + dice.choice(alphabet) + value[at + 1 :]

    return [{k: v if k in IDENTITY else spoil(v) for k, v in row.items()} for row in rows]


def junk(rows, truth, dice):
    """With three more columns that mean nothing."""
    return [
        row
        | {
            "ref": f"{dice.getrandbits(40):x}",
            "batch": dice.choice("ABC"),
            "seen": f"2024-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}",
        }
        for row in rows
    ]


def rare_dups(rows, truth, dice):
    """Nine entities in ten keep a single record, and the others two."""
    by_entity = {}
    for row in rows:
        by_entity.setdefault(truth[row["id"]], []).append(row)
    return [row for own in by_entity.values() for row in own[: 1 + (dice.random() < 0.1)]]


def tiny(rows, truth, dice):
    return whole_entities(rows, truth, dice, 150)


def whole_entities(rows, truth, dice, count):
    entities = sorted({truth[row["id"]] for row in rows})
    kept = set(dice.sample(entities, min(len(entities) * count // len(rows), len(entities))))
    return [row for row in rows if truth[row["id"]] in kept]


SPOILERS = [unchanged, no_headers, dropped, corrupted, junk, rare_dups, tiny]


def spoilt(name, spoiler):
    truth = {row["id"]: row["cluster"] for row in read_rows(SHARED / "data" / name / "truth.csv")}
    dice = random.Random(0)
    rows = read_rows(records_of(name))
    size = 4 * RECORDS if spoiler is rare_dups else RECORDS
    return spoiler(whole_entities(rows, truth, dice, size), truth, dice)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", nargs="*", default=FIRST_SETS)
    print(" " * 16 + "".join(f"{spoiler.__name__:>12}" for spoiler in SPOILERS))
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder) / "records.csv"
        for name in parser.parse_args().sets:
            print(f"{name:16}", end="")
            for spoiler in SPOILERS:
                write_rows(records, spoilt(name, spoiler))
                print(f"{resolved(name, [records], folder)[0].f1:12.3f}", end="", flush=True)
            print()


if __name__ == "__main__":
    main()
