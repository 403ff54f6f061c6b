"""Small inputs that trip other tools give their truth, with no configuration.

All values are invented, and the truths are model-labelled.
"""

import csv
import random
from collections import defaultdict
from pathlib import Path

import pytest

from streamer.domain.records import RecordId
from tests.matching.resolving import changes_of, matched, resolve, word

CASES = Path(__file__).parent / "cases"
NAMES = sorted(path.name.removesuffix("-truth.csv") for path in CASES.glob("*-truth.csv"))


def case(name):
    return changes_of((CASES / f"{name}.csv").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name in NAMES if name != "starbucks"])
def test_a_case_gives_its_truth(name):
    truth = defaultdict(set)
    for row in csv.DictReader((CASES / f"{name}-truth.csv").read_text().splitlines()):
        truth[row["cluster"]].add(RecordId(row.get("source", ""), row["id"]))
    judged = set().union(*truth.values())
    found = {cluster & judged for cluster in resolve(case(name))} - {frozenset()}
    assert found == set(map(frozenset, truth.values()))


def test_the_branches_of_a_chain_are_told_apart():
    """The records of "Incremental Record Linkage", figure 1. r4 shares a phone with r1."""
    assert [[id for id in ids if id != "r4"] for ids in matched(case("starbucks"))] == [
        ["r1", "r14", "r15", "r2", "r3"],
        ["r10", "r16", "r9"],
        ["r12", "r13", "r5", "r6"],
        ["r17", "r7", "r8"],
    ]


FIRMS = ["Alder Kites", "Birch Ovens", "Cedar Maps", "Dune Tiles", "Alder Boats", "Elm Holdings"]
DICE = random.Random(0)
OTHERS = {
    "numbered firms": (
        "company,address,registration\n"
        + "".join(f"Harbour Fund {n} Ltd,1 Dock St,0441882{n}\n" for n in range(1, 9))
        + "Harbour Fund II Limited,1 Dock St,04418822",
        [["2", "9"]],
    ),
    "sixty firms at one door": (
        "name,address,city,postcode\n"
        "Alder Kites Inc,1209 Orange St,Wilmington,19801\n"
        "Alder Kites Incorporated,1209 Orange Street,Wilmington,19801\n"
        + "".join(f"{word(DICE)} LLC,1209 Orange St,Wilmington,19801\n" for _ in range(60)),
        [["1", "2"]],
    ),
    "short names before a long word": (
        "business_name,street,phone\n"
        + "".join(
            f"{name} Consulting Ltd,5 High St,020 7946 0001\n"
            for name in ("Dobupar", "Rodobar", *(word(DICE) for _ in range(40)))
        ),
        [],
    ),
    "a firm twice in three rows": (
        """company,city,phone
        Alder Kites Ltd,Leeds,
        Alder Kites,Leeds,0113 496 0001
        Birch Ovens,York,""",
        [["1", "2"]],
    ),
    "more placeholders": (
        "name,dob,phone\n" + "Unknown Caller,1901-01-01,+44\n(no name),1800-01-01,0\n" * 2,
        [],
    ),
    "copies of two people": (
        "name,city\n" + "Quill Oddny,Leeds\n" * 50 + "Al Bo,Leeds\n" * 49,
        [sorted(map(str, range(1, 51))), sorted(map(str, range(51, 100)))],
    ),
    "copies with a reference each": (
        "name,dob,email,order_ref\n"
        + "".join(f"Quill Oddny,1969-10-10,q@x.org,R{DICE.getrandbits(30)}\n" for _ in range(120))
        + "Al Bo,1950-02-02,,R5555123",
        [sorted(map(str, range(1, 121)))],
    ),
    "one agent": (
        "company,address,phone\n"
        + "".join(f"{firm} Ltd,1 Registry Row,020 7946 0958\n" for firm in FIRMS)
        + "Alder Kites Limited,1 Registry Row,020 7946 0958",
        [["1", "7"]],
    ),
    "one family": (
        """first_name,last_name,address,city,zip,phone
        Jana,Roth,12 Mill Lane,Boston,02134,202-555-0101
        Joel,Roth,12 Mill Lane,Boston,02134,202-555-0101
        Ines,Roth,12 Mill Lane,Boston,02134,202-555-0101
        Jana,Roth,12 Mill Ln,Boston,2134,2025550101""",
        [["1", "4"]],
    ),
    "one birthday in many scripts": (
        """name,dob
        محمد علي,1988-05-02
        مُحَمَّد علي,1988-05-02
        김민준,1988-05-02
        김서연,1988-05-02
        สมชาย ใจดี,1988-05-02
        Γιώργος Παππάς,1988-05-02
        ΓΙΩΡΓΟΣ ΠΑΠΠΑΣ,1988-05-02""",
        [["1", "2"], ["6", "7"]],
    ),
    "only placeholders": (
        """first_name,last_name,dob,email,phone
        N/A,NULL,1970-01-01,noemail@example.com,999-999-9999
        N/A,NULL,1970-01-01,noemail@example.com,999-999-9999
        Test,Test,0000-00-00,test@test.com,1234567890
        Test,Test,0000-00-00,test@test.com,1234567890
        John,Doe,,,
        John,Doe,,,
        Li,Na,1982-02-26,,
        Li,Na,1982-02-26,,""",
        [["7", "8"]],
    ),
    "namesakes": (
        """name,dob
        John Smith,1950-01-08
        John Smith,1987-11-23
        John Smith,1950-01-08""",
        [["1", "3"]],
    ),
    "a thousand copies": (
        "name,dob,email\n"
        + "Zyta Wrenfield,1969-10-10,zw@example.org\n" * 1000
        + "Zyta Wrenfield,1969-10-10,\nIlya Brandt,1962-07-01,",
        [sorted(map(str, range(1, 1002)))],
    ),
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_inputs_of_those_kinds(name):
    text, expected = OTHERS[name]
    assert matched(changes_of(text)) == expected
