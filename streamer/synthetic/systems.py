"""One sample of people, as three systems with different schemas would export it."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from streamer.domain.records import Fields
from streamer.formats.writers import writing_text
from streamer.synthetic.sample import Sample

FILES = ("crm.csv", "billing.csv", "shop.jsonl", "truth.csv")

_Row = dict[str, Any]
_HEADERS = {
    "crm": ["id", "First Name", "Last Name", "Email", "Phone", "Street", "City", "Zip", "Owner"],
    "billing": ["id", "name", "address", "phone1", "phone2", "dob"],
    "truth": ["source", "id", "cluster"],
}
_OWNERS = ("Petra Lund", "Ivo Pell", "Ana Reis")


def write_systems(sample: Sample, folder: Path) -> None:
    """`sample` is of people, with no changes or deletes. Each system counts its ids from 1."""
    for name in ("crm", "billing"):
        _write_csv(folder, name, (row for system, row, _ in _rows(sample) if system == name))
    with writing_text(folder / "shop.jsonl") as file:
        rows = (row for system, row, _ in _rows(sample) if system == "shop")
        file.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)
    labels = ({"source": s, "id": row["id"], "cluster": label} for s, row, label in _rows(sample))
    _write_csv(folder, "truth", labels)


def _write_csv(folder: Path, name: str, rows: Iterator[_Row]) -> None:
    with writing_text(folder / f"{name}.csv") as file:
        writer = csv.DictWriter(file, _HEADERS[name], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _rows(sample: Sample) -> Iterator[tuple[str, _Row, str]]:
    """Each record's system, its row there and its entity."""
    random = Random(f"{sample.seed} systems")
    shapes = {"crm": _in_crm, "billing": _in_billing, "shop": _in_shop}
    counts = dict.fromkeys(shapes, 0)
    for change, (_, label) in zip(sample, sample.truth(), strict=True):
        system = random.choice(list(shapes))
        counts[system] += 1
        row = shapes[system](change.fields or {}, random)
        yield system, {"id": counts[system], **row}, label


def _in_crm(person: Fields, random: Random) -> _Row:
    fields = ("first_name", "last_name", "email", "phone", "street", "city", "postcode")
    cells = [*(person[field] for field in fields), random.choice(_OWNERS)]
    return dict(zip(_HEADERS["crm"][1:], cells, strict=True))


def _in_billing(person: Fields, random: Random) -> _Row:
    region = _joined(" ", person["state"], person["postcode"])
    return {
        "name": _joined(", ", str(person["last_name"]).upper(), person["first_name"]),
        "address": _joined(", ", person["street"], person["city"], region),
        random.choice(("phone1", "phone2")): person["phone"],
        "dob": person["dob"],
    }


def _in_shop(person: Fields, random: Random) -> _Row:
    name = _joined(" ", person["first_name"], person["last_name"])
    phone = {"type": random.choice(("home", "mobile")), "number": person["phone"]}
    return {
        "customer": {"name": name, "email": person["email"], "birthday": person["dob"]},
        "phones": [phone] if person["phone"] else [],
    }


def _joined(separator: str, *parts: object) -> str:
    return separator.join(str(part) for part in parts if part)
