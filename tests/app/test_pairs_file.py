"""`run --pairs`."""

from itertools import combinations

import pytest

from streamer import Resolver
from streamer.cli.main import main
from tests.support.commands import clusters_in, read_rows
from tests.support.manual import CUSTOMERS


def run(path, *flags, code=0):
    assert main(["run", str(path), *map(str, flags)]) == code


def records_of(row):
    return (row["source_a"], row["id_a"]), (row["source_b"], row["id_b"])


@pytest.mark.parametrize("flags", [[], ["--unique", "phone"], ["--time", "dob"]])
def test_it_has_each_clusters_pairs_once_and_as_explain_scores_them(flags, tmp_path):
    out, pairs, store = (tmp_path / name for name in ("out.csv", "pairs.csv", "state.db"))
    run(CUSTOMERS, "--out", out, "--pairs", pairs, "--store", store, "--threshold", 0.8, *flags)
    rows = read_rows(pairs)
    listed = list(map(records_of, rows))
    assert len(set(map(frozenset, listed))) == len(listed)
    inside = {pair for ids in clusters_in(out).values() for pair in combinations(sorted(ids), 2)}
    assert inside and inside <= set(listed)
    probabilities = [float(row["probability"]) for row in rows]
    assert probabilities == sorted(probabilities, reverse=True)
    with Resolver(store=store) as resolver:
        for row, probability in zip(rows, probabilities, strict=True):
            answer = resolver.explain(*map("/".join, records_of(row)))
            assert answer.probability == probability
            (email,) = (evidence for evidence in answer.evidence if evidence.field == "email")
            assert email.level.startswith(row["email"])


def test_pairs_below_the_threshold_are_listed_with_the_same_probabilities(tmp_path):
    usual, strict = tmp_path / "usual.csv", tmp_path / "strict.csv"
    run(CUSTOMERS, "--pairs", usual)
    run(CUSTOMERS, "--pairs", strict, "--threshold", 0.999999)
    assert read_rows(usual) and read_rows(strict) == read_rows(usual)


def test_a_flood_of_copies_gives_a_row_each_and_no_source_gives_no_columns(tmp_path):
    path, pairs = tmp_path / "copies.csv", tmp_path / "pairs.csv"
    copies = "".join(f"{n},Mara Voss,1985-03-14,K7\n" for n in range(300))
    path.write_text(f"id,name,dob,code\n{copies}")
    run(path, "--pairs", pairs, "--key", "code")
    rows = read_rows(pairs)
    assert list(rows[0])[:3] == ["id_a", "id_b", "probability"]
    assert len(rows) == 190 + 280
    assert len({row[side] for row in rows for side in ("id_a", "id_b")}) == 300


@pytest.mark.parametrize("text", ["id,name\n", "id,name\n1,Mara Voss\n", "id,name\n1,\n2,\n"])
def test_no_pairs_give_only_the_header(text, tmp_path):
    path, pairs = tmp_path / "few.csv", tmp_path / "pairs.csv"
    path.write_text(text)
    run(path, "--pairs", pairs)
    assert read_rows(pairs) == []
    assert "id_a,id_b,probability" in pairs.read_text()


def test_it_overwrites_no_other_output(tmp_path, capsys):
    out = tmp_path / "out.csv"
    run(CUSTOMERS, "--out", out, "--pairs", out, code=2)
    assert "--pairs" in capsys.readouterr().err
    assert not out.exists()
