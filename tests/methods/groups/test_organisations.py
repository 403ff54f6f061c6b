"""People are grouped by a like affiliation, with a phone prefix, a mail server or an address."""

from random import Random

import pytest

from benchmarks.groups_attendees import attendees
from streamer.cli.main import main
from streamer.methods.groups.affiliations import likeness, read_affiliation
from tests.support.commands import clusters_in
from tests.support.groups import CONFIG, Driver, from_scratch, learned, pairwise_f1

TYPES = {"name": "name", "affiliation": "employer", "address": "address", "phone": "phone"}
TYPES |= {"fax": "shared_phone", "email": "email"}
PEOPLE = CONFIG.changed({"fields": {column: {"type": kind} for column, kind in TYPES.items()}})


def grouped(rows):
    return from_scratch([{id: row} for id, row in rows.items()], *learned(rows, PEOPLE), PEOPLE)


def sizes(*people):
    rows = {str(n): dict.fromkeys(TYPES, "") | row for n, row in enumerate(people)}
    return sorted(map(len, grouped(rows)))


def at(affiliation, **contacts):
    return {"affiliation": affiliation, **contacts}


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("University of California, San Diego", "UCSD", "SAME"),
        ("Univ. of California at San Diego", "UC San Diego", "SAME"),
        ("Dept. of Physics, Stanford University", "Stanfrod", "SAME"),
        ("Oracle Corp.", "Oracle, Inc.", "SAME"),
        ("IBM", "IBM Almaden Research Center", "PART"),
        ("UC San Diego", "UC Santa Cruz", "OVERLAP"),
        ("Boston University", "Boston College", "OVERLAP"),
        ("UCSC", "UCSD", "NONE"),
        ("Alder Labs", "Birch Labs", "NONE"),
    ],
)
def test_how_alike_two_affiliations_are(one, other, expected):
    assert likeness(read_affiliation(one), read_affiliation(other)).name == expected


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"phone": "908 582 1200"}, {"fax": "(908) 949-4417"}),
        ({"email": "a@alder.com"}, {"email": "b@research.alder.com"}),
        ({"address": "600 Mountain Ave, Salem"}, {"address": "600 Mountian Avenue, Room 2"}),
    ],
)
def test_any_one_contact_joins_like_affiliations_and_no_others(one, other):
    assert sizes(at("Alder Labs", **one), at("Alder Laboratories", **other)) == [2]
    assert sizes(at("Alder Labs", **one), at("Birch Labs", **other)) == [1, 1]
    assert sizes(at("Self-employed", **one), at("Self-employed", **other)) == [1, 1]


def test_a_name_alone_joins_an_organisation_but_makes_none():
    staff = [at("Alder Labs", email=f"{box}@alder.com") for box in "ab"]
    assert sizes(*staff, at("Alder Labs", email="c@gmail.com")) == [3]
    assert sizes(*staff, at("Alder Labs", email="c@alderlabs.de")) == [1, 2]
    assert sizes(at("Alder Labs"), at("Alder Labs")) == [1, 1]


def test_one_wrong_mail_server_does_not_merge_two_campuses():
    diego = [at("UC San Diego", email=f"{box}@ucsd.edu", phone="858 534 2230") for box in "abc"]
    cruz = [at("UC Santa Cruz", email=f"{box}@ucsc.edu") for box in "abc"]
    assert sizes(*diego, *cruz, diego[0] | {"email": "d@ucsc.edu"}) == [3, 4]


@pytest.mark.parametrize("seed", range(2))
def test_the_attendees_of_a_conference(seed):
    people = list(attendees(seed))
    groups = grouped({one.id: one.fields for one in people})
    f1 = pairwise_f1(groups, {one.id: one.group for one in people})
    print(f"pairwise F1 {f1:.3f}")
    assert f1 >= 0.9


def test_any_history_gives_the_organisations_of_what_is_left():
    rows = {one.id: one.fields for one in attendees(groups=8, alone=5)}
    settings, section = learned(rows, PEOPLE)
    driver = Driver(None, settings, section, PEOPLE)
    random = Random(0)
    numbered = list(enumerate(rows, 1))
    for number, id in random.choices(numbered, k=80):
        driver.apply({number: {id: rows[id]} if random.random() < 0.8 else None})
    left = list(driver.clusters.values())
    assert set(driver.groups().values()) == from_scratch(left, settings, section, PEOPLE)


def test_eight_staff_of_two_labs_with_no_emails_are_two_groups(tmp_path, capsys):
    (tmp_path / "in.csv").write_text(
        "id,name,affiliation,phone\n"
        "1,Mara Voss,Alder Labs,908-582-1201\n"
        "2,Tom Lind,Alder Laboratories,908-582-3345\n"
        "3,Ida Roth,Alder Labs,908-582-7718\n"
        "4,Omar Haddad,Alder Labs Inc,908-582-9052\n"
        "5,Grace Okafor,Birch Research Lab,908-949-2216\n"
        "6,Hugo Marsh,Birch Research Lab,908-949-4470\n"
        "7,Lena Park,Birch Research Laboratory,908-949-6183\n"
        "8,Carla Reyes,Birch Research,908-949-8829\n"
    )
    out = tmp_path / "out.csv"
    store = ["--store", str(tmp_path / "s.db")]
    assert main(["run", str(tmp_path / "in.csv"), "--groups", "--out", str(out), *store]) == 0
    groups = clusters_in(out, "group_id").values()
    assert sorted("".join(sorted(id for _, id in group)) for group in groups) == ["1234", "5678"]
    assert main(["explain", "1", "2", *store]) == 0
    assert "Both have phone prefix 908582" in capsys.readouterr().out
