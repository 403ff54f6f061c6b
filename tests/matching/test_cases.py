"""Small inputs that trip other tools give their truth, with no configuration."""

import csv
from collections import defaultdict
from pathlib import Path

import pytest

from streamer.domain.records import RecordId
from tests.matching.resolving import changes_of, matched, resolve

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
OTHERS = {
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
