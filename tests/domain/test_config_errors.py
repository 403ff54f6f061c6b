import pytest

from streamer import InputError
from streamer.domain.config import Config
from streamer.formats.config_file import read_setup


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[matchng]", "matchng is not a setting; did you mean matching?"),
        ("[clustering]\nexact_limt = 5", "clustering.exact_limt is not a setting; did you mean"),
        ("[records]\nzzz = 1", "records.zzz is not a setting; the keys here are id, source"),
        ("[inputs.crm]\ntopic = 'a'\nformt = 'rows'", "did you mean format?"),
        ("[inputs.a]\ntopic = 't'\n[inputs.b]\ntopic = 't'", "two inputs read the topic t"),
        ("[clustering]\nexact_limit = 0", "clustering.exact_limit: "),
        ("[clustering]\nalgorithm = 'fast'", "algorithm cannot be 'fast'; choose 'connected'"),
        ("[temporal]\ndate_order = 'dmy'", "cannot be 'dmy'; choose 'day-first' or"),
        ("[records]\nencoding = 'foo'", "'foo' is not an encoding"),
        ("name = 'has space'", "name: "),
        ("format = 2", "not 2; upgrade streamer"),
        ("name = 'a'\nmodel = ?", "line 2"),
        ("model = 'lost.json'", "lost.json"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause_in_one_line(tmp_path, text, expected):
    path = tmp_path / "streamer.toml"
    path.write_text(text)
    with pytest.raises(InputError) as raised:
        read_setup(path)
    message = str(raised.value)
    assert expected in message
    assert "streamer.toml" in message
    assert "\n" not in message


def test_a_missing_config_says_how_to_make_one(tmp_path):
    with pytest.raises(InputError, match="streamer init"):
        read_setup(tmp_path / "streamer.toml")


def test_every_mistake_is_reported_at_once():
    with pytest.raises(InputError, match=r"(?=.*nmae)(?=.*exact_limit)"):
        Config.parse({"nmae": "a", "clustering": {"exact_limit": -1}})


def test_only_settings_that_decide_clusters_tie_a_store():
    assert (
        Config().changed({"name": "other", "kafka.broker": "b:1"}).deciding() == Config().deciding()
    )
    assert Config().changed({"clustering.exact_limit": 9}).deciding() != Config().deciding()
