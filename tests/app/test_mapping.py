"""One mapping reads a source alike from a file, in an envelope and through the Python API."""

import csv
import json
import tomllib

import pytest

from streamer import Change, Resolver
from streamer.cli.main import main
from streamer.domain.config import Config
from streamer.formats.config_file import read_config
from streamer.formats.files import InputFiles
from streamer.formats.messages import Decoder, encode_change, to_json

CRM = """id,first_name,last_name,phone,street,zip
c1,Mara,Voss,503-555-0141,9 Oak Road,97301
c2,Ilya,Brandt,971-555-0166,120 Harbour Street,97701
"""
BILLING = """id,holder,address,tel1,tel2
b1,"VOSS, Mara","9 Oak Rd, Salem, OR 97301",,+15035550141
b2,"QUILL, Ada","4 Larch Ln, Bend, OR 97702",+16175550142,+16175550177
"""
WEB = [
    {"id": "w1", "user": {"name": "Ilya Brandt"}, "phones": [{"number": "971 555 0166"}]},
    {"id": "w2", "user": {"name": "Ada Quill"}, "phones": [{"number": "617 555 0177"}]},
]
TRUTH = [["b1", "c1"], ["b2", "w2"], ["c2", "w1"]]
FILES = ["crm.csv", "billing.csv", "web.jsonl"]
PHONES = ["--map", "billing.tel1=phone", "--map", "billing.tel2=phone"]


@pytest.fixture(autouse=True)
def systems(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "crm.csv").write_text(CRM)
    (tmp_path / "billing.csv").write_text(BILLING)
    write_json("web.jsonl", WEB)


def write_json(name, rows):
    with open(name, "w") as file:
        file.writelines(json.dumps(row) + "\n" for row in rows)


def run(*arguments):
    assert main(["run", *arguments, "--out", "out.csv"]) == 0
    with open("out.csv") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def clusters(rows):
    found = {}
    for id, row in rows.items():
        found.setdefault(row["cluster_id"], []).append(id)
    return sorted(map(sorted, found.values()))


def filled(row):
    return {c: v for c, v in row.items() if v and c not in ("source", "cluster_id", "confidence")}


def init(tmp_path, *flags):
    assert main(["init", *FILES, "--config", "s.toml", *flags]) == 0
    return read_config(tmp_path / "s.toml")


def decoded(config, message):
    (change,) = Decoder(config).decode("records", None, to_json(message), None)
    return change


def test_three_schemas_are_bridged_with_no_flags():
    assert clusters(run(*FILES)) == TRUTH


def test_the_output_has_each_sources_own_cells():
    rows = run(*FILES, *PHONES, "--map", "crm.first_name=holder", "--map", "crm.last_name=holder")
    assert clusters(rows) == TRUTH
    assert filled(rows["b2"]) == {
        "id": "b2",
        "holder": "QUILL, Ada",
        "street": "4 Larch Ln, Bend, OR 97702",
        "tel1": "+16175550142",
        "tel2": "+16175550177",
    }
    assert filled(rows["c1"]) == next(csv.DictReader(CRM.splitlines()))


def test_init_prints_and_writes_a_mapping_and_keeps_edits(tmp_path, capsys):
    config = init(tmp_path, *PHONES)
    assert "tel1, tel2 -> phone " in capsys.readouterr().out
    assert config.inputs["billing"].fields["phone"] == ["tel1", "tel2"]
    assert config.inputs["billing"].fields["street"] == "address"
    path = tmp_path / "s.toml"
    path.write_text(path.read_text().replace('zip = "zip"', 'zip = "zip" # five digits'))
    assert init(tmp_path).inputs == config.inputs
    init(tmp_path, "--map", "crm.last_name=surname")
    assert "# five digits" in path.read_text()
    assert "last_name" not in tomllib.loads(path.read_text())["inputs"]["crm"]["fields"]


def test_a_file_an_envelope_and_what_publish_sends_give_one_record(tmp_path):
    config = init(tmp_path, *PHONES, "--map", "crm.street=zip", "--map", "crm.zip=street")
    rows = {"crm": CRM, "billing": BILLING}
    rows = {name: list(csv.DictReader(text.splitlines())) for name, text in rows.items()}
    envelopes = [
        {"op": "upsert", "source": source, "id": row.pop("id"), "fields": row}
        for source, some in (rows | {"web": [dict(row) for row in WEB]}).items()
        for row in some
    ]
    from_files = list(InputFiles([tmp_path / name for name in FILES], config))
    assert from_files[3].fields["phone"] == ["+16175550142", "+16175550177"]
    assert [decoded(config, envelope) for envelope in envelopes] == from_files
    published = [json.loads(encode_change(change, mapped=True)) for change in from_files]
    assert [decoded(config, message) for message in published] == from_files


def test_the_python_api_obeys_the_mapping(tmp_path):
    init(tmp_path, *PHONES)
    ada = {"holder": "QUILL, Ada", "tel2": "+16175550177"}
    with Resolver("s.toml") as resolver:
        resolver.apply([Change.upsert("b2", ada, source="billing")])
        (record,) = resolver.lookup("billing/b2").records
        assert record.fields == {"holder": "QUILL, Ada", "phone": "+16175550177"}


def test_the_output_can_be_read_again_under_the_mapping(tmp_path):
    config = init(tmp_path, *PHONES)
    run(*FILES, "--config", "s.toml")
    again = {change.record.id: change for change in InputFiles([tmp_path / "out.csv"], config)}
    assert again["b2"].fields["street"] == "4 Larch Ln, Bend, OR 97702"
    assert again["b2"].fields["phone"] == ["+16175550142", "+16175550177"]


def test_a_lone_file_named_after_an_input_is_that_source(tmp_path):
    init(tmp_path)
    assert run("billing.csv", "--config", "s.toml")["b1"]["source"] == "billing"


def test_a_mapping_with_no_source_applies_to_every_record_with_none(tmp_path):
    flags = ["--map", "tel1=phone", "--map", "tel2=phone"]
    assert main(["init", "billing.csv", "--config", "s.toml", *flags]) == 0
    change = decoded(read_config(tmp_path / "s.toml"), {"id": 7, "tel2": "555-0101", "vip": "y"})
    assert (change.record.source, change.fields) == ("", {"phone": "555-0101", "vip": "y"})


def test_columns_that_a_mapping_drops_are_not_stored_but_are_written(tmp_path):
    (tmp_path / "s.toml").write_text(
        '[fields]\nname = {type = "name"}\n'
        '[inputs.crm]\nid = "phone"\nfields = {name = ["first_name", "last_name"]}'
    )
    first, _ = InputFiles([tmp_path / "crm.csv"], read_config(tmp_path / "s.toml"))
    assert first == Change.upsert("503-555-0141", {"name": "Mara Voss"}, source="crm")
    assert run("crm.csv", "--config", "s.toml")["c1"]["street"] == "9 Oak Road"


@pytest.mark.parametrize(
    ("flag", "error"),
    [
        ("billing.tell2=phone", "no column 'tell2', which the mapping of billing names; the nea"),
        ("web.user.nmae=name", "the nearest columns are user.name"),
        ("biling.tel2=phone", "names no source; the nearest sources are billing"),
        ("billing.tel2", "is not SOURCE.COLUMN=FIELD"),
    ],
)
@pytest.mark.parametrize("command", [["run", "--out", "out.csv"], ["init", "--config", "s.toml"]])
def test_a_bad_mapping_is_refused_with_the_nearest_names(command, flag, error, capsys, tmp_path):
    assert main([*command, *FILES, "--map", flag]) != 0
    assert error in capsys.readouterr().err
    assert not (tmp_path / command[-1]).exists()


def test_a_field_that_the_model_lacks_is_refused(tmp_path, capsys):
    init(tmp_path)
    arguments = ["run", *FILES, "--config", "s.toml", "--out", "out.csv"]
    assert main([*arguments, "--map", "billing.tel2=fone"]) != 0
    assert "the nearest fields are phone" in capsys.readouterr().err


def test_labelled_values_in_a_list_become_fields_unless_the_list_is_one():
    ids = [{"type": "passport", "number": "R601", "country": "US"}, {"type": "ssn", "number": 5}]
    message = {"id": 1, "ids": ids}
    assert decoded(Config(), message).fields == {
        "ids.passport": ["R601"],
        "ids.passport.country": ["US"],
        "ids.ssn": ["5"],
    }
    whole = Config.parse({"fields": {"ids": {"type": "text"}}})
    assert decoded(whole, message).fields == {"ids": ["passport R601 US", "ssn 5"]}


def test_an_empty_list_or_a_null_object_is_no_column_to_map(tmp_path):
    rows = [{"id": "w0", "user": None, "phones": []}, *WEB]
    write_json("web.jsonl", rows)
    config = init(tmp_path)
    assert set(config.inputs["web"].fields.values()) == {"user.name", "phones.number"}
    from_file = list(InputFiles([tmp_path / "web.jsonl"], config))
    assert from_file[1].fields["phone"] == ["971 555 0166"]
    assert [decoded(config, row | {"source": "web"}) for row in rows] == from_file


SENZING = [
    {"RECORD_TYPE": "PERSON", "NAME_FULL": "Mara Voss", "PASSPORT_NUMBER": "R60129040"},
    {
        "FEATURES": [
            {"RECORD_TYPE": "PERSON"},
            {"NAME_TYPE": "AKA", "NAME_FULL": "Mara Voss"},
            {"NAME_LAST": "Klein", "NAME_FIRST": "Mara"},
            {"PASSPORT_NUMBER": "T09447692"},
            {"PASSPORT_NUMBER": "R60129040", "PASSPORT_COUNTRY": "US"},
        ]
    },
    {"RECORD_TYPE": "ORGANIZATION", "NAMES": [{"NAME_ORG": "Mara Voss"}]},
]


def test_senzings_records_need_no_settings(tmp_path):
    rows = [{"DATA_SOURCE": "CRM", "RECORD_ID": f"r{n}"} | row for n, row in enumerate(SENZING)]
    write_json("senzing.jsonl", rows)
    resolved = run("senzing.jsonl")
    assert clusters(resolved) == [["r0", "r1"], ["r2"]]
    assert resolved["r0"]["source"] == "CRM"
    from_file = list(InputFiles([tmp_path / "senzing.jsonl"], Config()))
    assert from_file[1].fields["PASSPORT_COUNTRY"] == ["", "US"]
    assert [decoded(Config(), row) for row in rows] == from_file


def test_sources_with_their_own_names_for_the_id_share_the_column_id(tmp_path):
    (tmp_path / "crm.csv").write_text(CRM.replace("id,", "customer_no,", 1))
    assert clusters(run(*FILES, *PHONES, "--map", "crm.customer_no=id")) == TRUTH


@pytest.mark.parametrize(
    ("nested", "path"),
    [
        (lambda code: {"card": {"x7": code}}, "card.x7"),
        (lambda code: {"cards": [{"x7": code}, {"x7": "spare"}]}, "cards.x7"),
    ],
)
def test_a_nested_column_is_aligned_by_its_values(tmp_path, nested, path):
    codes = ["QX-4471", "LM-9082", "ZT-3316"]
    (tmp_path / "crm.csv").write_text("badge\n" + "\n".join(codes))
    write_json("web.jsonl", map(nested, codes))
    files = InputFiles([tmp_path / "crm.csv", tmp_path / "web.jsonl"], Config())
    assert files.sheets[1].fields == {path: "badge"}
