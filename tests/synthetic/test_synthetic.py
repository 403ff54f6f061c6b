import re
from collections import Counter, defaultdict

import pytest

from streamer import InputError
from streamer.app.evaluate import read_labels
from streamer.domain.config import Config
from streamer.formats.files import InputFiles
from streamer.synthetic.sample import KINDS, Sample
from tests.support.commands import streamer

SETTLED = {"changes": 0, "deletes": 0}


def values(sample, column):
    return [change.fields[column] for change in sample if change.fields]


def by_entity(sample):
    truth, entities = dict(sample.truth()), defaultdict(list)
    for change in sample:
        entities[truth[change.record]].append(change.fields)
    return list(entities.values())


@pytest.mark.parametrize("kind", KINDS)
def test_the_truth_labels_exactly_the_records_that_stay_live(kind):
    sample = Sample(1000, kind, changes=0.5, deletes=0.3)
    live, deleted = set(), set()
    for change in sample:
        assert change.record not in deleted
        if change.fields is None:
            live.remove(change.record)
            deleted.add(change.record)
        else:
            assert list(change.fields) == sample.columns
            live.add(change.record)
    assert set(dict(sample.truth())) == live
    assert (len(live), len(list(sample)), len(sample)) == (700, 1800, 1800)


def test_the_truth_follows_a_record_that_changes_hands():
    sample = Sample(1000, noise=0, changes=1, deletes=0)
    emails = {change.record: change.fields["email"] for change in sample}
    assert len({(change.record, change.fields["email"]) for change in sample}) > 1050
    pairs = {(label, emails[record]) for record, label in sample.truth()}
    assert len(pairs) == len(dict(pairs)) == len(set(emails.values()))


def test_a_seed_decides_the_sample():
    sample = Sample(50, seed=1)
    assert list(sample) == list(sample) == list(Sample(50, seed=1)) != list(Sample(50, seed=2))


@pytest.mark.parametrize(("duplicates", "entities"), [(0, 1000), (0.4, 600), (1, 1)])
def test_duplicates_sets_the_number_of_entities(duplicates, entities):
    assert len(by_entity(Sample(1000, duplicates=duplicates, **SETTLED))) == entities


@pytest.mark.parametrize("kind", ["people", "businesses"])
def test_noise_sets_how_much_duplicates_differ(kind):
    def differences(noise):
        entities = by_entity(Sample(1000, kind, noise=noise, **SETTLED))
        return sum(len(rows[0].items() - rows[-1].items()) for rows in entities)

    assert 0 == differences(0) < differences(1) < differences(3)


@pytest.mark.parametrize("kind", ["residents", "inventors"])
def test_changing_kinds_differ_more_the_further_apart_in_time(kind):
    changed = defaultdict(list)
    for first, *others in by_entity(Sample(2000, kind, noise=0, duplicates=0.7, **SETTLED)):
        for row in others:
            gap = abs(int(row["date"][:4]) - int(first["date"][:4]))
            changed[min(gap // 4, 2)].append(row["employer"] != first["employer"])
    soon, later, latest = (sum(changed[step]) / len(changed[step]) for step in range(3))
    assert 0 < soon < 0.3 < later < latest


def test_surnames_are_skewed_and_their_tail_keeps_growing():
    small, large = (Counter(values(Sample(size, noise=0), "last_name")) for size in (2000, 20_000))
    assert len(large) > 4 * len(small)
    assert sum(count for _, count in large.most_common(len(large) // 100)) > 0.1 * large.total()


def test_clusters_vary_in_size_and_households_share_an_address_and_phone():
    entities = by_entity(Sample(3000, noise=0, **SETTLED))
    assert {len(rows) for rows in entities} >= {1, 2, 3, 4, 5, 6}
    homes = Counter((rows[0]["street"], rows[0]["phone"]) for rows in entities)
    assert set(homes.values()) == {1, 2, 4}


def test_no_email_website_or_phone_is_real_even_when_mistyped():
    people, businesses = (Sample(3000, kind, noise=5) for kind in ("people", "businesses"))
    reserved = re.compile(r"(@example\.(com|org|net)|\.example(/contact)?)$", re.IGNORECASE)
    for address in filter(None, values(people, "email") + values(businesses, "website")):
        assert reserved.search(address), address
    for phone in filter(None, values(people, "phone")):
        assert re.match(r"(\+1 |1-|\()?[2-9]9\d", phone), phone


@pytest.mark.parametrize(
    "wrong", [{"kind": "pets"}, {"records": -1}, {"deletes": 5}, {"noise": float("nan")}]
)
def test_a_knob_out_of_range_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Sample(**wrong)


def test_the_command_writes_the_sample_and_its_truth(tmp_path):
    streamer("generate", "--records", 300, "--seed", 4, "--out", tmp_path / "a.csv")
    sample = Sample(300, seed=4)

    def filled(changes):
        return [(c.record, c.fields and {k: v for k, v in c.fields.items() if v}) for c in changes]

    assert filled(InputFiles([tmp_path / "a.csv"], Config())) == filled(sample)
    assert read_labels(tmp_path / "a-truth.csv") == dict(sample.truth())


def test_with_no_flags_the_command_prints_people_and_writes_no_file(tmp_path):
    header, *rows = streamer("generate", cwd=tmp_path).stdout.splitlines()
    assert header.split(",") == ["id", *Sample().columns, "_op"]
    assert (len(Sample().columns), len(rows)) == (10, 1030)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("flags", [["--out", "a.xlsx"], ["--out", "a.csv", "--truth", "./a.csv"]])
def test_the_command_refuses_files_that_would_mislead(tmp_path, flags):
    assert flags[1] in streamer("generate", *flags, cwd=tmp_path, code=2).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "header", "files"),
    [("--out -", "id,first_name", []), ("--out a.csv --truth -", "id,cluster", ["a.csv"])],
)
def test_a_dash_is_standard_output(tmp_path, flags, header, files):
    assert streamer("generate", *flags.split(), cwd=tmp_path).stdout.startswith(header)
    assert [path.name for path in tmp_path.iterdir()] == files
