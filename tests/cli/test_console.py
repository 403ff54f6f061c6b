import json

from tests.support.commands import streamer

ASCII = {"PYTHONIOENCODING": "ascii"}


def test_text_that_the_terminal_lacks_is_spelled_out(tmp_path):
    (tmp_path / "one.json").write_text(json.dumps({"id": 1, "name": "Tomás Quiroga"}))
    streamer("run", "one.json", "--store", "one.db", "--out", "out.csv", cwd=tmp_path)
    shown = streamer("lookup", 1, "--store", "one.db", env=ASCII, cwd=tmp_path)
    assert r"Tom\xe1s" in shown.stdout


def test_printed_rows_are_utf8_on_any_terminal():
    assert "é" in streamer("generate", "--records", 3000, env=ASCII, encoding="utf-8").stdout
