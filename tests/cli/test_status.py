import json

import pytest

from streamer import Resolver
from streamer.cli.main import main
from streamer.domain.config import Config
from streamer.kafka.admin.status import local_status
from streamer.state.tables import OUTBOX
from streamer.stores.open import open_store
from tests.support.people import mara_among_others


@pytest.fixture
def events(tmp_path, monkeypatch):
    """Those of a store, people.db, with no way to reach a broker."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr("streamer.kafka.client.clients.Clients")
    with Resolver.learn(mara_among_others(), store="people.db") as resolver:
        return resolver.apply(mara_among_others())


@pytest.mark.parametrize("flags", [[], ["--wait"]])
def test_a_file_that_no_service_feeds_needs_no_broker(events, capsys, flags):
    assert main(["status", "--store", "people.db", "--json", *flags]) == 0
    status = json.loads(capsys.readouterr().out)
    assert (status["health"], status["lag"], status["events"]) == ("no service", 0, len(events))
    assert (status["records"], status["clusters"]) == (len(mara_among_others()), len(events))


def test_a_misspelt_file_is_named_and_not_created(events, capsys, tmp_path):
    assert main(["status", "--store", "peple.db"]) == 2
    assert "there is no store at peple.db" in capsys.readouterr().err
    assert not (tmp_path / "peple.db").exists()


def test_a_file_that_a_worker_feeds_or_may_yet_is_left_to_the_service(events):
    def answer(file):
        return local_status(Config().changed({"store.url": file}), waiting=True)

    assert answer("new.db") is None
    Resolver.learn(mara_among_others(), store="new.db").close()
    assert answer("new.db") is None
    store = open_store("people.db", "streamer")
    store.commit("test", store.head("test"), b"", {OUTBOX: {b"1": b"entry"}})
    store.close()
    assert answer("people.db") is None
