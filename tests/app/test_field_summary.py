from streamer.app.field_summary import describe_fields
from streamer.cli.main import main
from streamer.domain.config import Config


def first_line(**types):
    fields = {name: {"type": kind} for name, kind in types.items()}
    return describe_fields(Config().changed({"fields": fields}))[0]


def test_run_says_what_it_took_the_records_for(tmp_path, capsys):
    file = tmp_path / "people.csv"
    file.write_text("id,Last Name,First Name,Status\n1,Vane,Rosa,new\n2,Pratt,Hugo,old\n")
    main(["run", str(file), "--out", str(tmp_path / "out.csv")])
    said = capsys.readouterr().err
    assert "for people, named by 'First Name' and 'Last Name'. Ignored 'Status'.\n" in said
    assert "[fields]" in said


def test_records_may_be_of_two_kinds_or_have_no_name():
    assert first_line(firm="company", who="name") == (
        "Took the records for people and organisations, named by 'who' and 'firm'."
    )
    assert first_line(vin="official_id") == "Found no column that names the records."


def test_many_ignored_columns_are_counted():
    line = first_line(item="title", **dict.fromkeys("abcdefghi", "ignore"))
    assert line.endswith("Ignored 'a', 'b', 'c', 'd', 'e', 'f' and 3 more.")
