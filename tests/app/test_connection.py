from pathlib import Path

from streamer.app.connection import Connection


def test_an_argument_beats_a_variable_which_beats_the_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("CONFIG", "BROKER", "STORE"):
        monkeypatch.setenv(f"STREAMER_{name}", "")
    assert Connection().config().name == "streamer"

    Path("streamer.toml").write_text('name = "usual"\nkafka.broker = "config:1"')
    Path("other.toml").write_text('name = "other"')
    assert Connection().config().kafka.broker == "config:1"

    monkeypatch.setenv("STREAMER_CONFIG", "other.toml")
    monkeypatch.setenv("STREAMER_BROKER", "variable:1")
    config = Connection().config()
    assert (config.name, config.kafka.broker) == ("other", "variable:1")

    config = Connection("streamer.toml", "argument:1").config()
    assert (config.name, config.kafka.broker) == ("usual", "argument:1")
