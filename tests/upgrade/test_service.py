"""A service that the released version ran, restored into this test's Kafka and Redis."""

import json
import sys
import zlib
from base64 import b64decode

from tests.support.released import SHARED_PHONE, restore_service

# A worker that dies once it has stored the new ids, and before it has published anything.
DYING = """
import os, sys
from streamer.cli.main import main
from streamer.kafka.publisher import Publisher
Publisher.publish = lambda *_: os._exit(9)
main(sys.argv[1:])
"""


def models_list_the_phone(service):
    """As the topic will be once it is compacted."""
    models = [zlib.decompress(b64decode(m["data"])) for m in service.latest("models").values()]
    return SHARED_PHONE.replace("-", "").encode() in b"".join(models)


def test_a_worker_upgrades_the_service_even_after_a_kill(service):
    released = restore_service(service)
    assert service.exported() == released.clusters
    decisions = service.run("decisions", "--all", "--json").stdout
    (old_model,) = (line.split()[0] for line in service.run("models").stdout.splitlines())

    assert models_list_the_phone(service)

    dying = service.start(ready=False, command=[sys.executable, "-c", DYING])
    assert dying.process.wait(120) == 9
    service.start()
    service.run("publish", released.later)
    # Older than the delete that the released version stored.
    service.send([("gone", {"op": "upsert", "id": "gone", "fields": {"city": "X"}, "version": 6})])
    assert service.wait()["dead_letters"] == 1

    clusters = service.exported()
    events = service.events()
    assert events[: len(released.events)] == released.events
    released.assert_leads_to(clusters, events[len(released.events) :])
    assert not any(("", "gone") in members for members in clusters.values())
    assert service.run("decisions", "--all", "--json").stdout == decisions
    assert "a fresh run" in json.loads(service.run("verify", "--json").stdout)["checked"]
    assert service.run("models").stdout.startswith(old_model)
    assert not models_list_the_phone(service)
