import random

from tests.support.commands import read_rows, streamer


def test_rules_and_a_threshold_hold_on_the_stream_as_in_a_local_run(service):
    path = service.folder / "people.csv"
    streamer("generate", "--records", 400, "--out", path, "--changes", 0, "--deletes", 0)
    service.init(path, "--apart-on", "gender", "--together-on", "state", "--threshold", 0.99)
    service.configure("kafka", batch_size=40)
    service.start()
    rows = read_rows(path)
    service.send_rows(random.Random(0).sample(rows, len(rows)))
    clusters = service.assert_consistent(path)
    homes = {id: cluster for cluster, members in clusters.items() for _, id in members}
    genders = {(homes[row["id"]], row["gender"]) for row in rows if row["gender"] in ("M", "F")}
    assert len(genders) == len(dict(genders))
    placed = {
        ((row["state"], row["gender"]), homes[row["id"]])
        for row in rows
        if row["state"] and row["gender"] in ("M", "F")
    }
    assert 10 < len(placed) == len(dict(placed))
