import random

from tests.support.commands import read_rows, streamer


def test_records_sent_in_any_order_give_the_clusters_of_a_local_run(service):
    path = service.folder / "patents.csv"
    flags = ["--kind", "inventors", "--duplicates", 0.8, "--changes", 0, "--deletes", 0]
    streamer("generate", "--records", 500, "--out", path, *flags)
    service.init(path, "--time", "date")
    service.configure("kafka", batch_size=40)
    service.start()
    rows = read_rows(path)
    service.send_rows(random.Random(0).sample(rows, len(rows)))
    assert 80 < len(service.assert_consistent(path)) < 200
